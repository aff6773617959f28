package kernel

import (
	"math"
	"math/bits"
)

// Planes are a column's calls, less 1, as bits. The product of two such columns is then two
// counts of bits. A missing call is rounded to the nearest whole one.
type Planes struct {
	// words holds, for 64 rows at a time, those that are not 0, and those that are positive.
	words   [][2]uint64
	rows    int
	sum     int
	squares int
	copied  []byte
}

// PlanesBytes returns the memory of Planes for so many rows.
func PlanesBytes(rows int) int64 { return 2 * int64(PackedBytes(rows)) }

// Load takes the calls of a column that has them.
func (p *Planes) Load(c *Column) {
	calls := c.loadCalls(&p.copied)
	// A missing call has both bits. These say what it becomes.
	var toNonzero, toNegative uint64
	if rounded := math.Round(calls.Mean); rounded == 0 {
		toNonzero, toNegative = math.MaxUint64, math.MaxUint64
	} else if rounded == 2 {
		toNonzero = math.MaxUint64
	}
	p.words, p.rows, p.sum, p.squares = p.words[:0], calls.Rows, 0, 0
	for data := calls.Packed; len(data) > 0; {
		var odd, high uint64
		odd, high, data = splitCalls(data)
		nonzero, positive := ^odd|odd&high&toNonzero, high&^(odd&toNegative)
		p.words = append(p.words, [2]uint64{nonzero, positive})
		p.squares += bits.OnesCount64(nonzero)
		p.sum += 2 * bits.OnesCount64(nonzero&positive)
	}
	p.sum -= p.squares
	// The zeros after the last row have counted as −1.
	p.sum, p.squares = p.sum+p.padding(), p.squares-p.padding()
}

func (p *Planes) padding() int { return 64*len(p.words) - p.rows }

func (p *Planes) dot(q *Planes) int {
	var both, opposed int
	others := q.words[:len(p.words)]
	for i := range p.words {
		own, other := &p.words[i], &others[i]
		shared := own[0] & other[0]
		both += bits.OnesCount64(shared)
		opposed += bits.OnesCount64(shared & (own[1] ^ other[1]))
	}
	return both - 2*opposed - p.padding()
}

// Cosine returns that of the angle between two columns, which are centred or not. It is 0
// if either is zero.
func (p *Planes) Cosine(q *Planes, centred bool) float64 {
	rows := float64(p.rows)
	product := func(dot int, a, b *Planes) float64 {
		if centred {
			return float64(dot) - float64(a.sum)*float64(b.sum)/rows
		}
		return float64(dot+a.sum+b.sum) + rows
	}
	norms := product(p.squares, p, p) * product(q.squares, q, q)
	if !(norms > 0) {
		return 0
	}
	return product(p.dot(q), p, q) / math.Sqrt(norms)
}
