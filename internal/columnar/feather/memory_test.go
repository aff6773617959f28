package feather

import (
	"bytes"
	"errors"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/dass-lasso/dass/internal/columnar"
)

// Files that are too large to commit are written here by Arrow-Go.

// streamOf writes a stream that repeats one array in each column of each batch.
func streamOf(t testing.TB, values arrow.Array, columns, batches int, options ...ipc.Option) []byte {
	var fields []arrow.Field
	var arrays []arrow.Array
	for j := range columns {
		fields = append(fields, arrow.Field{Name: strconv.Itoa(j), Type: values.DataType()})
		arrays = append(arrays, values)
	}
	schema := arrow.NewSchema(fields, nil)
	var out bytes.Buffer
	w := ipc.NewWriter(&out, append(options, ipc.WithSchema(schema))...)
	for range batches {
		must(t, w.Write(array.NewRecord(schema, arrays, int64(values.Len()))))
	}
	must(t, w.Close())
	return out.Bytes()
}

func floats(count int) arrow.Array {
	b := array.NewFloat64Builder(memory.DefaultAllocator)
	for i := range count {
		b.Append(float64(i % 1000))
	}
	return b.NewArray()
}

func words(texts ...string) arrow.Array {
	b := array.NewStringBuilder(memory.DefaultAllocator)
	b.AppendValues(texts, nil)
	return b.NewArray()
}

func sum(t testing.TB, table columnar.Table, column int) (total float64) {
	must(t, table.Numbers(t.Context(), column, func(values []float64) error {
		for _, v := range values {
			total += v
		}
		return nil
	}))
	return total
}

var codecs = map[string][]ipc.Option{"plain": nil, "lz4": {ipc.WithLZ4()}, "zstd": {ipc.WithZstd()}}

func TestOneLargeBatch(t *testing.T) {
	// Arrow-Go's zstd has a window of 8 MiB.
	const rows, limit = 4_000_000, 12 << 20
	values := floats(rows)
	for name, options := range codecs {
		data := streamOf(t, values, 1, 1, options...)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		table, err := Open(t.Context(), bytes.NewReader(data), limit)
		must(t, err)
		if got := sum(t, table, 0); got != rows*499.5 {
			t.Errorf("%s: the sum is %v", name, got)
		}
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > limit {
			t.Errorf("%s: %d bytes were allocated, want %d at most", name, allocated, limit)
		}
	}
}

func TestMoreBatchesThanAreRemembered(t *testing.T) {
	const batches = 10_000
	opened := open(t, streamOf(t, floats(3), 1, batches))
	if known := len(opened.(*table).batches.known); known >= batches {
		t.Errorf("all %d batches are remembered", known)
	}
	if got := sum(t, opened, 0); got != 3*batches || opened.Rows() != 3*batches {
		t.Errorf("the sum of %d rows is %v", opened.Rows(), got)
	}
}

type countingFile struct {
	*bytes.Reader
	read int
}

func (f *countingFile) ReadAt(dst []byte, at int64) (int, error) {
	f.read += len(dst)
	return f.Reader.ReadAt(dst, at)
}

func TestColumnReadsLittleMetadata(t *testing.T) {
	const columns, batches = 3000, 10
	file := &countingFile{Reader: bytes.NewReader(streamOf(t, floats(2), columns, batches))}
	table, err := Open(t.Context(), file, leastMemory)
	must(t, err)
	file.read = 0
	if got := sum(t, table, columns/2); got != batches || file.read > 5*pageBytes*batches {
		t.Errorf("the sum is %v, and took %d bytes", got, file.read)
	}
}

func TestTooLarge(t *testing.T) {
	large := words("a", strings.Repeat("x", leastMemory))
	indices := array.NewInt8Builder(memory.DefaultAllocator)
	indices.Append(0)
	half := strings.Repeat("x", leastMemory/2)
	coded := array.NewDictionaryArray(&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: large.DataType()}, indices.NewArray(), words(half, half))
	for want, data := range map[string][]byte{
		"a value":      streamOf(t, large, 1, 1, ipc.WithLZ4()),
		dictionaryName: streamOf(t, coded, 1, 1),
		schemaName:     streamOf(t, floats(1), 25_000, 0),
		decoderName:    streamOf(t, floats(2_000_000), 1, 1, ipc.WithZstd()),
	} {
		_, err := readAll(t.Context(), t, bytes.NewReader(data))
		wantError(t, err, want)
		if !errors.Is(err, columnar.ErrMemory) {
			t.Errorf("%v is not ErrMemory", err)
		}
		table, err := Open(t.Context(), bytes.NewReader(data), 4*leastMemory)
		must(t, err)
		must(t, table.Texts(t.Context(), 0, ignoreTexts))
	}
}

func BenchmarkNumbers(b *testing.B) {
	const rows = 4_000_000
	for name, options := range codecs {
		table, err := Open(b.Context(), bytes.NewReader(streamOf(b, floats(rows), 1, 1, options...)), 16<<20)
		must(b, err)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(8 * rows)
			for b.Loop() {
				must(b, table.Numbers(b.Context(), 0, ignoreNumbers))
			}
		})
	}
}
