package kernel

// The products of Calls in single precision, which are two to four times as fast.

const (
	// A vector kernel sums in at least eight lanes, so no float32 sum over singlePiece rows has
	// more than SingleTerms terms, which is within SweepTerms. The pieces are added in float64.
	singlePiece = 4096
	SingleTerms = singlePiece/8 + 8
	// A tile is callPair columns by tileVectors vectors. Over tilePiece rows its vectors
	// stay in the first-level cache, for tileBlock columns in turn.
	callPair, tilePiece, tileBlock = 2, 1024, 16
)

// A singleTable is a callTable in single precision.
type singleTable [4]float32

func (c *Calls) singleTable(a float64) singleTable {
	return singleTable{0, float32(a), float32(2 * a), float32(a * c.Mean)}
}

// Calls sets the products of all the features at hand, where at returns the k-th.
func (s *Sweep) Calls(at func(k int) Calls) {
	var block [tileBlock]Calls
	for first, features := 0, len(s.Out[0]); first < features; first += tileBlock {
		count := min(tileBlock, features-first)
		for k := range count {
			block[k] = at(first + k)
		}
		s.sums = Resize(s.sums, count*s.count)
		SingleProducts(block[:count], s.each, s.sums)
		for v, out := range s.Out {
			for k := range count {
				out[first+k] = float32(s.sums[k*s.count+v] / s.Unit)
			}
		}
	}
}

// SingleProducts sets out[j·len(vectors) + v] to the product of column j with vector v.
func SingleProducts(columns []Calls, vectors [][]float32, out []float64) {
	width := len(vectors)
	clear(out[:len(columns)*width])
	done := head(columns[0].Rows, callStep)
	for j := 0; j < len(columns) && done > 0; j += tileBlock {
		block, v := columns[j:min(j+tileBlock, len(columns))], 0
		for ; width-v > 1; v += tileVectors { // a tile that is half padding is still as fast
			addSingleTiles(block, vectors[v:min(v+tileVectors, width)], done, out[j*width+v:], width)
		}
		if v < width {
			addSingleProducts(block, vectors[v][:done], out[j*width+v:], width)
		}
	}
	for j := 0; j < len(columns) && done < columns[0].Rows; j++ {
		for v, vector := range vectors {
			out[j*width+v] += columns[j].singleRest(vector, done)
		}
	}
}

// singleRest returns the product over the rows from a multiple of 4 on.
func (c *Calls) singleRest(x []float32, from int) float64 {
	table, packed := c.table(1), c.Packed[from/4:]
	var even, odd float64
	for x = x[from:c.Rows]; len(x) >= 4; packed, x = packed[1:], x[4:] {
		codes := packed[0]
		even += table[codes&3]*float64(x[0]) + table[codes>>4&3]*float64(x[2])
		odd += table[codes>>2&3]*float64(x[1]) + table[codes>>6]*float64(x[3])
	}
	for i, v := range x {
		even += table[CallAt(packed, i)] * float64(v)
	}
	return even + odd
}

// addSingleProducts adds to out[j·stride]. It pads the last group with repeats.
func addSingleProducts(columns []Calls, x []float32, out []float64, stride int) {
	var first [callColumns]*byte
	var tables [callColumns]singleTable
	var sums [callColumns]float32
	for top := 0; top < len(x); top += singlePiece {
		rows := min(singlePiece, len(x)-top)
		for j := 0; j < len(columns); j += callColumns {
			for c := range first {
				column := &columns[min(j+c, len(columns)-1)]
				first[c], tables[c] = &column.Packed[top/4 : (top+rows)/4][0], column.singleTable(1)
			}
			callsDot4Single(&first, &tables, &x[top], rows, &sums)
			for c := range min(callColumns, len(columns)-j) {
				out[(j+c)*stride] += float64(sums[c])
			}
		}
	}
}

// addSingleTiles adds to out[j·stride + v], for up to tileVectors vectors.
func addSingleTiles(columns []Calls, vectors [][]float32, length int, out []float64, stride int) {
	var first [callPair]*byte
	var tables [callPair]singleTable
	var x [tileVectors]*float32
	var sums [callPair][tileVectors]float32
	for top := 0; top < length; top += tilePiece {
		rows := min(tilePiece, length-top)
		for v := range x {
			x[v] = &vectors[min(v, len(vectors)-1)][top : top+rows][0]
		}
		for j := 0; j < len(columns); j += callPair {
			for c := range first {
				column := &columns[min(j+c, len(columns)-1)]
				first[c], tables[c] = &column.Packed[top/4 : (top+rows)/4][0], column.singleTable(1)
			}
			callsTileSingle(&first, &tables, &x, rows, &sums)
			for c := range min(callPair, len(columns)-j) {
				for v := range vectors {
					out[(j+c)*stride+v] += float64(sums[c][v])
				}
			}
		}
	}
}

// singleCombine adds a[j] times column j to x.
func singleCombine(columns []Calls, a []float64, x []float32) {
	var first [callColumns]*byte
	var tables [callColumns]singleTable
	done := head(len(x), callStep)
	for top := 0; top < done; top += singlePiece {
		rows := min(singlePiece, done-top)
		for j := 0; j < len(columns); j += callColumns {
			tables = [callColumns]singleTable{} // which pads the last group
			for c := range first {
				column := &columns[min(j+c, len(columns)-1)]
				first[c] = &column.Packed[top/4 : (top+rows)/4][0]
				if j+c < len(columns) {
					tables[c] = column.singleTable(a[j+c])
				}
			}
			callsAdd4Single(&first, &tables, &x[top], rows)
		}
	}
	for j := 0; j < len(columns) && done < len(x); j++ {
		table, packed := columns[j].singleTable(a[j]), columns[j].Packed[done/4:]
		for i := range x[done:] {
			x[done+i] += table[CallAt(packed, i)]
		}
	}
}

var roughCalls = RoughKernels{
	Group: roughGroup,
	Products: func(columns []Coding, x []float32, out []float64) {
		var group [roughGroup]Calls
		SingleProducts(appendCalls(group[:0], columns), [][]float32{x}, out)
	},
	Combine: func(columns []Coding, a []float64, x []float32) {
		var group [roughGroup]Calls
		singleCombine(appendCalls(group[:0], columns), a, x)
	},
}

func appendCalls(calls []Calls, columns []Coding) []Calls {
	for _, c := range columns {
		calls = append(calls, *c.(*Calls))
	}
	return calls
}
