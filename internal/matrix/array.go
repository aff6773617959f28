package matrix

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dass-lasso/dass/internal/columnar"
	"github.com/dass-lasso/dass/internal/input"
)

// An array streams the elements of a NumPy .npy file, which the libraries for
// that format can only load whole. Its errors do not name the file.
type array struct {
	from      io.Reader
	shape     []int
	fortran   bool
	kind      byte // NumPy's letter: b, i, u, f, S or U
	size      int  // of an element, in bytes
	bigEndian bool
	total     int64
	done      int64
	raw       []byte
	values    []float64
	pending   []float64 // what next has yet to hand out
}

const (
	maxArrayHeader = 64 << 10
	arrayChunk     = 32 << 10
)

// The header is a Python dictionary, which other languages' writers space,
// quote and order as they like.
var (
	descrPattern = input.Pattern(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([a-zA-Z?])(\d*)[^'"]*['"]|\[)`)
	orderPattern = input.Pattern(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern = input.Pattern(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

func openArray(from io.Reader) (*array, error) {
	header, err := readArrayHeader(from)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the file ends inside its NumPy header; it is truncated, so copy or save it again")
	} else if err != nil {
		return nil, err
	}
	descr, order, shape := descrPattern().FindStringSubmatch(header), orderPattern().FindStringSubmatch(header), shapePattern().FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil {
		return nil, fmt.Errorf("found the header %s, expected descr, fortran_order and shape; save the array again with numpy.save", input.Quote(header))
	}
	a := &array{from: from, fortran: order[1] == "True", bigEndian: descr[1] == ">", total: 1}
	if !a.setType(descr[2], descr[3]) {
		return nil, fmt.Errorf("found the element type %s, expected booleans, integers or floats of up to 64 bits; convert the array with astype(float)", input.Quote(descr[0]))
	}
	for _, field := range strings.FieldsFunc(shape[1], func(c rune) bool { return c < '0' || c > '9' }) {
		n, err := strconv.Atoi(field)
		if err != nil || n > 0 && a.total > maxEntries/int64(n) {
			return nil, fmt.Errorf("the header declares the shape %s, which is beyond the limit of %d values; save the array again", input.Quote(shape[1]), int64(maxEntries))
		}
		a.shape, a.total = append(a.shape, n), a.total*int64(n)
	}
	return a, nil
}

func readArrayHeader(from io.Reader) (string, error) {
	var start [12]byte
	if _, err := io.ReadFull(from, start[:10]); err != nil {
		return "", err
	}
	version := start[6]
	if string(start[:6]) != input.NpyMagic || version < 1 || version > 3 {
		return "", fmt.Errorf("the array starts with %s, expected version 1, 2 or 3 of the .npy format; save it again with numpy.save", input.Quote(start[:8]))
	}
	if version > 1 { // the length has four bytes in place of two
		if _, err := io.ReadFull(from, start[10:]); err != nil {
			return "", err
		}
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxArrayHeader {
		return "", fmt.Errorf("the NumPy header claims %d bytes, expected at most %d; save the array again", length, maxArrayHeader)
	}
	header := make([]byte, length)
	_, err := io.ReadFull(from, header)
	return string(header), err
}

func (a *array) setType(kind, size string) bool {
	a.size, _ = strconv.Atoi(size) // a missing or huge size fails below
	switch kind {
	case "b", "i", "u", "f":
		a.kind = kind[0]
		return slices.Contains([]int{1, 2, 4, 8}, a.size) && (kind != "f" || a.size > 1)
	case "S", "U":
		a.kind = kind[0]
		ok := a.size > 0 && a.size <= arrayChunk/4
		if kind == "U" {
			a.size *= 4
		}
		return ok
	}
	return false
}

func (a *array) isText() bool { return a.kind == 'S' || a.kind == 'U' }

// read returns the bytes of up to most elements. After the last it returns
// io.EOF, having read to the end, which is what makes a checksum be checked.
func (a *array) read(most int) ([]byte, error) {
	if a.raw == nil {
		a.raw = make([]byte, arrayChunk+8) // convert loads past the last element
	}
	if a.done == a.total {
		n, err := io.ReadFull(a.from, a.raw[:1])
		if n > 0 {
			err = fmt.Errorf("found more data after the %s that the header declares; save one array to a file", input.Plural(a.total, "value", "values"))
		}
		return nil, err
	}
	count := int(min(int64(most), int64(arrayChunk/a.size), a.total-a.done))
	n, err := io.ReadFull(a.from, a.raw[:count*a.size])
	a.done += int64(n / a.size)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = fmt.Errorf("the array ends after %s, but its header declares %d; it is truncated, so copy or save it again", input.Plural(a.done, "value", "values"), a.total)
	}
	return a.raw[:n], err
}

// skip passes over n elements.
func (a *array) skip(n int) error {
	for n > 0 {
		raw, err := a.read(n)
		if err != nil {
			return err
		}
		n -= len(raw) / a.size
	}
	return nil
}

// numbers returns up to most elements, in a slice that the next call reuses.
func (a *array) numbers(most int) ([]float64, error) {
	if a.isText() {
		return nil, errors.New("found an array of strings, expected numbers; convert it with astype(float)")
	}
	raw, err := a.read(min(most, batchSize))
	if err != nil {
		return nil, err
	}
	if a.bigEndian {
		for element := range slices.Chunk(raw, a.size) {
			slices.Reverse(element)
		}
	}
	a.values = slices.Grow(a.values[:0], len(raw)/a.size)[:len(raw)/a.size]
	a.convert(a.values, raw)
	return a.values, nil
}

// next returns one element.
func (a *array) next() (value float64, err error) {
	if len(a.pending) == 0 {
		if a.pending, err = a.numbers(batchSize); err != nil {
			return 0, err
		}
	}
	value, a.pending = a.pending[0], a.pending[1:]
	return value, nil
}

// convert reads little-endian elements.
func (a *array) convert(values []float64, raw []byte) {
	// Every element is loaded as eight bytes, and its neighbours shifted out.
	raw = raw[:len(raw)+8]
	size, unused := a.size, uint(64-8*a.size)&63
	kind := a.kind
	for i := range values {
		bits := binary.LittleEndian.Uint64(raw[i*size:])
		switch {
		case kind == 'i':
			values[i] = float64(int64(bits<<unused) >> unused)
		case kind != 'f':
			values[i] = float64(bits << unused >> unused)
		case size == 8:
			values[i] = math.Float64frombits(bits)
		case size == 4:
			values[i] = float64(math.Float32frombits(uint32(bits)))
		default:
			values[i] = columnar.Half(uint16(bits))
		}
	}
}

// nextText returns one element of an array of strings.
func (a *array) nextText() ([]byte, error) {
	raw, err := a.read(1)
	if err != nil || a.kind == 'S' {
		return input.MendLegacy(bytes.TrimRight(raw, "\x00")), err
	}
	var text []byte
	for unit := range slices.Chunk(raw, 4) {
		if a.bigEndian {
			slices.Reverse(unit)
		}
		text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(unit)))
	}
	return bytes.TrimRight(text, "\x00"), nil
}
