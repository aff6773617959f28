package parquet

import (
	"encoding/binary"
	"fmt"
	"math"
)

// An encoding is how the values or the levels of a page are laid out.
type encoding int

const (
	plain           encoding = 0
	plainDictionary encoding = 2 // the older name of rleDictionary
	rle             encoding = 3
	deltaIntegers   encoding = 5 // DELTA_BINARY_PACKED
	deltaLengths    encoding = 6 // DELTA_LENGTH_BYTE_ARRAY
	deltaPrefixes   encoding = 7 // DELTA_BYTE_ARRAY
	rleDictionary   encoding = 8
	streamSplit     encoding = 9 // BYTE_STREAM_SPLIT
)

const errValues = damage("its values are fewer than its header declares, or malformed")

// A valueReader decodes the values of one page, which leave out its nulls. Whatever the
// encoding, values of a fixed size come out as PLAIN lays them out, so that each type needs
// one conversion and not one for each encoding.
type valueReader struct {
	format
	encoding   encoding
	work       *workspace
	dictionary *dictionary

	// data has the bytes of the values that are to come.
	data []byte
	// runs has booleans, or places in the dictionary.
	runs hybrid
	// integers has values, or their lengths. prefixes has how much each shares with previous.
	integers, prefixes delta
	previous           []byte
	// taken counts the values that were read from split streams.
	taken int
}

// suitsEncoding reports whether values of this type are read in an encoding.
func (f format) suitsEncoding(e encoding) bool {
	switch e {
	case plain:
		return true
	case rleDictionary:
		return f.physical != booleanType
	case rle:
		return f.physical == booleanType
	case deltaIntegers:
		return f.isInteger()
	case deltaLengths:
		return f.physical == bytesType
	case deltaPrefixes:
		return f.isBytes()
	case streamSplit:
		return f.size > 1 || f.physical == fixedType
	}
	return false
}

// start prepares to read data. Most damage shows only when a value is read, since a page of
// nulls may lack even the headers of its encoding.
func (v *valueReader) start(data []byte) error {
	if !v.suitsEncoding(v.encoding) {
		return fmt.Errorf("it has encoding number %d, which is not read for values of type %s; %s", v.encoding, v.name(), rewrite)
	}
	v.data = data
	switch v.encoding {
	case plain:
		v.runs = plainBits(data)
	case rle:
		runs, _, _ := cutPrefixed(data)
		v.runs = hybrid{data: runs, width: 1}
	case rleDictionary:
		if len(data) > 0 && data[0] <= widestIndex {
			v.runs = hybrid{data: data[1:], width: int(data[0])}
		}
	case deltaIntegers:
		v.integers = newDelta(data)
	case deltaLengths:
		v.integers = newDelta(data)
		v.data = v.integers.following()
	case deltaPrefixes:
		v.prefixes = newDelta(data)
		v.integers = newDelta(v.prefixes.following())
		v.data = v.integers.following()
	case streamSplit:
		if len(data)%int(v.size) != 0 {
			return errValues
		}
	}
	return nil
}

// fixed returns the next n values of a fixed size, which are valid until the next call.
func (v *valueReader) fixed(n int) ([]byte, error) {
	raw := v.work.scratch[:n*int(v.size)]
	var sound bool
	switch {
	case v.physical == booleanType:
		sound = v.readBooleans(raw)
	case v.encoding == plain:
		raw, v.data, sound = cut(v.data, int64(len(raw)))
	case v.encoding == rleDictionary:
		indices := v.work.indices[:n]
		sound = v.runs.read(indices) && v.dictionary.gather(raw, indices, int(v.size))
	case v.encoding == deltaIntegers:
		sound = v.readIntegers(raw)
	case v.encoding == deltaPrefixes:
		sound = v.readPrefixed(raw)
	case v.encoding == streamSplit:
		sound = v.readStreams(raw, n)
	}
	if !sound {
		return nil, errValues
	}
	return raw, nil
}

func (v *valueReader) readBooleans(dst []byte) bool {
	truths := v.work.indices[:len(dst)]
	if !v.runs.read(truths) {
		return false
	}
	for i, truth := range truths {
		dst[i] = byte(truth & 1)
	}
	return true
}

func (v *valueReader) readIntegers(dst []byte) bool {
	for ; len(dst) > 0; dst = dst[v.size:] {
		value, sound := v.integers.next()
		switch {
		case !sound:
			return false
		case v.physical == int32Type:
			binary.LittleEndian.PutUint32(dst, uint32(value))
		default:
			binary.LittleEndian.PutUint64(dst, uint64(value))
		}
	}
	return true
}

func (v *valueReader) readPrefixed(dst []byte) bool {
	for ; len(dst) > 0; dst = dst[v.size:] {
		value, sound := v.nextPrefixed()
		if !sound || len(value) != int(v.size) {
			return false
		}
		copy(dst, value)
	}
	return true
}

// readStreams joins n values, whose k-th bytes are in the k-th stream.
func (v *valueReader) readStreams(dst []byte, n int) bool {
	size := int(v.size)
	length := len(v.data) / size
	if n > length-v.taken {
		return false
	}
	stream := func(k int) []byte { return v.data[k*length+v.taken:][:n] }
	k := 0
	// Four streams at a time need a quarter of the stores.
	for ; k+4 <= size; k += 4 {
		a, b, c, d := stream(k), stream(k+1), stream(k+2), stream(k+3)
		for i := range a {
			word := uint32(a[i]) | uint32(b[i])<<8 | uint32(c[i])<<16 | uint32(d[i])<<24
			binary.LittleEndian.PutUint32(dst[i*size+k:], word)
		}
	}
	for ; k < size; k++ {
		for i, b := range stream(k) {
			dst[i*size+k] = b
		}
	}
	v.taken += n
	return true
}

// variable returns the next value of a BYTE_ARRAY, which is valid until the next call.
func (v *valueReader) variable() (value []byte, err error) {
	var sound bool
	switch v.encoding {
	case plain:
		value, v.data, sound = cutPrefixed(v.data)
	case rleDictionary:
		index := v.work.indices[:1]
		if v.runs.read(index) {
			value, sound = v.dictionary.lookUp(index[0])
		}
	case deltaLengths:
		value, sound = v.nextSuffix()
	case deltaPrefixes:
		value, sound = v.nextPrefixed()
	}
	if !sound {
		return nil, errValues
	}
	if v.meaning == decimal && (len(value) == 0 || len(value) > longestDecimal) {
		return nil, damagef("a decimal has %d bytes, expected 1 to %d", len(value), longestDecimal)
	}
	return value, nil
}

func (v *valueReader) nextSuffix() (suffix []byte, sound bool) {
	length, sound := v.integers.next()
	if !sound {
		return nil, false
	}
	suffix, v.data, sound = cut(v.data, length&math.MaxUint32)
	return suffix, sound
}

// nextPrefixed never allocates: previous has room for the whole page, and no value is longer
// than all the suffixes together.
func (v *valueReader) nextPrefixed() ([]byte, bool) {
	length, hasPrefix := v.prefixes.next()
	prefix, _, isShared := cut(v.previous, length&math.MaxUint32)
	suffix, hasSuffix := v.nextSuffix()
	v.previous = append(prefix, suffix...)
	return v.previous, hasPrefix && isShared && hasSuffix
}
