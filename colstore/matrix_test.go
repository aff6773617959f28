package colstore

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// matrices returns the features in both forms, with the names that write gives them.
func matrices(rows int, features []feature) (dense *mat.Dense, sparse CSC, names []string) {
	dense = mat.NewDense(rows, len(features), nil)
	sparse = CSC{Rows: rows, Starts: []int{0}}
	for j, f := range features {
		for k, i := range f.index {
			dense.Set(int(i), j, f.values[k])
			sparse.Index = append(sparse.Index, int(i))
		}
		sparse.Values = append(sparse.Values, f.values...)
		sparse.Starts = append(sparse.Starts, len(sparse.Values))
		names = append(names, "feature "+strconv.Itoa(j))
	}
	return dense, sparse, names
}

func TestAStoreInMemoryHasTheBytesOfOneOnDisk(t *testing.T) {
	for _, c := range []struct {
		shape    Shape
		features []feature
	}{
		{Shape{Layout: Layout{Rows: 2000}}, mixedFeatures(1, 2000, 200)},
		{Shape{Layout: Layout{Rows: 40}, Dense: true}, mixedFeatures(2, 40, 32)},
	} {
		disk := open(t, newStore(t, WriterOptions{}, c.shape, c.features))
		dense, sparse, names := matrices(c.shape.Rows, c.features)
		fromMatrix, err := FromMatrix(dense, names)
		must(t, err)
		fromCSC, err := FromCSC(sparse, names)
		must(t, err)
		for _, s := range []*Store{fromMatrix, fromCSC} {
			must(t, s.Verify(t.Context(), nil))
			if got, want := s.Info(), disk.Info(); got.ID != want.ID || got.Resident != want.Resident {
				t.Errorf("got %+v, want %+v", got, want)
			}
			for name, f := range s.files {
				want, err := os.ReadFile(filepath.Join(disk.Path(), name))
				must(t, err)
				if !bytes.Equal(bytes.Join(f.memory.blocks, nil), want) {
					t.Errorf("%s differs", name)
				}
			}
			must(t, s.Close())
			if _, err := s.NewReader().Chunk(0); !errors.Is(err, fs.ErrClosed) {
				t.Errorf("a closed store gave %v", err)
			}
		}
	}
}

func TestFromCSCDropsZerosAndLeavesItsInputAlone(t *testing.T) {
	m := CSC{Rows: 9, Starts: []int{0, 0, 3}, Index: []int{0, 4, 8}, Values: []float64{0, 5, 7}}
	s, err := FromCSC(m, nil)
	must(t, err)
	if info := s.Info(); info.Nonzeros != 2 || info.Features != 2 || info.HasNames || m.Values[0] != 0 {
		t.Errorf("got %+v, and the values %v", info, m.Values)
	}
}

func TestBadMatricesAreNamed(t *testing.T) {
	csc := func(starts, index []int, values ...float64) error {
		return errorOf(FromCSC(CSC{Rows: 3, Starts: starts, Index: index, Values: values}, nil))
	}
	dense := func(names []string, values ...float64) error {
		return errorOf(FromMatrix(mat.NewDense(2, 2, values), names))
	}
	for want, err := range map[string]error{
		"the matrix is nil":               errorOf(FromMatrix(nil, nil)),
		"0 rows and 0 columns":            errorOf(FromMatrix(new(mat.Dense), nil)),
		"1 names for 2 columns":           dense([]string{"a"}, 1, 2, 3, 4),
		"column 0 has NaN in row 1":       dense(nil, 1, 2, math.NaN(), 4),
		"rescale the data":                dense(nil, 1, 1e200, 3, 4),
		"column 0 has -Inf in row 2":      csc([]int{0, 1}, []int{2}, math.Inf(-1)),
		"no Starts":                       csc(nil, nil),
		"3 rows and 0 columns":            csc([]int{0}, nil),
		"1 elements in Index and 2":       csc([]int{0, 1}, []int{0}, 1, 2),
		"from 1 to 2, expected 0 to 2":    csc([]int{1, 2}, []int{0, 1}, 1, 2),
		"from 0 to 1, expected 0 to 2":    csc([]int{0, 1}, []int{0, 1}, 1, 2),
		"column 1 starts at 5":            csc([]int{0, 5, 2}, []int{0, 1}, 1, 2),
		"column 0: there is no row 3":     csc([]int{0, 1}, []int{3}, 1),
		"column 0: there is no row -1":    csc([]int{0, 1}, []int{-1}, 1),
		"column 1 has row 1 twice":        csc([]int{0, 0, 2}, []int{1, 1}, 1, 2),
		"column 0 has row 0 after row 2;": csc([]int{0, 2}, []int{2, 0}, 1, 2),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAMemoryFileReadsAcrossItsBlocks(t *testing.T) {
	want := make([]byte, 3*memoryBlock)
	_, err := rand.NewChaCha8([32]byte{}).Read(want)
	must(t, err)
	var f memoryFile
	for _, piece := range [][]byte{want[:7], nil, want[7:memoryBlock], want[memoryBlock:]} {
		must(t, errorOf(f.Write(piece)))
	}
	got := make([]byte, 2*memoryBlock)
	must(t, errorOf(f.ReadAt(got, 5)))
	if !bytes.Equal(got, want[5:][:len(got)]) {
		t.Error("read other bytes than were written")
	}
	if n, err := f.ReadAt(got, 2*memoryBlock); n != memoryBlock || err != io.EOF {
		t.Errorf("a read past the end gave %d bytes and %v", n, err)
	}
}
