//go:build !amd64 && !arm64

package kernel

import "unsafe"

// Without vector kernels head returns 0, so nothing below is reached.
const (
	hasSIMD = false
	absent  = "kernel: no vector kernels on this processor"
)

func dotF64(x, y *float64, n int) float64                     { panic(absent) }
func dotF32(x *float32, y *float64, n int) float64            { panic(absent) }
func dotU8(x *uint8, y *float64, n int) float64               { panic(absent) }
func axpyF64(a float64, x, y *float64, n int)                 { panic(absent) }
func axpyF32(a float64, x *float32, y *float64, n int)        { panic(absent) }
func axpyU8(a float64, x *uint8, y *float64, n int)           { panic(absent) }
func convertU8(dst *float32, a float32, src *uint8, n int)    { panic(absent) }
func convertF32(dst *float32, a float64, src *float32, n int) { panic(absent) }
func convertF64(dst *float32, a float64, src *float64, n int) { panic(absent) }
func dot32(x, y *float32, n int) float32                      { panic(absent) }
func dot32x4(x, y *float32, stride, n int, sums *[4]float32)  { panic(absent) }
func axpy32(a float32, x, y *float32, n int)                  { panic(absent) }
func gather8(index *uint32, value *float32, x *[Lanes]float32, n int, sums *[Lanes]float32) {
	panic(absent)
}
func markReaching(x *float32, a float32, u *float32, b float32, v *float32, level float32, n int, out *uint64) {
	panic(absent)
}
func addConstant(p *Packed, sums *float32, n, end int, a float32) (bytes int) {
	panic(absent)
}
func addCounts(p *Packed, sums *float32, n, end int, a float32) (bytes int) {
	panic(absent)
}
func dotU8x32(x *uint8, y *float32, n int) float32 { panic(absent) }
func tileF64(x *[tileColumns]unsafe.Pointer, y *[tileVectors]*float64, n int, sums *Tile) {
	panic(absent)
}
func tileF32(x *[tileColumns]unsafe.Pointer, y *[tileVectors]*float64, n int, sums *Tile) {
	panic(absent)
}
func tileU8(x *[tileColumns]unsafe.Pointer, y *[tileVectors]*float64, n int, sums *Tile) {
	panic(absent)
}
func combineF64(a *[combineColumns]float64, x *[combineColumns]unsafe.Pointer, y *float64, n int) {
	panic(absent)
}
func combineF32(a *[combineColumns]float64, x *[combineColumns]unsafe.Pointer, y *float64, n int) {
	panic(absent)
}
func combineU8(a *[combineColumns]float64, x *[combineColumns]unsafe.Pointer, y *float64, n int) {
	panic(absent)
}
func expNegative(dst, x *float64, n int, constants *float64) { panic(absent) }
func log1pUnit(dst, x *float64, n int, constants *float64)   { panic(absent) }

// prefetch is only a hint, and does nothing here.
func prefetch(a, b unsafe.Pointer) {}

func sumF64(x *float64, n int) float64                               { panic(absent) }
func mulF64(x, y *float64, n int)                                    { panic(absent) }
func blendF64(y *float64, b, a float64, x *float64, n int)           { panic(absent) }
func weightedDots(h, u, v *float64, n int, sums *[3]float64)         { panic(absent) }
func logisticRows(y, e, small, logs, r *float64, n int, one float64) { panic(absent) }
func bernoulli(h, r, weights *float64, n int, floor, tiny float64)   { panic(absent) }

func sparseDotF64(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int) {
	panic(absent)
}

func sparseAxpyF64(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int) {
	panic(absent)
}

func sparseDotF32(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int) {
	panic(absent)
}

func sparseAxpyF32(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int) {
	panic(absent)
}

func sparseDotU8(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int) {
	panic(absent)
}

func sparseAxpyU8(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int) {
	panic(absent)
}

func callsDot(packed *byte, table *callTable, x *float64, n int) float64 {
	panic(absent)
}

func callsDot4(packed *[callColumns]*byte, tables *[callColumns]callTable, x *float64, n int, sums *[callColumns]float64) {
	panic(absent)
}

func callsAdd(packed *byte, table *callTable, x *float64, n int) {
	panic(absent)
}

func callsAdd4(packed *[callColumns]*byte, tables *[callColumns]callTable, x *float64, n int) {
	panic(absent)
}

func callsDot4Single(packed *[callColumns]*byte, tables *[callColumns]singleTable, x *float32, n int, sums *[callColumns]float32) {
	panic(absent)
}

func callsTileSingle(packed *[callPair]*byte, tables *[callPair]singleTable, x *[tileVectors]*float32, n int, sums *[callPair][tileVectors]float32) {
	panic(absent)
}

func callsAdd4Single(packed *[callColumns]*byte, tables *[callColumns]singleTable, x *float32, n int) {
	panic(absent)
}
