package feather

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dass-lasso/dass/internal/columnar"
)

// readAll reads each column in each way, and returns the rows and the errors. It fails if a
// column gives the wrong count of values without an error.
func readAll(ctx context.Context, t testing.TB, file columnar.File) (int64, error) {
	table, err := Open(ctx, file, leastMemory)
	if err != nil {
		return 0, err
	}
	var errs []error
	var count int64
	check := func(err error, want int64) {
		if err == nil && count != want {
			t.Fatalf("got %d values and no error, want %d", count, want)
		}
		errs, count = append(errs, err), 0
	}
	for j, c := range table.Columns() {
		if c.Kind == columnar.Numbers || c.Kind == columnar.Lists {
			err := table.Numbers(ctx, j, func(values []float64) error { count += int64(len(values)); return nil })
			check(err, table.Rows()*int64(c.Width))
		}
		if c.Kind == columnar.Numbers || c.Kind == columnar.Texts {
			check(table.Texts(ctx, j, func([]byte, bool) error { count++; return nil }), table.Rows())
		}
	}
	return table.Rows(), errors.Join(errs...)
}

func TestChangedBytes(t *testing.T) {
	for _, name := range []string{"delta.plain.arrow", "replaced.stream.arrow", "nested.plain.arrow", "polars.zstd.arrow", "polars.stream-lz4.arrow"} {
		data := load(t, name)
		want := open(t, data).Rows()
		for i, sound := range data {
			data[i] ^= []byte{0x01, 0x80, 0xFF, 0x02, 0x10}[i%5]
			rows, err := readAll(t.Context(), t, bytes.NewReader(data))
			if err == nil && rows != want {
				t.Errorf("%s with byte %d changed has %d rows, want %d", name, i, rows, want)
			}
			data[i] = sound
		}
	}
}

// A stream that is cut between two messages is a sound, shorter one.
func TestTruncation(t *testing.T) {
	for name, want := range map[string][]int64{"delta.plain.arrow": nil, "texts.stream.arrow": {0, 4, 6}} {
		data := load(t, name)
		var got []int64
		for length := range data {
			table, err := Open(t.Context(), bytes.NewReader(data[:length]), leastMemory)
			if err == nil {
				got = append(got, table.Rows())
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s opens with %v rows when it is cut, want %v", name, got, want)
		}
	}
}

// A layout says where the parts of a sound file are, so that they can be damaged.
type layout struct {
	*catalogue
	data []byte
	// last is the last batch.
	last *batch
}

func (l layout) put(at, value int64) { le.PutUint64(l.data[at:], uint64(value)) }

// buffer returns one of the last batch's.
func (l layout) buffer(number int64) []byte {
	e, _ := l.last.buffer(number)
	return l.data[e.start:e.end]
}

func TestSafeguards(t *testing.T) {
	for _, c := range []struct {
		name, file, want string
		damage           func(layout)
	}{
		{"a batch left out", "nested.plain.arrow", "footer does not list", func(l layout) { l.data[l.footer.rows.at-4]-- }},
		{"the only batch left out", "polars.plain.arrow", "footer does not list", func(l layout) { l.data[l.footer.rows.at-4]-- }},
		{"an early end", "texts.stream.arrow", "more bytes follow", func(l layout) { l.put(l.known[0].body.end, 0) }},
		{"other rows", "numbers.plain.arrow", "in its first field", func(l layout) { l.put(l.last.nodes.at, 5) }},
		{"a longer field", "numbers.plain.arrow", "5 values, expected 4", func(l layout) { l.put(l.last.nodes.at+entryBytes, 5) }},
		{"a buffer less", "numbers.plain.arrow", "buffers, expected", func(l layout) { l.data[l.last.buffers.at-4]-- }},
		{"a buffer outside", "numbers.plain.arrow", "too few for a buffer", func(l layout) { l.put(l.last.buffers.at, 1<<40) }},
		{"no bitmap", "numbers.plain.arrow", "holds 0 bytes", func(l layout) { l.put(l.last.buffers.at+8, 0) }},
		{"an index", "replaced.stream.arrow", "index 3, for a dictionary of 3", func(l layout) { l.buffer(1)[0] = 3 }},
		{"falling offsets", "nested.plain.arrow", "from offset 2 to 1", func(l layout) { l.buffer(1)[8] = 1 }},
		{"elements", "nested.plain.arrow", "elements of lists", func(l layout) { l.buffer(1)[8] = 99 }},
		{"a view's buffer", "polars.plain.arrow", "in buffer 2 of", func(l layout) { l.buffer(1)[2*viewBytes+8] = 1 }},
		{"a view's offset", "polars.plain.arrow", "a text that ends", func(l layout) { l.buffer(1)[2*viewBytes+12] = 1 }},
		{"a view's text", "polars.plain.arrow", "a text that starts", func(l layout) { l.buffer(2)[0]++ }},
		{"a huge buffer to hold", "backwards.zstd.arrow", "not in the order of their rows", func(l layout) { l.buffer(2)[3] = 1 }},
		{"a block's checksum", "long.polars-lz4.arrow", "checksum", func(l layout) { l.buffer(1)[30]++ }},
		{"a frame's checksum", "long.polars-lz4.arrow", "checksum", func(l layout) { l.buffer(1)[len(l.buffer(1))-1]++ }},
		{"less LZ4", "long.lz4.arrow", "does not decompress", func(l layout) { l.buffer(1)[0]++ }},
		{"less zstd", "polars.zstd.arrow", "does not decompress", func(l layout) { l.buffer(1)[0]++ }},
		{"a huge size", "window.zstd.arrow", "does not decompress", func(l layout) { l.buffer(1)[5]++ }},
		{"a huge window", "window.zstd.arrow", columnar.ErrMemory.Error(), func(l layout) { l.buffer(1)[5], l.buffer(1)[8+5] = 1, 0x88 }},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := load(t, c.file)
			batches := open(t, data).(*table).batches
			c.damage(layout{batches, data, &batches.known[len(batches.known)-1]})
			_, err := readAll(t.Context(), t, bytes.NewReader(data))
			wantError(t, err, c.want)
		})
	}
}

func TestBigEndian(t *testing.T) {
	// A stream of one message: a schema that has only its endianness.
	stream := strings.Join([]string{
		"\xff\xff\xff\xff\x30\x00\x00\x00",
		"\x10\x00\x00\x00",                                 // the offset of the message
		"\x0a\x00\x0c\x00\x04\x00\x06\x00\x08\x00\x00\x00", // its vtable
		"\x0c\x00\x00\x00\x04\x00\x01\x00\x0c\x00\x00\x00", // version 5, a schema, and its offset
		"\x06\x00\x08\x00\x04\x00\x00\x00",                 // the schema's vtable
		"\x08\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00", // big-endian, and padding
	}, "")
	_, err := Open(t.Context(), strings.NewReader(stream), leastMemory)
	wantError(t, err, "big-endian")
}

var errDisk = errors.New("the disk has failed")

// A failingFile fails at one of its reads.
type failingFile struct {
	*bytes.Reader
	readsLeft int
}

func (f *failingFile) ReadAt(dst []byte, at int64) (int, error) {
	f.readsLeft--
	if f.readsLeft == -1 {
		return 0, errDisk
	}
	return f.Reader.ReadAt(dst, at)
}

func TestFailedReads(t *testing.T) {
	for _, name := range []string{"polars.plain.arrow", "long.lz4.arrow", "numbers.stream-zstd.arrow"} {
		data := load(t, name)
		for reads := 0; ; reads++ {
			file := &failingFile{bytes.NewReader(data), reads}
			_, err := readAll(t.Context(), t, file)
			if file.readsLeft >= 0 {
				must(t, err)
				break
			}
			if !errors.Is(err, errDisk) {
				t.Errorf("%s gives %v when read %d fails", name, err, reads)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range fixtures(f) {
		f.Add(load(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		// A small, sound file can have very many nulls.
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		Recognises(data)
		_, _ = readAll(ctx, t, bytes.NewReader(data))
	})
}
