package matrix

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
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
	elementType
	from    io.Reader
	shape   []int
	fortran bool
	total   int64
	done    int64
	raw     []byte
	values  []float64
	pending []float64 // what next has yet to hand out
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
	a := &array{from: from, fortran: order[1] == "True", total: 1}
	if !a.setType(descr[1], descr[2], descr[3]) {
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

// An elementType is that of an array.
type elementType struct {
	Kind      byte // NumPy's letter: b, i, u, f, S or U
	Size      int  // in bytes
	BigEndian bool
}

func (e *elementType) setType(order, kind, size string) bool {
	e.Size, _ = strconv.Atoi(size) // a missing or huge size fails below
	e.BigEndian = order == ">"
	switch kind {
	case "b", "i", "u", "f":
		e.Kind = kind[0]
		return slices.Contains([]int{1, 2, 4, 8}, e.Size) && (kind != "f" || e.Size > 1)
	case "S", "U":
		e.Kind = kind[0]
		ok := e.Size > 0 && e.Size <= arrayChunk/4
		if kind == "U" {
			e.Size *= 4
		}
		return ok
	}
	return false
}

func (e elementType) isText() bool { return e.Kind == 'S' || e.Kind == 'U' }

// Convert sets values to the numbers in raw, which it may overwrite.
func (e elementType) Convert(values []float64, raw []byte) {
	if e.BigEndian {
		for element := range slices.Chunk(raw, e.Size) {
			slices.Reverse(element)
		}
	}
	switch e.Kind {
	case 'f':
		columnar.WidenFloats(values, raw, e.Size)
	case 'i':
		columnar.WidenSigned(values, raw, e.Size)
	default:
		columnar.WidenUnsigned(values, raw, e.Size)
	}
}

// read returns the bytes of up to most elements. After the last it returns
// io.EOF, having read to the end, which is what makes a checksum be checked.
func (a *array) read(most int) ([]byte, error) {
	if a.raw == nil {
		a.raw = make([]byte, arrayChunk)
	}
	if a.done == a.total {
		n, err := io.ReadFull(a.from, a.raw[:1])
		if n > 0 {
			err = fmt.Errorf("found more data after the %s that the header declares; save one array to a file", input.Plural(a.total, "value", "values"))
		}
		return nil, err
	}
	count := int(min(int64(most), int64(arrayChunk/a.Size), a.total-a.done))
	n, err := io.ReadFull(a.from, a.raw[:count*a.Size])
	a.done += int64(n / a.Size)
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
		n -= len(raw) / a.Size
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
	a.values = slices.Grow(a.values[:0], len(raw)/a.Size)[:len(raw)/a.Size]
	a.Convert(a.values, raw)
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

// nextText returns one element of an array of strings.
func (a *array) nextText() ([]byte, error) {
	raw, err := a.read(1)
	if err != nil || a.Kind == 'S' {
		return input.MendLegacy(bytes.TrimRight(raw, "\x00")), err
	}
	var text []byte
	for unit := range slices.Chunk(raw, 4) {
		if a.BigEndian {
			slices.Reverse(unit)
		}
		text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(unit)))
	}
	return bytes.TrimRight(text, "\x00"), nil
}
