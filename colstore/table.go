package colstore

import (
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Beside its chunks a store has tables: plain Arrow files of 8-byte numbers or
// of strings, whose record batches are listed in the manifest as pages.
const (
	pageBytes = 128 << 10 // a page is read whole, even for one name
	maxName   = 64 << 10  // bytes; longer names are cut
)

func tableSchema(t arrow.DataType, names ...string) *arrow.Schema {
	fields := make([]arrow.Field, len(names))
	for i, name := range names {
		fields[i] = arrow.Field{Name: name, Type: t}
	}
	return arrow.NewSchema(fields, nil)
}

// tableSchemas holds each table's schema, by the ending of its file's name.
var tableSchemas = map[string]*arrow.Schema{
	"chunks":   tableSchema(arrow.PrimitiveTypes.Int64, "features", "file", "offset", "size", "crc32c"),
	"norms":    tableSchema(arrow.PrimitiveTypes.Float64, "norm", "scale"),
	"rowscale": tableSchema(arrow.PrimitiveTypes.Float64, "scale"),
	"names":    tableSchema(arrow.BinaryTypes.String, "name"),
	"rownames": tableSchema(arrow.BinaryTypes.String, "name"),
	"families": tableSchema(arrow.BinaryTypes.String, "family"),
	"alleles":  tableSchema(arrow.BinaryTypes.String, "alleles"),
	"means":    tableSchema(arrow.BinaryTypes.String, "mean"),
	"response": tableSchema(arrow.BinaryTypes.String, "response"),
}

// A tableWriter collects a page of numbers or of strings at a time.
type tableWriter struct {
	table
	file        *batchFile
	batch       batchEncoder
	columns     [][]byte // numbers, or the text of the one column of strings
	offsets     []int32  // into the text; nil for numbers
	rows, bytes int      // in the page
}

func newTableWriter(file *batchFile, schema *arrow.Schema) *tableWriter {
	t := &tableWriter{table: table{File: file.Name}, file: file, columns: make([][]byte, schema.NumFields())}
	if schema.Field(0).Type.ID() == arrow.STRING {
		t.offsets = []int32{0}
	}
	return t
}

func (t *tableWriter) addString(s string) error {
	s = strings.ToValidUTF8(s[:min(len(s), maxName)], "\uFFFD")
	t.columns[0] = append(t.columns[0], s...)
	t.offsets = append(t.offsets, int32(len(t.columns[0])))
	return t.added(4 + len(s))
}

func (t *tableWriter) added(bytes int) error {
	t.rows++
	t.bytes += bytes
	if t.bytes < pageBytes {
		return nil
	}
	return t.flush()
}

func (t *tableWriter) flush() error {
	for i, column := range t.columns {
		t.batch.array(t.rows)
		if t.offsets != nil {
			t.batch.buffer(kernel.Bytes(t.offsets), nil)
			t.offsets = t.offsets[:1]
		}
		t.batch.buffer(column, nil)
		t.columns[i] = column[:0]
	}
	written, err := t.batch.writeTo(t.file, lz4Codec) // no buffer uses the codec
	t.Pages = append(t.Pages, page{t.rows, written})
	t.rows, t.bytes = 0, 0
	t.batch = batchEncoder{} // pages are rare, so its two copies of one are not kept
	return err
}

func (t *tableWriter) close() error {
	if t.rows > 0 {
		if err := t.flush(); err != nil {
			return err
		}
	}
	return t.file.close()
}

// readPage checks and parses a page, reading it into *buf.
func (s *Store) readPage(t *table, p page, buf *[]byte) (batch, error) {
	*buf = aligned(*buf, int(p.Size))
	if err := s.files[t.File].readSpan(*buf, p.span); err != nil {
		return batch{}, err
	}
	return parseBatch(*buf, p.Rows, nil), nil
}

// eachPage calls visit with the columns of each page of a table of numbers.
func eachPage[T float64 | int64](s *Store, t *table, width int, visit func(columns [][]T) error) error {
	var buf []byte
	columns := make([][]T, width)
	for _, p := range t.Pages {
		b, err := s.readPage(t, p, &buf)
		if err != nil {
			return err
		}
		for c := range columns {
			columns[c] = kernel.View[T](b.buffer(2*c+1, 8*p.Rows))
		}
		if b.bad {
			return s.files[t.File].malformed(p.Offset)
		}
		if err := visit(columns); err != nil {
			return err
		}
	}
	return nil
}

// eachString calls visit with the strings of a table, numbered from first. It
// skips each page for which want is false.
func (s *Store) eachString(t *table, first int, want func(from, to int) bool, visit func(i int, text []byte) error) error {
	var buf []byte
	for _, p := range t.Pages {
		first += p.Rows
		if want != nil && !want(first-p.Rows, first) {
			continue
		}
		b, err := s.readPage(t, p, &buf)
		if err != nil {
			return err
		}
		offsets := kernel.View[int32](b.buffer(1, 4*(p.Rows+1)))
		text := b.buffer(2, -1)
		if b.bad || !ascending(offsets) || int(offsets[p.Rows]) > len(text) {
			return s.files[t.File].malformed(p.Offset)
		}
		for k := range p.Rows {
			if err := visit(first-p.Rows+k, text[offsets[k]:offsets[k+1]]); err != nil {
				return err
			}
		}
	}
	return nil
}

// ascending reports whether offsets start at 0 and never fall.
func ascending[T int32 | uint32](offsets []T) bool {
	for k := 1; k < len(offsets); k++ {
		if offsets[k] < offsets[k-1] {
			return false
		}
	}
	return offsets[0] == 0
}
