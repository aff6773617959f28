package stream

import (
	"fmt"

	"github.com/dass-lasso/dass/colstore"
)

// Arguments are checked once, before any work. The kernels check no bounds, and
// a shared sweep must not fail for one caller's mistake.

func (s *Streamer) checkArrays(arrays []*Array) error {
	for i, a := range arrays {
		if a == nil || a.size != s.info.Features {
			return fmt.Errorf("array %d does not have an element for each of %d features; make it with NewArray", i, s.info.Features)
		}
	}
	return nil
}

func (s *Streamer) checkProducts(vectors []colstore.Column, out []*Array) error {
	if len(vectors) != len(out) {
		return fmt.Errorf("got %d arrays for the products of %d vectors", len(out), len(vectors))
	}
	for i := range vectors {
		if err := checkVector(&vectors[i], s.info.Rows); err != nil {
			return fmt.Errorf("vector %d: %w", i, err)
		}
	}
	return s.checkArrays(out)
}

func checkVector(v *colstore.Column, rows int) error {
	want := len(v.Index)
	if v.Dense() {
		want = rows
	}
	for _, count := range []int{len(v.U8), len(v.F32), len(v.F64)} {
		if count != 0 && count != want {
			return fmt.Errorf("it has %d values for %d rows", count, want)
		}
	}
	for k, i := range v.Index {
		if int64(i) >= int64(rows) || k > 0 && i <= v.Index[k-1] {
			return fmt.Errorf("its rows must ascend and stay below %d", rows)
		}
	}
	return nil
}
