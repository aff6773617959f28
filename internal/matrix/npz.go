package matrix

import (
	"errors"
	"io"
	"math"
	"slices"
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

// readSparse reads the arrays of a SciPy sparse matrix side by side.
func (a archive) readSparse() error {
	m, err := a.members("format", "shape", "data")
	if err != nil {
		return err
	}
	format, shape, data := m[0], m[1], m[2]
	if !format.isText() || format.total != 1 {
		return format.errorf("found no name of a sparse format, expected csr, csc or coo; save the matrix again")
	}
	name, err := format.nextText()
	if err != nil {
		return format.errorf("%w", err)
	}
	if !slices.Contains([]string{"csr", "csc", "coo"}, string(name)) {
		return a.Errorf(0, "found a sparse matrix in the format %s, expected csr, csc or coo; convert it with tocsr()", input.Quote(name))
	}
	vector := shape.total == 1
	if shape.total != 2 && !vector {
		return shape.errorf("found %s, expected 1 or 2; reshape the array into a matrix", input.Plural(shape.total, "dimension", "dimensions"))
	}
	size := [2]float64{1, 1}
	for i := range shape.total {
		if size[i], err = shape.next(); err != nil {
			return shape.errorf("%w", err)
		}
	}
	if err := drain(m[:2]); err != nil {
		return err
	}
	if err := a.setShape(size[0], size[1]); err != nil {
		return err
	}
	switch coordinates := string(name) == "coo"; {
	case coordinates && !vector:
		return a.readCOO(data, "row", "col")
	case coordinates && a.find("coords") != nil:
		return a.readCOO(data, "coords")
	case coordinates: // as an older SciPy names a vector's
		return a.readCOO(data, "col")
	}
	return a.readCompressed(data, string(name) == "csc" || vector) // a vector is one column
}

// readCOO reads the COO format: for each value, an index along each of the named axes.
func (a archive) readCOO(data *member, axes ...string) error {
	m, err := a.members(axes...)
	if err != nil {
		return err
	}
	for _, indices := range m {
		if err := indices.expect(data.total); err != nil {
			return err
		}
	}
	shape := [2]int64{int64(a.info.Rows), int64(a.info.Cols)}
	for range data.total {
		var at [2]int64
		for axis, indices := range m {
			if at[axis], err = indices.whole(0, shape[axis]-1); err != nil {
				return err
			}
		}
		if err := a.addNext(data, at[0], at[1]); err != nil {
			return err
		}
	}
	return drain(append(m, data))
}

// readCompressed reads CSR, where row i holds the values from indptr[i] up to
// indptr[i+1], or CSC, where column i does.
func (a archive) readCompressed(data *member, byColumn bool) error {
	m, err := a.members("indptr", "indices")
	if err != nil {
		return err
	}
	starts, indices := m[0], m[1]
	major, minor := int64(a.info.Rows), int64(a.info.Cols)
	if byColumn {
		major, minor = minor, major
	}
	if err := starts.expect(major + 1); err != nil {
		return err
	}
	if err := indices.expect(data.total); err != nil {
		return err
	}
	done, err := starts.whole(0, 0)
	if err != nil {
		return err
	}
	for i := range major {
		end, err := starts.whole(done, data.total)
		if err != nil {
			return err
		}
		for ; done < end; done++ {
			j, err := indices.whole(0, minor-1)
			if err == nil && byColumn {
				err = a.addNext(data, j, i)
			} else if err == nil {
				err = a.addNext(data, i, j)
			}
			if err != nil {
				return err
			}
		}
	}
	if err := data.expect(done); err != nil {
		return err
	}
	return drain(append(m, data))
}

func (a archive) addNext(data *member, row, col int64) error {
	value, err := data.next()
	if err != nil {
		return data.errorf("%w", err)
	}
	if !isFinite(value) {
		return a.notFinite(int(row), int(col), value)
	}
	return a.add(int(row), int(col), value)
}
