package stream

import (
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// piece is how many terms are summed in float32 before the sum moves to
	// float64, so that the rounding error does not grow with a feature's length.
	piece = 1024
	// interleaveFrom is the number of vectors from which a sparse feature is
	// faster against eight lanes than against each vector.
	interleaveFrom = 3
)

func columnRoundoff() float64 { return roundoff(piece) }

// lanes are the vectors of a sweep, laid out for the kernels.
type lanes struct {
	rows, count int
	plain       []float32               // one vector after another
	interleaved [][kernel.Lanes]float32 // one group of eight after another
	values      []float64
}

func (l *lanes) load(s *Streamer, vectors []colstore.Column) {
	n, rowScale := s.info.Rows, s.store.RowScale()
	l.rows, l.count = n, len(vectors)
	l.plain, l.interleaved = kernel.Zeroed(l.plain, n*l.count), l.interleaved[:0]
	if !s.info.Dense && l.count >= interleaveFrom {
		l.interleaved = kernel.Zeroed(l.interleaved, n*((l.count+kernel.Lanes-1)/kernel.Lanes))
	}
	for v := range vectors {
		l.values = vectors[v].Values(l.values)
		for k, value := range l.values {
			i := vectors[v].Row(k)
			if rowScale != nil {
				value *= rowScale[i]
			}
			l.plain[v*n+i] = float32(value)
			if len(l.interleaved) > 0 {
				l.interleaved[v/kernel.Lanes*n+i][v%kernel.Lanes] = float32(value)
			}
		}
	}
}

func (s *Streamer) sweepColumns(ctx context.Context, l *lanes, workers int, vectors []colstore.Column, out []*Array) (int64, error) {
	l.load(s, vectors)
	return s.eachChunk(ctx, workers, func(w *worker, c *colstore.Chunk) (err error) {
		w.open(c, out)
		for k := range c.Count {
			if bytes, scale, ok := c.Bytewise(k); ok && c.Dense() && l.count == 1 { // nothing to share a conversion with
				w.spans[0][k] = float32(l.bytewise(bytes) * (scale / s.Unit))
				continue
			}
			if w.rows, err = c.Rows(k, w.rows); err != nil {
				return err
			}
			w.values = c.Singles(k, 1/s.Unit, w.values)
			if c.Dense() {
				l.dense(w.values, w.spans, k)
			} else {
				l.sparse(w.rows, w.values, w.spans, k)
			}
		}
		return w.commit(c, out)
	})
}

// dense sets out[v][k] to the product of x with each vector v.
func (l *lanes) dense(x []float32, out [][]float32, k int) {
	n, v := l.rows, 0
	for ; v+4 <= l.count; v += 4 {
		var sums [4]float64
		for at := 0; at < n; at += piece {
			for i, sum := range kernel.Dot32x4(x[at:min(at+piece, n)], l.plain[v*n+at:], n) {
				sums[i] += float64(sum)
			}
		}
		for i, sum := range sums {
			out[v+i][k] = float32(sum)
		}
	}
	for ; v < l.count; v++ {
		var sum float64
		for at := 0; at < n; at += piece {
			sum += float64(kernel.Dot32(x[at:min(at+piece, n)], l.plain[v*n+at:]))
		}
		out[v][k] = float32(sum)
	}
}

// bytewise returns the product of x with the only vector.
func (l *lanes) bytewise(x []uint8) (sum float64) {
	for at := 0; at < len(x); at += piece {
		sum += float64(kernel.DotBytes32(x[at:min(at+piece, len(x))], l.plain[at:]))
	}
	return sum
}

// sparse is dense for a feature with these rows.
func (l *lanes) sparse(rows []uint32, x []float32, out [][]float32, k int) {
	n, v := l.rows, 0
	for ; len(l.interleaved) > 0 && v+interleaveFrom <= l.count; v += kernel.Lanes {
		var sums [kernel.Lanes]float64
		for at := 0; at < len(x); at += piece {
			for i, sum := range kernel.Gather8(rows[at:min(at+piece, len(x))], x[at:], l.interleaved[v/kernel.Lanes*n:][:n]) {
				sums[i] += float64(sum)
			}
		}
		for i := range min(kernel.Lanes, l.count-v) {
			out[v+i][k] = float32(sums[i])
		}
	}
	for ; v < l.count; v++ {
		var sum float64
		for at := 0; at < len(x); at += piece {
			sum += float64(kernel.Gather(rows[at:min(at+piece, len(x))], x[at:], l.plain[v*n:][:n]))
		}
		out[v][k] = float32(sum)
	}
}
