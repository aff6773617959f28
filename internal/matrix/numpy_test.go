package matrix

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

// npy spells an .npy file of version 1. A shape that ends in F is in Fortran order.
func npy(descr, shape string, values any) string {
	shape, fortran := strings.CutSuffix(shape, "F")
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, map[bool]string{false: "False", true: "True"}[fortran], shape)
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	data, err := binary.Append(nil, order, values)
	if err != nil {
		panic(err)
	}
	return "\x93NUMPY" + "\x01\x00" + string([]byte{byte(len(header)), 0}) + header + string(data)
}

func npz(arrays map[string]string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(arrays)) {
		// Stored, not deflated, so that the fuzzer's changes reach the arrays.
		file, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy"})
		if err == nil {
			_, err = file.Write([]byte(arrays[name]))
		}
		if err != nil {
			panic(err)
		}
	}
	if err := archive.Close(); err != nil {
		panic(err)
	}
	return out.String()
}

// sparse spells a SciPy matrix of 2 rows and 3 columns with the values 7, 8, 9.
func sparse(format string, first, second []int32) string {
	names := []string{"indptr", "indices"}
	if format == "coo" {
		names = []string{"row", "col"}
	}
	return npz(map[string]string{
		"format": npy("|S3", "", []byte(format)), "shape": npy("<i8", "2,", []int64{2, 3}),
		"data":   npy("<f4", "3,", []float32{7, 8, 9}),
		names[0]: npy("<i4", fmt.Sprint(len(first), ","), first), names[1]: npy("<i4", fmt.Sprint(len(second), ","), second),
	})
}

var npyExamples = []example{
	{name: "float64", data: npy("<f8", "2, 2", []float64{1.5, 0, -3, 4}), want: "npy [1.5 0] [-3 4]"},
	{name: "Fortran order", data: npy(">f4", "2, 3F", []float32{1, 2, 3, 4, 5, 6}), want: "npy [1 3 5] [2 4 6]"},
	{name: "float16", data: npy("<f2", "1, 4", []uint16{0x3e00, 0xc000, 0x8000, 1}), want: "npy [1.5 -2 0 5.960464477539063e-08]"},
	{name: "bool", data: npy("|b1", "1, 2", []bool{false, true}), want: "npy [0 1]"},
	{name: "int8", data: npy("|i1", "1, 2", []int8{-128, 5}), want: "npy [-128 5]"},
	{name: "uint8", data: npy("|u1", "1, 2", []uint8{255, 5}), want: "npy [255 5]"},
	{name: "int16", data: npy(">i2", "1, 2", []int16{-300, 5}), want: "npy [-300 5]"},
	{name: "uint32", data: npy("<u4", "1, 2", []uint32{1 << 31, 5}), want: "npy [2.147483648e+09 5]"},
	{name: "int64 from Python 2", data: npy(">i8", "1L, 2L", []int64{-7, 5}), want: "npy [-7 5]"},
	{name: "uint64", data: npy("<u8", "1, 1", []uint64{1 << 63}), want: "npy [9.223372036854776e+18]"},
	{name: "vector", data: npy("|u1", "2,", []uint8{1, 2}), want: "npy [1] [2]"},
	{name: "images", data: npy("|u1", "2, 1, 2", []uint8{1, 2, 3, 4}), want: "npy [1 2] [3 4]"},
	{name: "version 3", data: "\x93NUMPY" + "\x03\x00\x32\x00\x00\x00" + `{"shape":(1,),"descr":"|u1","fortran_order":False}` + "\x09", want: "npy [9]"},
	{name: "NaN", data: npy("<f8", "2, 1", []float64{1, math.NaN()}), want: "!NaN in row 2, column 1"},
	{name: "truncated", data: npy("<f8", "2, 2", []float64{1, 2, 3}), want: "!after 3 values…declares 4"},
	{name: "too long", data: npy("|u1", "1,", []uint8{1, 2}), want: "!more data"},
	{name: "too large", data: npy("|u1", "3000000000, 1", []uint8{1}), want: "!2147483647"},
	{name: "empty", data: npy("<f8", "0, 3", []float64{}), want: "!shape [0 3]"},
	{name: "complex", data: npy("<c8", "1,", []float32{1, 1}), want: "!<c8…astype"},
	{name: "objects", data: npy("|O", "1,", []byte{0}), want: "!|O"},
	{name: "half a header", data: npy("|u1", "1,", []byte{0})[:20], want: "!truncated"},
}

var npzExamples = []example{
	{name: "csr", data: sparse("csr", []int32{0, 2, 3}, []int32{2, 0, 1}), want: "npz [8 0 7] [0 9 0]"},
	{name: "csc", data: sparse("csc", []int32{0, 2, 2, 3}, []int32{0, 1, 1}), want: "npz [7 0 0] [8 0 9]"},
	{name: "coo", data: sparse("coo", []int32{1, 0, 1}, []int32{2, 0, 2}), want: "npz [8 0 0] [0 0 16]"},
	{name: "dense", data: npz(map[string]string{"arr_0": npy("|u1", "1, 2", []uint8{1, 2})}), want: "npz [1 2]"},
	{name: "index out of range", data: sparse("csr", []int32{0, 2, 3}, []int32{2, 3, 1}), want: `!"indices"…found 3 at element 2`},
	{name: "falling pointers", data: sparse("csr", []int32{0, 2, 1}, []int32{2, 0, 1}), want: `!"indptr"…found 1`},
	{name: "values left over", data: sparse("csr", []int32{0, 1, 2}, []int32{2, 0, 1}), want: `!"data"…3 elements, expected 2`},
	{name: "other format", data: sparse("dia", nil, nil), want: "!tocsr()"},
	{name: "changed value", data: strings.Replace(sparse("csr", []int32{0, 2, 3}, []int32{2, 0, 1}), "\xe0\x40", "\xe0\x41", 1), want: "!damaged"},
	{name: "two arrays", data: npz(map[string]string{"x": "", "y": ""}), want: "!2 files"},
	{name: "truncated", data: sparse("coo", nil, nil)[:200], want: "!truncated"},
}

func TestNPY(t *testing.T) { checkExamples(t, npyExamples) }
func TestNPZ(t *testing.T) { checkExamples(t, npzExamples) }

func TestArrayOfManyChunks(t *testing.T) {
	values := make([]int16, 100*301)
	for i := range values {
		values[i] = int16(i)
	}
	file := npz(map[string]string{"a": npy("<i2", "100, 301", values)})
	c := mustRead(t, writeFile(t, t.TempDir(), "a.npz", file), input.Options{})
	for i, want := range values {
		if got := c.values[[2]int{i / 301, i % 301}]; got != float64(want) {
			t.Fatalf("element %d is %v", i, got)
		}
	}
}
