package colstore

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/dass-lasso/dass/internal/kernel"
)

func eachLayout(t *testing.T, check func(t *testing.T, path string, features []feature)) {
	for name, c := range map[string]struct {
		opt   WriterOptions
		shape Shape
	}{
		"sparse":           {WriterOptions{ChunkBytes: 200}, sparseShape(200_000)},
		"sparse, compact":  {WriterOptions{Compact: true}, sparseShape(200_000)},
		"dense":            {WriterOptions{ChunkBytes: 900}, Shape{Layout: Layout{Rows: 300}, Dense: true}},
		"dense, very long": {WriterOptions{}, Shape{Layout: Layout{Rows: 20_000}, Dense: true}},
	} {
		t.Run(name, func(t *testing.T) {
			features := mixedFeatures(1, c.shape.Rows, 110)
			check(t, newStore(t, c.opt, c.shape, features), features)
		})
	}
}

func TestValuesComeBackExactly(t *testing.T) {
	eachLayout(t, func(t *testing.T, path string, want []feature) {
		got, err := read(t.Context(), path)
		must(t, err)
		if !reflect.DeepEqual(got, want) {
			t.Error("the features differ")
		}
	})
}

// numbers reads a list of any numeric type through Arrow's own accessors.
func numbers(t *testing.T, list arrow.Array, row int) (values []float64) {
	from, to := list.(*array.List).ValueOffsets(row)
	for i := from; i < to; i++ {
		element := list.(*array.List).ListValues()
		bits := 64
		if element.DataType().ID() == arrow.FLOAT32 {
			bits = 32
		}
		v, err := strconv.ParseFloat(element.ValueStr(int(i)), bits)
		must(t, err)
		values = append(values, v)
	}
	return values
}

func TestArrowsStockReaderReadsTheSameValues(t *testing.T) {
	eachLayout(t, func(t *testing.T, path string, want []feature) {
		got, otherRows := make([]feature, len(want)), map[string]int{}
		files, _ := filepath.Glob(filepath.Join(path, "*.arrow"))
		for _, name := range files {
			f, err := os.Open(name)
			must(t, err)
			r, err := ipc.NewFileReader(f)
			must(t, err)
			for i := range r.NumRecords() {
				record, err := r.Record(i)
				must(t, err)
				if !r.Schema().HasField("values") {
					otherRows[record.ColumnName(0)] += int(record.NumRows())
					continue
				}
				for row, j := range record.Column(0).(*array.Uint32).Uint32Values() {
					gaps, at := []float64(nil), 0.0
					if r.Schema().HasField("gaps") {
						gaps = numbers(t, record.Column(3), row)
					}
					for k, v := range numbers(t, record.Column(2), row) {
						if gaps != nil {
							at += gaps[k]
						} else {
							at = float64(k)
						}
						if v != 0 {
							got[j].index = append(got[j].index, uint32(at))
							got[j].values = append(got[j].values, v*record.Column(1).(*array.Float64).Value(row))
						}
					}
				}
			}
			must(t, r.Close())
			must(t, f.Close())
		}
		if !reflect.DeepEqual(got, want) || otherRows["norm"] != len(want) || otherRows["name"] != len(want) {
			t.Errorf("the features differ, or the tables' rows do: %v", otherRows)
		}
	})
}

func TestChunksTakeTheNarrowestKinds(t *testing.T) {
	files := strings.Join(names(t, newStore(t, WriterOptions{ChunkBytes: 1}, sparseShape(200_000), mixedFeatures(1, 200_000, 110))), " ")
	for _, kinds := range []string{"uint8-uint8", "uint8-int8", "uint8-uint16", "uint8-int16", "uint8-int32", "uint8-float32", "uint8-float64", "uint16-uint8", "uint32-uint8"} {
		if !strings.Contains(files, "sparse-"+kinds+".arrow") {
			t.Errorf("no %s among %s", kinds, files)
		}
	}
}

func TestRowIndexHoldsTheTranspose(t *testing.T) {
	const rows, count = 40, 9000 // three segments in this little memory
	for _, weighting := range []Weighting{Unweighted, Log} {
		features := mixedFeatures(2, rows, count)
		for _, f := range features {
			for k, v := range f.values {
				if weighting == Log {
					f.values[k] = math.Abs(v)
				}
			}
		}
		s, err := Open(newStore(t, WriterOptions{}, Shape{Layout: Layout{Rows: rows, Weighting: weighting}, IndexMemory: 1}, features))
		must(t, err)
		segments, err := s.RowIndex()
		must(t, err)
		if len(segments) != 3 {
			t.Fatalf("%d segments", len(segments))
		}
		r := s.NewReader()
		must(t, r.Hold(&segments[1]))
		for row := range rows {
			was := kernel.SetSIMD(row%2 == 0)
			sums := make([]float32, count)
			for g := range segments {
				must(t, r.AddRow(&segments[g], row, 2, sums[segments[g].First:]))
			}
			kernel.SetSIMD(was)
			for j, f := range features {
				want := 0.0
				for k, i := range f.index {
					if int(i) == row {
						want = 2 * weighting.Apply(f.values[k])
					}
				}
				if math.Abs(float64(sums[j])-want) > 3e-7*math.Abs(want) {
					t.Fatalf("%s, row %d, feature %d: %v, want %v", weighting, row, j, sums[j], want)
				}
			}
		}
		must(t, s.Close())
	}
}

func TestAppendKeepsTheOldFilesAndOpenStores(t *testing.T) {
	old, more := mixedFeatures(1, 50, 20), mixedFeatures(2, 60, 9)
	path := newStore(t, WriterOptions{}, sparseShape(50), old)
	before, err := Open(path)
	must(t, err)
	defer func() { must(t, before.Close()) }()
	must(t, write(t.Context(), path, WriterOptions{Mode: Append}, sparseShape(60), more))
	got, err := read(t.Context(), path)
	must(t, err)
	if !reflect.DeepEqual(got, append(old, more...)) {
		t.Error("the features differ")
	}
	for name, f := range before.files {
		if now, err := os.Stat(filepath.Join(path, name)); err != nil || !os.SameFile(f.identity, now) {
			t.Errorf("%s was rewritten", name)
		}
	}
	must(t, before.Verify(t.Context(), nil))
	after, err := Open(path)
	must(t, err)
	defer func() { must(t, after.Close()) }()
	found, err := after.Names([]int{3, 19, 20, 28})
	must(t, err)
	if strings.Join(found, ",") != "feature 3,feature 19,feature 0,feature 8" {
		t.Errorf("names %q", found)
	}
	if err := write(t.Context(), path, WriterOptions{Mode: Append}, sparseShape(59), more[:1]); err == nil {
		t.Error("shorter features were appended")
	}
}
