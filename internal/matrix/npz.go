package matrix

import (
	"errors"
	"io"
	"math"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// An archive is an open .npz file: a zip of .npy files.
type archive struct {
	*reader
	zip *zip.Reader
}

// A member is one of an archive's arrays, with errors that name it.
type member struct {
	*array
	r    *reader
	name string
}

// readNPZ reads what scipy.sparse.save_npz writes, or one dense array.
func (r *reader) readNPZ() error {
	whole, err := r.Whole()
	if err != nil {
		return err
	}
	defer whole.Close()
	file := &zipInput{whole: whole, allowance: r.Opt.Share(input.CellShare) / 4}
	z, err := zip.NewReader(file, whole.Size())
	if err != nil {
		return r.Errorf(0, "cannot read the zip archive (%w); copy it again if it is truncated, or unpack it if it is no .npz file", err)
	}
	file.listed = true
	a := archive{r, z}
	switch {
	case a.find("format") != nil && a.find("data") != nil:
		return a.readSparse()
	case a.find("[Content_Types].xml") != nil, a.find("mimetype") != nil:
		return r.Errorf(0, "found a spreadsheet or office document, expected an .npz file; save it as CSV")
	case len(z.File) != 1 || !strings.HasSuffix(z.File[0].Name, ".npy"):
		return r.Errorf(0, "found a zip archive of %s, expected one array or a SciPy sparse matrix; unpack it and name the file to read", input.Plural(len(z.File), "file", "files"))
	}
	dense, err := a.unpack(z.File[0])
	if err != nil {
		return r.Errorf(0, "%w", err)
	}
	return r.readNPY(dense)
}

// A zipInput reports progress, and bounds the list of files, which the zip
// package holds in memory.
type zipInput struct {
	whole     *input.Whole
	allowance int
	listed    bool
}

func (z *zipInput) ReadAt(p []byte, offset int64) (int, error) {
	if !z.listed {
		// The search for the list itself takes up to 66 KiB.
		z.allowance -= len(p)
		if z.allowance < -66<<10 {
			return 0, errors.New("it lists too many files")
		}
	}
	n, err := z.whole.ReadAt(p, offset)
	z.whole.Advance(n)
	return n, err
}

func (a archive) find(name string) *zip.File {
	for _, file := range a.zip.File {
		if strings.TrimSuffix(file.Name, ".npy") == name {
			return file
		}
	}
	return nil
}

// unpack leaves closing to the collector: it would only recycle a buffer.
func (a archive) unpack(file *zip.File) (io.Reader, error) {
	from, err := file.Open()
	return a.Bytes.Unzip(from, err)
}

// members opens arrays, each as a stream of its own.
func (a archive) members(names ...string) ([]*member, error) {
	var all []*member
	for _, name := range names {
		m, file := &member{r: a.reader, name: name}, a.find(name)
		if file == nil {
			return nil, m.errorf("it is missing; save the matrix again with scipy.sparse.save_npz")
		}
		from, err := a.unpack(file)
		if err == nil {
			m.array, err = openArray(from)
		}
		if err != nil {
			return nil, m.errorf("%w", err)
		}
		all = append(all, m)
	}
	return all, nil
}

func (m *member) errorf(format string, args ...any) error {
	return m.r.Errorf(0, "array %q: %w", m.name, option.Errorf(format, args...))
}

// whole returns the next element, which must be an integer in [low, high].
func (m *member) whole(low, high int64) (int64, error) {
	value, err := m.next()
	if err != nil {
		return 0, m.errorf("%w", err)
	}
	if !(value >= float64(low) && value <= float64(high)) || value != math.Trunc(value) {
		return 0, m.errorf("found %v at element %d, expected a whole number from %d to %d; save the matrix again", value, m.done-int64(len(m.pending)), low, high)
	}
	return int64(value), nil
}

func (m *member) expect(length int64) error {
	if m.total != length {
		return m.errorf("found %s, expected %d to match the other arrays; save the matrix again", input.Plural(m.total, "element", "elements"), length)
	}
	return nil
}

// drain reads members to their ends, where their checksums are checked.
func drain(members []*member) error {
	for _, m := range members {
		var err error
		for err == nil {
			_, err = m.read(batchSize)
		}
		if err != io.EOF {
			return m.errorf("%w", err)
		}
	}
	return nil
}
