package dense_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/columnar"
	"github.com/dass-lasso/dass/internal/dict/dense"
)

// testMemory leaves a tall array's columns to be transposed a few at a time.
const testMemory = 32 << 20

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// drawElement returns the bits of an element of a NumPy type such as i2, and its value.
func drawElement(rng *rand.Rand, kind byte, size int) (bits uint64, v float64) {
	unused := 64 - 8*size
	bits = rng.Uint64() >> unused
	switch {
	case rng.IntN(4) == 0:
		return 0, 0
	case kind == 'b':
		return 1, 1
	case kind == 'u':
		return bits, float64(bits)
	case kind == 'i':
		return bits, float64(int64(bits<<unused) >> unused)
	case size == 2:
		const highExponent = 1 << 14 // without it a half is finite
		return bits &^ highExponent, columnar.Half(uint16(bits &^ highExponent))
	case size == 4:
		single := float32(rng.NormFloat64())
		return uint64(math.Float32bits(single)), float64(single)
	}
	v = rng.NormFloat64()
	return math.Float64bits(v), v
}

func npyHeader(descr string, fortran bool, shape string) []byte {
	order := map[bool]string{false: "False", true: "True"}[fortran]
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", descr, order, shape)
	return append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(text))), text...)
}

func writeFile(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "x.npy")
	must(t, os.WriteFile(path, data, 0o666))
	return path
}

// randomArray writes a .npy file, and returns its path and its columns.
func randomArray(t testing.TB, descr string, fortran bool, rows, features int) (string, [][]float64) {
	rng, size := rand.New(rand.NewPCG(1, 2)), int(descr[2]-'0')
	data, x := npyHeader(descr, fortran, fmt.Sprintf("(%d, %d)", rows, features)), make([][]float64, features)
	for at := range rows * features {
		j := at % features
		if fortran {
			j = at / rows
		}
		bits, v := drawElement(rng, descr[1], size)
		x[j] = append(x[j], v)
		data = binary.LittleEndian.AppendUint64(data, bits)[:len(data)+size]
		if descr[0] == '>' {
			slices.Reverse(data[len(data)-size:])
		}
	}
	return writeFile(t, data), x
}

func open(t testing.TB, path string) *dense.Source {
	s, err := dense.Open(t.Context(), path, testMemory)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}
