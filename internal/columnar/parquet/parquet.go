// Package parquet reads Apache Parquet files a page at a time.
//
// A file's rows are cut into row groups. Each has a chunk for each column, and a chunk is a
// series of pages, of which the first may be a dictionary. A footer at the end of the file
// holds the schema and says where the chunks are. The names here are those of the format's
// specification, github.com/apache/parquet-format.
package parquet

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/columnar"
)

const (
	// A file starts and ends with one of these.
	magic, encryptedMagic = "PAR1", "PARE"
	// trailerBytes are the footer's length and the magic number.
	trailerBytes = 4 + len(magic)
	// tableBytes bound a table's own struct, and what its few slices are rounded up by if they are short.
	tableBytes = 1 << 10
)

// What errors tell the user to do.
const (
	copyAgain = "copy or download the file again"
	rewrite   = "rewrite the file, as with pyarrow.parquet.write_table(pyarrow.parquet.read_table(old), new)"
)

var errEncrypted = errors.New("it is encrypted, and only plain Parquet files are read; read it with its keys, as pyarrow can, and write it without encryption")

// A table is an open file.
type table struct {
	file columnar.File
	// dataEnd is where the footer starts.
	dataEnd int64
	memory  allowance
	footer
}

// Open reads the footer of a Parquet file, and the start of each column of lists for its
// width. The table never holds more than memory, which should be 4 MiB or more. Between
// reads it holds only what it reports as a [columnar.Sizer].
func Open(ctx context.Context, file columnar.File, memory int64) (columnar.Table, error) {
	t := &table{file: file, memory: allowance{limit: memory}}
	if err := t.findFooter(); err != nil {
		return nil, err
	}
	if err := t.readFooter(ctx); err != nil {
		return nil, err
	}
	for j, column := range t.columns {
		if column.Kind != columnar.Lists {
			continue
		}
		width, err := t.firstLength(ctx, j)
		if err != nil {
			return nil, err
		}
		t.columns[j].Width = width
	}
	return columnar.WithRange(t, t.unstored), nil
}

func (t *table) Columns() []columnar.Column { return t.columns }

func (t *table) Rows() int64 { return t.rows }

func (t *table) Bytes() int64 { return tableBytes + t.memory.used }

// findFooter checks both ends of the file, and sets dataEnd.
func (t *table) findFooter() error {
	size := t.file.Size()
	room := size - int64(len(magic)+trailerBytes)
	if room < 0 {
		return fmt.Errorf("it has %d bytes, too few for a Parquet file; %s", size, copyAgain)
	}
	var head [len(magic)]byte
	if err := readAt(t.file, head[:], 0); err != nil {
		return err
	}
	var trailer [trailerBytes]byte
	if err := readAt(t.file, trailer[:], size-int64(trailerBytes)); err != nil {
		return err
	}
	length := int64(binary.LittleEndian.Uint32(trailer[:]))
	first, last := string(head[:]), string(trailer[4:])
	switch {
	case last == encryptedMagic:
		return errEncrypted
	case first != magic && first != encryptedMagic:
		return fmt.Errorf("it starts with %q, expected the %q of a Parquet file", first, magic)
	case last != magic:
		return fmt.Errorf("it ends with %q, expected %q, so it is cut short or still being written; %s", last, magic, copyAgain)
	case length > room:
		return fmt.Errorf("its footer claims %d bytes, in a file of %d; %s", length, size, copyAgain)
	}
	t.dataEnd = size - int64(trailerBytes) - length
	return nil
}

// readAt fills dst. It never returns io.EOF, which a caller might take for a sound end.
func readAt(file io.ReaderAt, dst []byte, offset int64) error {
	n, err := file.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case err == io.EOF:
		return fmt.Errorf("it ends before byte %d, so it was cut short while it was being read", offset+int64(len(dst)))
	}
	return err
}

// A damage is something that the format does not allow. Code that knows where it was found
// says so with locate.
type damage string

func (d damage) Error() string { return string(d) }

func damagef(format string, args ...any) error { return damage(fmt.Sprintf(format, args...)) }

// locate says in what part of the file an error arose.
func locate(err error, part string) error {
	if _, damaged := errors.AsType[damage](err); damaged {
		return fmt.Errorf("%s is damaged: %w; %s", part, err, copyAgain)
	}
	return fmt.Errorf("%s: %w", part, err)
}

// An allowance counts the bytes that a table holds.
type allowance struct{ limit, used int64 }

// free is what is left for pages.
func (a *allowance) free() int64 { return a.limit - workspaceBytes - a.used }

// take is called before bytes of the footer are allocated.
func (a *allowance) take(bytes int64, what string) error {
	if bytes > a.free() {
		return a.exceeded(bytes, what, "with fewer columns or larger row groups")
	}
	a.used += bytes
	return nil
}

// exceeded is the error for bytes that are more than are free. The remedy says how the file
// could be written to need fewer.
func (a *allowance) exceeded(bytes int64, what, remedy string) error {
	need := workspaceBytes + a.used + bytes
	return fmt.Errorf("%w: with %s the reader needs at least %s, and it has %s; allow more memory, or write the file %s",
		columnar.ErrMemory, what, budget.Format(need), budget.Format(a.limit), remedy)
}
