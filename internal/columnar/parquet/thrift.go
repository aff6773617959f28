package parquet

import (
	"iter"
	"math"
)

// A wireType is a type of Thrift's compact protocol, in which the footer and the headers of
// pages are written.
type wireType uint8

// A field that is a boolean has its value in its type.
const (
	wireStop wireType = iota
	wireTrue
	wireFalse
	wireByte
	wireInt16
	wireInt32
	wireInt64
	wireDouble
	wireBinary
	wireList
	wireSet
	wireMap
	wireStruct
	wireUUID
)

const (
	// longList in a list's header says that its length follows.
	longList = 15
	// deepest bounds the recursion over nested values and over the schema. Sound files need
	// a few levels, and a column's definition level must fit in a byte.
	deepest = 100
)

// A field is the header of one value of a struct.
type field struct {
	id   int
	wire wireType
}

func (s *stream) varint() (value uint64) {
	for shift := 0; shift < 64; shift += 7 {
		b := s.byte()
		value |= uint64(b&0x7F) << shift
		if b < 0x80 {
			return value
		}
	}
	s.fail(damage("an integer has more than 64 bits"))
	return 0
}

// zigzag maps 0, 1, 2, 3... to 0, -1, 1, -2...
func zigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

// expect fails unless a type is within a range of those that are laid out alike.
func (s *stream) expect(found, least, most wireType) {
	if found < least || found > most {
		s.fail(damagef("a value has Thrift's type %d, expected %d", found, most))
	}
}

func (s *stream) integer(f field) int64 {
	s.expect(f.wire, wireInt16, wireInt64)
	return zigzag(s.varint())
}

// count reads an integer of 32 bits that cannot be negative.
func (s *stream) count(f field) int {
	value := s.integer(f)
	if value < 0 || value > math.MaxInt32 {
		s.fail(damagef("a count is %d, expected 0 to %d", value, math.MaxInt32))
		return 0
	}
	return int(value)
}

// length starts a string, whose bytes the caller must read or discard.
func (s *stream) length(f field) int64 {
	s.expect(f.wire, wireBinary, wireBinary)
	length := s.varint()
	if !s.has(length) {
		return 0
	}
	return int64(length)
}

// list starts a list. Its count is no more than the bytes that are left.
func (s *stream) list(f field) (count int64, element field) {
	s.expect(f.wire, wireList, wireSet)
	header := s.byte()
	length := uint64(header >> 4)
	if length == longList {
		length = s.varint()
	}
	if !s.has(length) {
		return 0, field{}
	}
	return int64(length), field{wire: wireType(header & 15)}
}

// fields goes through a struct, and skips each value that the caller does not read.
func (s *stream) fields(of field) iter.Seq[field] {
	return func(yield func(field) bool) {
		s.expect(of.wire, wireStruct, wireStruct)
		for f := s.nextField(field{}); f.wire != wireStop; f = s.nextField(f) {
			start := s.offset
			if !yield(f) {
				return
			}
			if s.offset == start {
				s.skip(f, 0)
			}
		}
	}
}

// nextField reads a header, whose id is mostly a step from that of the one before.
func (s *stream) nextField(before field) field {
	header := s.byte()
	step := int(header >> 4)
	f := field{id: before.id + step, wire: wireType(header & 15)}
	if step == 0 && f.wire != wireStop {
		f.id = int(zigzag(s.varint()))
	}
	return f
}

func (s *stream) skip(f field, depth int) {
	if depth > deepest {
		s.fail(damagef("values are nested more than %d deep", deepest))
		return
	}
	switch f.wire {
	case wireTrue, wireFalse:
	case wireByte:
		s.discard(1)
	case wireInt16, wireInt32, wireInt64:
		s.varint()
	case wireDouble:
		s.discard(8)
	case wireUUID:
		s.discard(16)
	case wireBinary:
		s.discard(s.varint())
	case wireList, wireSet:
		count, element := s.list(f)
		for ; count > 0 && s.err == nil; count-- {
			s.skipElement(element.wire, depth+1)
		}
	case wireMap:
		s.skipMap(depth + 1)
	case wireStruct:
		for inner := s.nextField(field{}); inner.wire != wireStop; inner = s.nextField(inner) {
			s.skip(inner, depth+1)
		}
	default:
		s.fail(damagef("a value has type %d, which Thrift does not have", f.wire))
	}
}

// skipElement skips a value of a list or a map, where a boolean takes a byte.
func (s *stream) skipElement(wire wireType, depth int) {
	if wire == wireTrue || wire == wireFalse {
		wire = wireByte
	}
	s.skip(field{wire: wire}, depth)
}

func (s *stream) skipMap(depth int) {
	count := s.varint()
	if count == 0 {
		return
	}
	types := s.byte()
	for ; count > 0 && s.err == nil; count-- {
		s.skipElement(wireType(types>>4), depth)
		s.skipElement(wireType(types&15), depth)
	}
}
