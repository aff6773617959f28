package kernel

import (
	"bytes"
	"math/rand/v2"
	"testing"
	"unsafe"
)

const (
	// regionBytes is a multiple of every size of page.
	regionBytes = 1 << 16
	// marginBytes is the most that a kernel loads or stores in a step.
	marginBytes = 128
	// marginByte makes a NaN of either precision.
	marginByte = 0xff
)

// An arena hands out arrays that catch a kernel which strays. One end of each touches a
// page that faults. Beyond the other lies a margin, which spoils any result that reads it,
// and is checked for writes.
type arena struct {
	*rand.Rand
	t *testing.T
	// atStart says which end touches the page.
	atStart bool
	regions [][]byte
	// margins has one for each region in use.
	margins [][]byte
}

// eachEnd runs a check with the faulting page before the arrays, and then after them.
func eachEnd(t *testing.T, check func(a *arena)) {
	for _, atStart := range []bool{true, false} {
		a := &arena{Rand: rand.New(rand.NewPCG(1, 2)), t: t, atStart: atStart}
		check(a)
		a.release()
	}
}

// release checks the margins, and takes all arrays back.
func (a *arena) release() {
	for i, margin := range a.margins {
		if bytes.Count(margin, []byte{marginByte}) != len(margin) {
			a.t.Fatalf("something was written beside array %d", i)
		}
	}
	a.margins = a.margins[:0]
}

func (a *arena) take(size int) []byte {
	if len(a.margins) == len(a.regions) {
		a.regions = append(a.regions, fencedRegion(a.t))
	}
	region := a.regions[len(a.margins)]
	from, marginFrom := regionBytes-size, regionBytes-size-marginBytes
	if a.atStart {
		from, marginFrom = 0, size
	}
	margin := region[marginFrom : marginFrom+marginBytes]
	for i := range margin {
		margin[i] = marginByte
	}
	a.margins = append(a.margins, margin)
	return region[from : from+size]
}

// guarded returns n random values: normal ones, or any byte for a type of integers.
func guarded[T Number | uint64](a *arena, n int) []T {
	values := View[T](a.take(n * int(unsafe.Sizeof(T(0)))))
	integers := T(1)/2 == 0
	for i := range values {
		if integers {
			values[i] = T(a.IntN(256))
		} else {
			values[i] = T(a.NormFloat64())
		}
	}
	return values
}
