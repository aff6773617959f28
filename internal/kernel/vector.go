//go:build amd64 || arm64

package kernel

import "unsafe"

// The vector kernels, in assembly for each processor. Every n below is a positive
// multiple of its kernel's step, which its caller passes to head.

//go:noescape
func dotF64(x, y *float64, n int) float64

//go:noescape
func dotF32(x *float32, y *float64, n int) float64

//go:noescape
func dotU8(x *uint8, y *float64, n int) float64

//go:noescape
func axpyF64(a float64, x, y *float64, n int)

//go:noescape
func axpyF32(a float64, x *float32, y *float64, n int)

//go:noescape
func axpyU8(a float64, x *uint8, y *float64, n int)

//go:noescape
func convertU8(dst *float32, a float32, src *uint8, n int)

//go:noescape
func convertF32(dst *float32, a float64, src *float32, n int)

//go:noescape
func convertF64(dst *float32, a float64, src *float64, n int)

//go:noescape
func dot32(x, y *float32, n int) float32

//go:noescape
func dot32x4(x, y *float32, stride, n int, sums *[4]float32)

//go:noescape
func axpy32(a float32, x, y *float32, n int)

//go:noescape
func gather8(index *uint32, value *float32, x *[Lanes]float32, n int, sums *[Lanes]float32)

//go:noescape
func markReaching(x *float32, a float32, u *float32, b float32, v *float32, level float32, n int, out *uint64)

//go:noescape
func addConstant(p *Packed, sums *float32, n, end int, a float32) (bytes int)

//go:noescape
func addCounts(p *Packed, sums *float32, n, end int, a float32) (bytes int)

//go:noescape
func dotU8x32(x *uint8, y *float32, n int) float32

//go:noescape
func tileF64(x *[tileColumns]unsafe.Pointer, y *[tileVectors]*float64, n int, sums *Tile)

//go:noescape
func tileF32(x *[tileColumns]unsafe.Pointer, y *[tileVectors]*float64, n int, sums *Tile)

//go:noescape
func tileU8(x *[tileColumns]unsafe.Pointer, y *[tileVectors]*float64, n int, sums *Tile)

//go:noescape
func combineF64(a *[combineColumns]float64, x *[combineColumns]unsafe.Pointer, y *float64, n int)

//go:noescape
func combineF32(a *[combineColumns]float64, x *[combineColumns]unsafe.Pointer, y *float64, n int)

//go:noescape
func combineU8(a *[combineColumns]float64, x *[combineColumns]unsafe.Pointer, y *float64, n int)

//go:noescape
func expNegative(dst, x *float64, n int, constants *float64)

//go:noescape
func log1pUnit(dst, x *float64, n int, constants *float64)

// prefetch asks for the first lines at two addresses, which need not be valid.
//
//go:noescape
func prefetch(a, b unsafe.Pointer)

//go:noescape
func sumF64(x *float64, n int) float64

//go:noescape
func mulF64(x, y *float64, n int)

//go:noescape
func blendF64(y *float64, b, a float64, x *float64, n int)

//go:noescape
func weightedDots(h, u, v *float64, n int, sums *[3]float64)

//go:noescape
func logisticRows(y, e, small, logs, r *float64, n int, one float64)

//go:noescape
func bernoulli(h, r, weights *float64, n int, floor, tiny float64)

//go:noescape
func sparseDotF64(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int)

//go:noescape
func sparseAxpyF64(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int)

//go:noescape
func sparseDotF32(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int)

//go:noescape
func sparseAxpyF32(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int)

//go:noescape
func sparseDotU8(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int)

//go:noescape
func sparseAxpyU8(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int)

//go:noescape
func callsDot(packed *byte, table *callTable, x *float64, n int) float64

//go:noescape
func callsDot4(packed *[callColumns]*byte, tables *[callColumns]callTable, x *float64, n int, sums *[callColumns]float64)

//go:noescape
func callsAdd(packed *byte, table *callTable, x *float64, n int)

//go:noescape
func callsAdd4(packed *[callColumns]*byte, tables *[callColumns]callTable, x *float64, n int)

//go:noescape
func callsDot4Single(packed *[callColumns]*byte, tables *[callColumns]singleTable, x *float32, n int, sums *[callColumns]float32)

//go:noescape
func callsTileSingle(packed *[callPair]*byte, tables *[callPair]singleTable, x *[tileVectors]*float32, n int, sums *[callPair][tileVectors]float32)

//go:noescape
func callsAdd4Single(packed *[callColumns]*byte, tables *[callColumns]singleTable, x *float32, n int)
