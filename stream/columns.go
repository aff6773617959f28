package stream

import (
	"slices"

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

func columnRoundoff() float64 { return roundoff(max(piece, kernel.SingleTerms)) }

// lanes are the vectors of a sweep, laid out for the kernels.
type lanes struct {
	rows, count int
	plain       []float32               // one vector after another
	interleaved [][kernel.Lanes]float32 // one group of eight after another
	vectors     [][]float32             // the parts of plain
	values      []float64
}

func (l *lanes) load(s *Streamer, vectors []colstore.Column) {
	n, rowScale := s.info.Rows, s.store.RowScale()
	l.rows, l.count = n, len(vectors)
	l.plain, l.interleaved = kernel.Zeroed(l.plain, n*l.count), l.interleaved[:0]
	if !s.info.Dense && l.count >= interleaveFrom {
		l.interleaved = kernel.Zeroed(l.interleaved, n*((l.count+kernel.Lanes-1)/kernel.Lanes))
	}
	l.vectors = slices.AppendSeq(l.vectors[:0], slices.Chunk(l.plain, n))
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

// sweepColumns serves a batch, under the first of its contexts that has not ended.
func (s *Streamer) sweepColumns(l *lanes, workers int, batch []*request) (bytes int64, err error) {
	var vectors []colstore.Column
	var out []*Array
	var mapping []*request
	ctx := batch[0].ctx
	for _, r := range batch {
		if r.mapper != nil {
			mapping = append(mapping, r)
		} else {
			vectors, out = append(vectors, r.vectors...), append(out, r.out...)
		}
		if ctx.Err() != nil {
			ctx = r.ctx
		}
	}
	l.load(s, vectors)
	return s.eachChunk(ctx, workers, func(w *worker, c *colstore.Chunk) error {
		for _, r := range mapping {
			if err := r.mapper.apply(w, c, r.out); err != nil {
				return err
			}
		}
		if l.count == 0 {
			return nil
		}
		w.open(c, out)
		if s.info.Genotypes {
			l.multiplyVariants(w, c, s.Unit)
		} else if err := l.multiply(w, c, s.Unit); err != nil {
			return err
		}
		return w.commit(c, out)
	})
}

// multiply sets the worker's spans to the chunk's products with the vectors.
func (l *lanes) multiply(w *worker, c *colstore.Chunk, unit float64) (err error) {
	for k := range c.Count {
		if bytes, scale, ok := c.Bytewise(k); ok && c.Dense() && l.count == 1 { // nothing to share a conversion with
			w.spans[0][k] = float32(l.bytewise(bytes) * (scale / unit))
			continue
		}
		if w.rows, err = c.Rows(k, w.rows); err != nil {
			return err
		}
		w.values = c.Singles(k, 1/unit, w.values)
		if c.Dense() {
			l.dense(w.values, w.spans, k)
		} else {
			l.sparse(w.rows, w.values, w.spans, k)
		}
	}
	return nil
}

// multiplyVariants is multiply for genotypes.
func (l *lanes) multiplyVariants(w *worker, c *colstore.Chunk, unit float64) {
	w.variants, w.products = c.Variants(w.variants), kernel.Resize(w.products, c.Count*l.count)
	kernel.SingleProducts(w.variants, l.vectors, w.products)
	for at, product := range w.products {
		w.spans[at%l.count][at/l.count] = float32(product / unit)
	}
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
