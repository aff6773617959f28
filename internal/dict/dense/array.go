package dense

import (
	"hash/crc32"
	"math"
	"unsafe"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A value is a type that a kernel.Column holds. An array's elements are given in the
// narrowest that loses nothing.
type value interface{ uint8 | float32 | float64 }

func sizeOf[T value]() int { return int(unsafe.Sizeof(T(0))) }

func columnOf[T value](values []T) kernel.Column {
	column := kernel.Column{Scale: 1}
	switch values := any(values).(type) {
	case []uint8:
		column.U8 = values
	case []float32:
		column.F32 = values
	case []float64:
		column.F64 = values
	}
	return column
}

// A shape says how an array's elements lie.
type shape struct {
	rows, features int
	fortran        bool // whether the columns lie one after another, and not the rows
	size           int  // of an element where it lies
	inMemory       bool
}

func (s shape) bytes() int64 { return int64(s.rows) * int64(s.features) * int64(s.size) }

// perRead returns about the nanoseconds to start a read: a system call, or a short copy.
func (s shape) perRead() float64 {
	const perCopy = 20
	if s.inMemory {
		return perCopy
	}
	return dict.PerRead
}

// readsThrough reports whether so many unwanted elements are copied sooner than a read is started.
func (s shape) readsThrough(gap int) bool {
	const fileGap, memoryGap = 2 << 10, 128
	if s.inMemory {
		return gap*s.size < memoryGap
	}
	return gap*s.size < fileGap
}

// An array gives its elements in the order in which they lie. It is safe for concurrent use.
type array[T value] struct {
	shape
	// read fills dst with the elements from the at-th on.
	read func(dst []T, at int64) error
	// changed is the error for elements that are no longer what they were.
	changed error
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum[T value | uint32 | uint64](values []T) uint32 {
	return crc32.Checksum(kernel.Bytes(values), castagnoli)
}

// isNonzero returns 1 or 0 without a branch, which would be mispredicted all through an image.
func isNonzero(v float64) int {
	if math.Float64bits(v)<<1 != 0 {
		return 1
	}
	return 0
}
