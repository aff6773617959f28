package parquet

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dass-lasso/dass/internal/columnar"
)

func twoNumbers() *sketch { return newSketch(2, leafField(required, int32Type)) }

// changed is a sound file of two numbers, but for the change.
func changed(change func(*sketch)) *sketch {
	return twoNumbers().page(2, plain, int32s(1, 2)).edit(change)
}

func TestDamageIsNamed(t *testing.T) {
	lists := func() *sketch { return newSketch(2, leafField(repeated, int32Type)) }
	deep := record{}
	for range 2 * deepest {
		deep = record{1: deep}
	}
	structs := slices.Repeat([]record{{elementChildren: 1}}, 2*deepest)
	for i, test := range []struct {
		file *sketch
		want string
	}{
		{changed(func(s *sketch) { s.file[fileRows] = 3 }), "its footer is damaged: it declares 3 rows, and its row groups have 2"},
		{changed(func(s *sketch) { s.file[fileRows], s.group[groupRows] = -1, -1 }), "a row group has -1 rows"},
		{changed(func(s *sketch) { s.meta[metaEntries] = 3 }), `column "x" has 3 values in a row group of 2 rows`},
		{changed(func(s *sketch) { s.group[groupChunks] = []record{} }), "a row group has 0 columns, expected 1"},
		{changed(func(s *sketch) { s.file[fileRows] = "2" }), "Thrift's type 8"},
		{changed(func(s *sketch) { s.file[99] = deep }), "nested more than 100 deep"},
		{newSketch(0, structs...), "nested more than 100 deep"},
		{newSketch(0), "fewer fields than its groups declare"},
		{changed(func(s *sketch) { s.file[fileEncryption] = record{} }), "it is encrypted"},
		{changed(func(s *sketch) { s.chunk[chunkPath] = "part-0.parquet" }), "it is a summary"},
		{changed(func(s *sketch) { s.meta[metaCodec] = int(lzoCodec) }), "compressed with LZO"},
		{changed(func(s *sketch) { s.meta[metaLength] = math.MaxInt32 }), "the footer gives its chunk"},
		{changed(func(s *sketch) { s.headers[0][pageStored] = math.MaxInt32 }), "it calls for 2147483647 more bytes"},
		{changed(func(s *sketch) { s.headers[0][pageSize] = 9 }), "does not have the size"},
		{changed(func(s *sketch) { s.headers[0][pageKind] = dataPageV2 }), "not that of a page of type 3"},
		{changed(func(s *sketch) { s.headers[0][pageChecksum] = 1 }), `the page of column "x" at byte 4 is damaged: its checksum`},
		{changed(func(s *sketch) { s.headers[0][pageData].(record)[v1Entries] = 3 }), "the footer leaves it 2"},
		{changed(func(s *sketch) { s.headers[0][pageData].(record)[v1Entries] = 1 }), "more bytes where 0 are left"},
		{twoNumbers().page(2, plain, "\x40"+int32s(1)).compressed(lz4Codec, 8), "does not have the size"},
		{twoNumbers().page(2, plain, "\x04\x0c"+int32s(1)).compressed(snappyCodec, 8), "does not have the size"},
		{twoNumbers().page(2, plain, int32s(1)), "its values are fewer"},
		{twoNumbers().page(2, 99, ""), "encoding number 99"},
		{twoNumbers().page(2, streamSplit, "123456789"), "its values are fewer"},
		{twoNumbers().dictionary(1, int32s(7, 8)).page(2, rleDictionary, "\x01\x04\x01"), "its values are fewer"},
		{twoNumbers().dictionary(3, int32s(7, 8)).page(2, rleDictionary, "\x01\x04\x01"), "its values are fewer"},
		{twoNumbers().page(1, plain, int32s(7)).dictionary(0, "").page(1, plain, int32s(7)), "not the first page"},
		{lists().page(2, plain, levels(0, 0)+levels(1, 3)+int32s(1, 2)), "nulls and rows"},
		{lists().page(3, plain, levels(1, 0, 0)+levels(1, 1, 1)+int32s(1, 2, 3)), "nulls and rows"},
		{lists().page(3, plain, levels(0, 1, 0)+levels(0, 1, 1)+int32s(1, 2)), "nulls and rows"},
		{lists().page(2, plain, levels(0, 1)+levels(1, 1)+int32s(1, 2)), "ends after 1 rows, expected 2"},
		{lists().page(3, plain, levels(0, 0, 0)+levels(1, 1, 1)+int32s(1, 2, 3)), "more rows than the footer"},
	} {
		_, err := readAll(t.Context(), t, test.file.bytes())
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("file %d: got %v, want %q", i, err, test.want)
		}
	}
}

func TestEndsOfAFile(t *testing.T) {
	for data, want := range map[string]string{
		"":                         "it has 0 bytes",
		"a,b\n1,2\n3,4\n":          `it starts with "a,b\n"`,
		"PAR1 and the rest":        "cut short",
		"PAR1\xff\xff\xff\xffPAR1": "its footer claims 4294967295 bytes",
		"PAR1\x00\x00\x00\x00PAR1": "its footer is damaged",
		"PARE\x00\x00\x00\x00PARE": "it is encrypted",
	} {
		_, err := readAll(t.Context(), t, []byte(data))
		wantError(t, err, want)
	}
}

func TestWhatDoesNotFit(t *testing.T) {
	huge := strings.Repeat("x", leastMemory)
	// Two runs of levels make one list of 2^20 numbers.
	longRow := prefixed("\x02\x00\xfe\xff\x7f\x01") + prefixed("\x80\x80\x80\x01\x01")
	for want, file := range map[string]*sketch{
		"a page of 2 GiB":  changed(func(s *sketch) { s.compressed(zstdCodec, math.MaxInt32) }),
		"the schema":       newSketch(0, leafField(required, int32Type).with(elementName, huge)),
		"the row groups":   changed(func(s *sketch) { s.file[fileGroups] = make([]record, leastMemory/16) }),
		"pandas' metadata": changed(func(s *sketch) { s.file[fileKeyValues] = []record{{pairKey: "pandas", pairValue: huge}} }),
	} {
		data := file.bytes()
		var err error
		allocated := allocatedBy(func() { _, err = readAll(t.Context(), t, data) })
		wantError(t, err, want)
		if !errors.Is(err, columnar.ErrMemory) || allocated > workspaceBytes {
			t.Errorf("got %v, after allocating %d bytes", err, allocated)
		}
	}
	table := open(t, newSketch(1, leafField(repeated, int32Type)).page(1<<20, plain, longRow).bytes())
	wantError(t, table.Numbers(t.Context(), 0, nil), "with a list of 1048576 numbers")
	// Other metadata is passed over, however long.
	open(t, changed(func(s *sketch) { s.file[fileKeyValues] = []record{{pairKey: "ARROW:schema", pairValue: huge}} }).bytes())
}

// Without checksums a change may go unnoticed, but readAll still holds each read to its count.
func TestChangedBytes(t *testing.T) {
	// A stride that shares no factor with the sizes of values saves time, and hits each of their bytes.
	const stride = 7
	for _, name := range described(t) {
		data := load(t, name)
		for i := 0; i < len(data); i += stride {
			flip := byte(1) << (i % 8)
			data[i] ^= flip
			_, _ = readAll(t.Context(), t, data)
			data[i] ^= flip
			if _, err := readAll(t.Context(), t, data[:i]); err == nil {
				t.Fatalf("%s is read when cut to %d bytes", name, i)
			}
		}
	}
}

func TestChecksumsCoverTheValues(t *testing.T) {
	data := load(t, "encodings.checksums.parquet")
	chunk := open(t, data).(*table).groups[0].chunks[1]
	data[chunk.start+chunk.length-1] ^= 1
	_, err := readAll(t.Context(), t, data)
	wantError(t, err, "its checksum is")
}

// A failingFile fails one read.
type failingFile struct {
	*bytes.Reader
	before int
	err    error
}

func (f *failingFile) ReadAt(dst []byte, offset int64) (int, error) {
	f.before--
	if f.before == -1 {
		return 0, f.err
	}
	return f.Reader.ReadAt(dst, offset)
}

func TestEachReadFails(t *testing.T) {
	for cause, want := range map[error]string{io.EOF: "cut short", errors.New("bad disk"): "bad disk"} {
		for _, name := range []string{"frame.pandas.parquet", "nested.pyarrow.parquet"} {
			for before := 0; ; before++ {
				file := &failingFile{bytes.NewReader(load(t, name)), before, cause}
				table, err := Open(t.Context(), file, leastMemory)
				for j := 0; err == nil && j < len(table.Columns()); j++ {
					_, err = readColumn(t.Context(), t, table, j)
				}
				if file.before >= 0 {
					must(t, err)
					break
				}
				wantError(t, err, want)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range described(f) {
		f.Add(load(f, name))
	}
	f.Add(newSketch(1, listField(), leafField(repeated, int32Type)).page(1, plain, levels(0)+levels(2)+int32s(1)).bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		// A few bytes can stand for billions of empty lists.
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, _ = readAll(ctx, t, data)
	})
}
