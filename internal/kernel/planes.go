package kernel

import (
	"math"
	"math/bits"
)

// Planes are a column's values, rounded to 0, 1 and 2 and less 1, as bits. The product of
// two such columns is then two counts of bits.
type Planes struct {
	// words holds, for 64 rows at a time, those that are not 0, and those that are positive.
	words   [][2]uint64
	rows    int
	sum     int
	squares int
}

// PlanesBytes returns the memory of Planes for so many rows, with room for their growth.
func PlanesBytes(rows int) int64 { return 2 * int64(rows+3) / 4 }

// HasPlanes reports whether Planes can load the column, in memory or not.
func HasPlanes(c *Column) bool {
	codec := CodecOf(c)
	return codec != nil && codec.Planes != nil
}

// Load takes a column that HasPlanes.
func (p *Planes) Load(c *Column) {
	*p = Planes{words: p.words[:0], rows: c.Len()}
	codec := CodecOf(c)
	if keeper, kept := c.Coding.(Keeper); kept {
		keeper.Read(func(data []byte) { p.words = codec.Planes(p.words, codec.Decode(data, p.rows).Coding) })
	} else {
		p.words = codec.Planes(p.words, c.Coding)
	}
	var squares, positive int
	for _, word := range p.words {
		squares += bits.OnesCount64(word[0])
		positive += bits.OnesCount64(word[0] & word[1])
	}
	// The zeros after the last row have counted as −1.
	p.sum, p.squares = 2*positive-squares+p.padding(), squares-p.padding()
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
