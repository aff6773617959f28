package parquet

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A description is what testdata/generate.py says of a column.
type description struct {
	Name, Kind                  string
	Width                       int
	Boolean, Categorical, Index bool
	Numbers                     []string
	Texts                       []*string
}

var kinds = map[string]columnar.Kind{
	"numbers": columnar.Numbers, "texts": columnar.Texts, "lists": columnar.Lists, "unreadable": columnar.Unreadable,
}

func TestFilesOfOtherWriters(t *testing.T) {
	for _, name := range described(t) {
		t.Run(name, func(t *testing.T) {
			var want struct {
				Rows    int64
				Columns []description
			}
			stem, _, _ := strings.Cut(name, ".")
			must(t, json.Unmarshal(load(t, stem+".json"), &want))
			table := open(t, load(t, name))
			if table.Rows() != want.Rows || len(table.Columns()) != len(want.Columns) {
				t.Fatalf("got %d rows of %+v", table.Rows(), table.Columns())
			}
			for j, d := range want.Columns {
				d.check(t, table, j)
			}
		})
	}
}

func (d description) check(t *testing.T, table columnar.Table, j int) {
	column := table.Columns()[j]
	wantColumn := columnar.Column{
		Name: d.Name, Kind: kinds[d.Kind], Type: column.Type, Width: d.Width,
		Boolean: d.Boolean, Categorical: d.Categorical, Index: d.Index,
	}
	if column != wantColumn || column.Type == "" {
		t.Fatalf("got %+v, want %+v", column, wantColumn)
	}
	got, err := readColumn(t.Context(), t, table, j)
	must(t, err)
	want := content{texts: d.Texts}
	for _, text := range d.Numbers {
		value, err := strconv.ParseFloat(text, 64)
		must(t, err)
		want.numbers = append(want.numbers, value)
	}
	if d.Kind == "numbers" && d.Texts == nil {
		checkFloatTexts(t, column, got)
		want.texts = got.texts
	}
	if !got.equal(want) {
		t.Errorf("%s: got %v, want %v", d.Name, got, want)
	}
}

func checkFloatTexts(t *testing.T, column columnar.Column, c content) {
	bits := 32
	if column.Type == "float64" {
		bits = 64
	}
	for i, text := range c.texts {
		if text == nil && math.IsNaN(c.numbers[i]) {
			continue
		}
		value, err := strconv.ParseFloat(*text, bits)
		if err != nil || value != c.numbers[i] {
			t.Errorf("%s: %v is spelled %s", column.Name, c.numbers[i], *text)
		}
	}
}

func TestRowsThatSpanBatches(t *testing.T) {
	var x, v []float64
	for i := range 5000 {
		x = append(x, float64(i%5))
		v = append(v, float64(i%2), float64(i%3), float64(i%4))
		if i%7 == 0 {
			x[i] = math.NaN()
		}
		if i%11 == 0 {
			fill(v[3*i:], math.NaN())
		}
	}
	got, err := readAll(t.Context(), t, load(t, "long.parquet"))
	must(t, err)
	if !sameNumbers(got[0].numbers, x) || !sameNumbers(got[1].numbers, v) {
		t.Error("the numbers differ")
	}
}

func TestPagesLongerThanTheWindow(t *testing.T) {
	const rows = windowBytes
	var stored []int32
	var want []float64
	for i := range 2 * rows {
		stored, want = append(stored, int32(i)), append(want, float64(i))
	}
	file := newSketch(2*rows, leafField(required, int32Type))
	file.page(rows, plain, int32s(stored[:rows]...)).page(rows, plain, int32s(stored[rows:]...))
	got, err := readAll(t.Context(), t, file.bytes())
	must(t, err)
	if !sameNumbers(got[0].numbers, want) {
		t.Error("the numbers differ")
	}
}

func TestBytesBoundAnOpenTable(t *testing.T) {
	data := load(t, "types.pyarrow.parquet")
	tables := make([]columnar.Table, 200)
	before := liveBytes()
	for i := range tables {
		tables[i] = open(t, data)
		_, err := readColumn(t.Context(), t, tables[i], 0)
		must(t, err)
	}
	held := (liveBytes() - before) / int64(len(tables))
	if reported := tables[0].(columnar.Sizer).Bytes(); held > reported || held < reported/2 {
		t.Errorf("a table holds %d bytes, and reports %d", held, reported)
	}
	runtime.KeepAlive(tables)
}

func liveBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestColumnsThatAreRefused(t *testing.T) {
	for _, test := range []struct {
		file   string
		column int
		want   string
	}{
		{"ragged.parquet", 0, `row 3 of column "long" has a list of 3 numbers, expected 2`},
		{"ragged.parquet", 1, `row 2 of column "short" has a list of 1 numbers, expected 2`},
		{"brotli.parquet", 0, "compressed with Brotli, expected Snappy, zstd, gzip, LZ4 or nothing; rewrite the file"},
	} {
		_, err := readColumn(t.Context(), t, open(t, load(t, test.file)), test.column)
		wantError(t, err, test.want)
	}
	_, err := readColumn(t.Context(), t, open(t, load(t, "brotli.parquet")), 1)
	must(t, err)
	nested := open(t, load(t, "nested.pyarrow.parquet"))
	wantError(t, nested.Numbers(t.Context(), 1, nil), `column "map" has type map, expected numbers`)
	wantError(t, nested.Texts(t.Context(), 0, nil), `column "vector" has type list of float32, expected texts`)
}

func TestLargePages(t *testing.T) {
	data := load(t, "large.parquet")
	roomy, err := Open(t.Context(), bytes.NewReader(data), 10<<20)
	must(t, err)
	tight := open(t, data)
	for j, want := range []string{"with a page of 8 MiB", "with a dictionary of 8 MiB"} {
		_, err := readColumn(t.Context(), t, roomy, j)
		must(t, err)
		allocated := allocatedBy(func() { _, err = readColumn(t.Context(), t, tight, j) })
		wantError(t, err, want)
		if !errors.Is(err, columnar.ErrMemory) || allocated > workspaceBytes {
			t.Errorf("got %v, after allocating %d bytes", err, allocated)
		}
	}
	_, err = readColumn(t.Context(), t, tight, 2)
	must(t, err)
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestBuffersShrinkToTheRoom(t *testing.T) {
	var w workspace
	const room = 1 << 20
	for _, sizes := range [][2]int64{{0, room}, {room - 10, 10}, {10, room - 10}, {room / 2, room / 2}} {
		fits := w.resize(sizes[0], sizes[1], room)
		if held := cap(w.page) + cap(w.dictionary); !fits || held > room+dictionarySlack {
			t.Errorf("%v: holds %d bytes, fits %v", sizes, held, fits)
		}
	}
	if w.resize(1, room, room) {
		t.Error("more than the room fits")
	}
	w.trim(room / 2)
	if w.page != nil || w.dictionary != nil {
		t.Error("the buffers outlast their room")
	}
}

func TestReadsStop(t *testing.T) {
	table := open(t, load(t, "long.parquet"))
	for j := range table.Columns() {
		if err := table.Numbers(t.Context(), j, func([]float64) error { return io.EOF }); err != io.EOF {
			t.Errorf("got %v, want the visitor's error as it was", err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		err := table.Numbers(ctx, j, func([]float64) error {
			cancel()
			return nil
		})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want it cancelled", err)
		}
	}
}

// The reads share no buffers, though they would if one came after the other.
func TestReadWithinARead(t *testing.T) {
	table := open(t, load(t, "long.parquet"))
	want, err := readColumn(t.Context(), t, table, 0)
	must(t, err)
	var got []float64
	must(t, table.Numbers(t.Context(), 0, func(values []float64) error {
		_, err := readColumn(t.Context(), t, table, 1)
		got = append(got, values...)
		return err
	}))
	if !sameNumbers(got, want.numbers) {
		t.Error("the numbers differ")
	}
}
