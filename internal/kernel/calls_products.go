package kernel

// The kernels in this file look each call up in its column's table, so a missing one
// costs no more than another.

const (
	// callStep rows are one 32-bit word of calls.
	callStep = 16
	// callColumns share each load of a vector.
	callColumns = 4
	// callBand rows of float64 are 128 KiB, which stay in the second-level cache while
	// all columns pass. Summing by bands also keeps the rounding error of long sums small.
	callBand = 1 << 14
)

func dotCalls(packed []byte, table *callTable, x []float64) float64 {
	var sum float64
	h := head(len(x), callStep)
	if h > 0 {
		sum = callsDot(&packed[:h/4][0], table, &x[0], h)
	}
	var a, b, c, d float64
	for packed, x = packed[h/4:], x[h:]; len(x) >= 4; packed, x = packed[1:], x[4:] {
		codes := packed[0]
		a, b = a+table[codes&3]*x[0], b+table[codes>>2&3]*x[1]
		c, d = c+table[codes>>4&3]*x[2], d+table[codes>>6]*x[3]
	}
	for i, v := range x {
		a += table[CallAt(packed, i)] * v
	}
	return sum + ((a + b) + (c + d))
}

func addCalls(packed []byte, table *callTable, x []float64) {
	h := head(len(x), callStep)
	if h > 0 {
		callsAdd(&packed[:h/4][0], table, &x[0], h)
	}
	for packed, x = packed[h/4:], x[h:]; len(x) >= 4; packed, x = packed[1:], x[4:] {
		codes := packed[0]
		x[0], x[1] = x[0]+table[codes&3], x[1]+table[codes>>2&3]
		x[2], x[3] = x[2]+table[codes>>4&3], x[3]+table[codes>>6]
	}
	for i := range x {
		x[i] += table[CallAt(packed, i)]
	}
}

// leadingCalls returns the columns at the front that are Calls.
func leadingCalls(columns []*Column) []*Column {
	count := 0
	for count < len(columns) && columns[count].Calls() != nil {
		count++
	}
	return columns[:count]
}

// A callGroup is a band of up to callColumns columns, as the vector kernels take them.
type callGroup struct {
	first  [callColumns]*byte
	tables [callColumns]callTable
}

// load takes the columns from a row on, each times a[c·stride]. It returns how many of
// these rows a vector kernel can do.
func (g *callGroup) load(columns []*Column, a []float64, stride, top, rows int) (done int) {
	for c, column := range columns {
		calls := column.Calls()
		g.first[c], g.tables[c] = &calls.Packed[top/4 : PackedBytes(top+rows)][0], calls.table(a[c*stride]*column.Scale)
	}
	if len(columns) < callColumns {
		return 0
	}
	return head(rows, callStep)
}

// eachCallGroup visits a band of a vector for one group of columns after another.
func eachCallGroup(columns []*Column, vectors [][]float64, visit func(group []*Column, at, top int, band []float64)) {
	rows := columns[0].Len()
	for top := 0; top < rows; top += callBand {
		for v, vector := range vectors {
			band := vector[top:min(top+callBand, rows)]
			for j := 0; j < len(columns); j += callColumns {
				visit(columns[j:min(j+callColumns, len(columns))], j*len(vectors)+v, top, band)
			}
		}
	}
}

// Products implements Batcher.
func (*Calls) Products(columns []*Column, vectors [][]float64, out []float64) int {
	columns = leadingCalls(columns)
	clear(out[:len(columns)*len(vectors)])
	eachCallGroup(columns, vectors, func(group []*Column, at, top int, band []float64) {
		var g callGroup
		var sums [callColumns]float64
		done := g.load(group, []float64{1}, 0, top, len(band))
		if done > 0 {
			callsDot4(&g.first, &g.tables, &band[0], done, &sums)
		}
		for c, column := range group {
			if done < len(band) {
				sums[c] += dotCalls(column.Calls().Packed[(top+done)/4:], &g.tables[c], band[done:])
			}
			out[at+c*len(vectors)] += sums[c]
		}
	})
	return len(columns)
}

// Combine implements Batcher.
func (*Calls) Combine(columns []*Column, coef []float64, vectors [][]float64) int {
	columns = leadingCalls(columns)
	eachCallGroup(columns, vectors, func(group []*Column, at, top int, band []float64) {
		var g callGroup
		done := g.load(group, coef[at:], len(vectors), top, len(band))
		if done > 0 {
			callsAdd4(&g.first, &g.tables, &band[0], done)
		}
		for c := 0; done < len(band) && c < len(group); c++ {
			addCalls(group[c].Calls().Packed[(top+done)/4:], &g.tables[c], band[done:])
		}
	})
	return len(columns)
}
