package kernel

import "unsafe"

// The kernels in this file work on several dense columns at once, so that each
// number that they load serves several multiplications.

const (
	// A tile's sums, columns and one vector fill AVX2's sixteen registers. The assembly is
	// written for these shapes.
	tileColumns, tileVectors = 3, 4
	// combineColumns are added to a vector for one load and store of it.
	combineColumns = 4
	// panel is how many rows are worked on at a time. That many of a few columns stay
	// in the first-level cache, and of dozens of vectors in the second.
	panel = 1024
	// PerTiledValue is about the nanoseconds of one multiplication in a tile.
	PerTiledValue = 0.08
)

// A Tile holds the products of some columns with some vectors.
type Tile [tileColumns][tileVectors]float64

// DotTile sets sums[c][v] to the product of the first n elements of x[c] and y[v].
func DotTile(x *[tileColumns][]float64, y *[tileVectors][]float64, n int, sums *Tile) {
	tile(x, y, 0, n, sums)
}

// tile is DotTile for the elements from ≤ i < to.
func tile[T uint8 | float32 | float64](x *[tileColumns][]T, y *[tileVectors][]float64, from, to int, sums *Tile) {
	end := from + head(to-from, 4)
	if end == from {
		*sums = Tile{}
	} else {
		var columns [tileColumns]unsafe.Pointer
		var vectors [tileVectors]*float64
		for c := range x {
			columns[c] = unsafe.Pointer(&x[c][from:end][0])
		}
		for v := range y {
			vectors[v] = &y[v][from:end][0]
		}
		switch unsafe.Sizeof(T(0)) {
		case 1:
			tileU8(&columns, &vectors, end-from, sums)
		case 4:
			tileF32(&columns, &vectors, end-from, sums)
		default:
			tileF64(&columns, &vectors, end-from, sums)
		}
	}
	for c := 0; end < to && c < tileColumns; c++ {
		for v := range y {
			sums[c][v] += dot(x[c][end:to], y[v][end:to])
		}
	}
}

// combine adds a[c]·x[c] to y, for the elements from ≤ i < to.
func combine[T uint8 | float32 | float64](a *[combineColumns]float64, x *[combineColumns][]T, y []float64, from, to int) {
	end := from + head(to-from, 8)
	if end > from {
		var columns [combineColumns]unsafe.Pointer
		for c := range x {
			columns[c] = unsafe.Pointer(&x[c][from:end][0])
		}
		first := &y[from:end][0]
		switch unsafe.Sizeof(T(0)) {
		case 1:
			combineU8(a, &columns, first, end-from)
		case 4:
			combineF32(a, &columns, first, end-from)
		default:
			combineF64(a, &columns, first, end-from)
		}
	}
	for c := 0; end < to && c < combineColumns; c++ {
		axpy(a[c], x[c][end:to], y[end:to])
	}
}

// denseWidth returns the bytes in each value of a plain dense column, and 0 for others.
func (c *Column) denseWidth() int {
	switch {
	case len(c.Index) > 0:
		return 0
	case len(c.F64) > 0:
		return 8
	case len(c.F32) > 0:
		return 4
	}
	return min(len(c.U8), 1)
}

// alike returns how many columns at the front are plain, dense and of one type.
func alike(columns []*Column) (count, width int) {
	width = columns[0].denseWidth()
	for width > 0 && count < len(columns) && columns[count].denseWidth() == width {
		count++
	}
	return count, width
}

func bytesOf(c *Column) []uint8     { return c.U8 }
func singlesOf(c *Column) []float32 { return c.F32 }
func doublesOf(c *Column) []float64 { return c.F64 }

// Products sets out[j·len(vectors) + v] to the product of column j with vector v.
func Products(columns []*Column, vectors [][]float64, out []float64) {
	if len(vectors) == 1 {
		sparseProducts(columns, vectors, out)
		return
	}
	for len(columns) > 0 {
		count, width := alike(columns)
		switch batcher, batched := columns[0].Coding.(Batcher); {
		case batched:
			count = batcher.Products(columns, vectors, out)
		case count < 2: // a tile would be mostly padding
			count = 1
			separateProducts(columns[0], vectors, out)
		case width == 1:
			tiledProducts(columns[:count], bytesOf, vectors, out)
		case width == 4:
			tiledProducts(columns[:count], singlesOf, vectors, out)
		default:
			tiledProducts(columns[:count], doublesOf, vectors, out)
		}
		columns, out = columns[count:], out[count*len(vectors):]
	}
}

func separateProducts(c *Column, vectors [][]float64, out []float64) {
	if c.Coding != nil {
		c.View(func(plain *Column) { separateProducts(plain, vectors, out) })
		return
	}
	for v, vector := range vectors {
		out[v] = c.Dot(vector)
	}
}

// tiledProducts pads the last tiles with repeats, whose sums it ignores.
func tiledProducts[T uint8 | float32 | float64](columns []*Column, values func(*Column) []T, vectors [][]float64, out []float64) {
	rows, width := columns[0].Len(), len(vectors)
	clear(out[:len(columns)*width])
	var x [tileColumns][]T
	var y [tileVectors][]float64
	var sums Tile
	for top := 0; top < rows; top += panel {
		for j := 0; j < len(columns); j += tileColumns {
			for c := range x {
				x[c] = values(columns[min(j+c, len(columns)-1)])
			}
			for first := 0; first < width; first += tileVectors {
				for v := range y {
					y[v] = vectors[min(first+v, width-1)]
				}
				tile(&x, &y, top, min(top+panel, rows), &sums)
				for c := range min(tileColumns, len(columns)-j) {
					for v := range min(tileVectors, width-first) {
						out[(j+c)*width+first+v] += columns[j+c].Scale * sums[c][v]
					}
				}
			}
		}
	}
}

// Combine adds coef[j·len(vectors) + v] times column j to vector v.
func Combine(columns []*Column, coef []float64, vectors [][]float64) {
	rows := len(vectors[0])
	var long []band
	for first := 0; first < len(columns); {
		columns, coef := columns[first:], coef[first*len(vectors):]
		prefetchAhead(columns)
		count, width := alike(columns[:min(combineColumns, len(columns))])
		switch batcher, batched := columns[0].Coding.(Batcher); {
		case batched:
			count = batcher.Combine(columns, coef, vectors)
		case columns[0].long(rows):
			count, long = 1, append(long, band{place: first})
		case count < combineColumns:
			count = 1
			addToEach(columns[0], coef, vectors)
		case width == 1:
			combineAlike(columns, bytesOf, coef, vectors)
		case width == 4:
			combineAlike(columns, singlesOf, coef, vectors)
		default:
			combineAlike(columns, doublesOf, coef, vectors)
		}
		first += count
	}
	eachBand(columns, long, rows, func(j int, part *Column) { addToEach(part, coef[j*len(vectors):], vectors) })
}

func addToEach(c *Column, coef []float64, vectors [][]float64) {
	if c.Coding != nil && len(vectors) > 1 {
		c.View(func(plain *Column) { addToEach(plain, coef, vectors) })
		return
	}
	for v, vector := range vectors {
		if coef[v] != 0 {
			c.AddTo(vector, coef[v])
		}
	}
}

// combineAlike is Combine for the first combineColumns columns.
func combineAlike[T uint8 | float32 | float64](columns []*Column, values func(*Column) []T, coef []float64, vectors [][]float64) {
	var x [combineColumns][]T
	for c := range x {
		x[c] = values(columns[c])
	}
	rows, step := len(x[0]), panel
	if len(vectors) == 1 { // nothing is used twice
		step = rows
	}
	for top := 0; top < rows; top += step {
		for v, vector := range vectors {
			var a [combineColumns]float64
			for c := range a {
				a[c] = coef[c*len(vectors)+v] * columns[c].Scale
			}
			combine(&a, &x, vector, top, min(top+step, rows))
		}
	}
}

// AddRows adds a[i] times row i to y. The rows are as long as y, and stride apart in values.
func AddRows[T uint8 | float32 | float64](y []float64, values []T, stride int, a []float32) {
	var rows [combineColumns][]T
	var factors [combineColumns]float64
	i := 0
	for ; i+combineColumns <= len(a); i += combineColumns {
		for k := range rows {
			rows[k], factors[k] = values[(i+k)*stride:], float64(a[i+k])
		}
		combine(&factors, &rows, y, 0, len(y))
	}
	for ; i < len(a); i++ {
		axpy(float64(a[i]), values[i*stride:][:len(y)], y)
	}
}

// SubtractRows subtracts a[k]·rows[k][i] from y[i], for from ≤ i < to.
func SubtractRows(y []float64, rows [][]float64, a []float64, from, to int) {
	for ; len(rows) >= combineColumns; rows, a = rows[combineColumns:], a[combineColumns:] {
		combine(&[combineColumns]float64{-a[0], -a[1], -a[2], -a[3]}, (*[combineColumns][]float64)(rows), y, from, to)
	}
	for k, row := range rows {
		Axpy(-a[k], row[from:to], y[from:])
	}
}
