package colstore

import (
	"cmp"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/dass-lasso/dass/internal/kernel"
)

// Beside its chunks a store has tables: plain Arrow files of 8-byte numbers or
// of strings, whose record batches are listed in the manifest as pages.
const (
	pageBytes = 128 << 10
	maxName   = 64 << 10 // bytes; longer names are cut
	maxPage   = 1 << 20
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
	"response": tableSchema(arrow.BinaryTypes.String, "response"),
}

type tableWriter struct {
	table
	out         *output
	file        *ipc.FileWriter
	page        *array.RecordBuilder
	rows, bytes int // in the page
}

func newTableWriter(out *output, schema *arrow.Schema) (*tableWriter, error) {
	file, err := ipc.NewFileWriter(out, ipc.WithSchema(schema))
	if err != nil {
		return nil, err
	}
	t := &tableWriter{table: table{File: out.Name}, out: out, file: file, page: array.NewRecordBuilder(memory.DefaultAllocator, schema)}
	return t, t.flush() // an empty batch makes Arrow write the file's head
}

func (t *tableWriter) addFloats(values ...float64) error {
	for i, v := range values {
		t.page.Field(i).(*array.Float64Builder).Append(v)
	}
	return t.added(8 * len(values))
}

func (t *tableWriter) addInts(values ...int64) error {
	for i, v := range values {
		t.page.Field(i).(*array.Int64Builder).Append(v)
	}
	return t.added(8 * len(values))
}

func (t *tableWriter) addString(s string) error {
	s = strings.ToValidUTF8(s[:min(len(s), maxName)], "\uFFFD")
	t.page.Field(0).(*array.StringBuilder).Append(s)
	return t.added(4 + len(s))
}

func (t *tableWriter) added(bytes int) error {
	t.rows++
	if t.bytes += bytes; t.bytes < pageBytes {
		return nil
	}
	return t.flush()
}

func (t *tableWriter) flush() error {
	record := t.page.NewRecord()
	defer record.Release()
	err := t.file.Write(record)
	if s := t.out.cut(); t.rows > 0 {
		t.Pages = append(t.Pages, page{t.rows, s})
	}
	t.rows, t.bytes = 0, 0
	return err
}

func (t *tableWriter) close() error {
	if t.rows > 0 {
		if err := t.flush(); err != nil {
			return err
		}
	}
	return cmp.Or(t.file.Close(), t.out.close())
}

// readPage checks and parses a page, reading it into *buf.
func (s *Store) readPage(t *table, p page, buf *[]byte) (batch, error) {
	*buf = aligned(*buf, int(p.Size))
	if err := s.files[t.File].readSpan(*buf, p.span); err != nil {
		return batch{}, err
	}
	b, err := parseBatch(*buf)
	if err != nil || b.rows != p.Rows {
		return batch{}, s.files[t.File].malformed(p.Offset)
	}
	return b, nil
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
			data, err := b.buffer(2*c+1, 8*p.Rows, nil)
			if err != nil {
				return s.files[t.File].malformed(p.Offset)
			}
			columns[c] = kernel.View[T](data)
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
		if first += p.Rows; want != nil && !want(first-p.Rows, first) {
			continue
		}
		b, err := s.readPage(t, p, &buf)
		if err != nil {
			return err
		}
		raw, err := b.buffer(1, 4*(p.Rows+1), nil)
		text, textErr := b.buffer(2, -1, nil)
		offsets := kernel.View[int32](raw)
		if err != nil || textErr != nil || !ascending(offsets) || int(offsets[p.Rows]) > len(text) {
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
