package certify

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

// A Metric is what bounds need to know about the features under one set of row
// weights: the scale on which the solver sees each, and its norm there.
//
// Dual points are kept "whitened", divided by √ω row by row, so that regions are
// ordinary balls. A feature's product with such a point v is bᵀ(√ω∘v).
type Metric struct {
	roots []float64 // √ω; nil for ones
	// A sweep's product times unit and gain is a product with the solver's
	// feature. On that scale but for unit, raw bounds the stored feature's norm
	// and norm the weighted, centred one. gain is nil when it is all ones.
	unit            float64
	gain, raw, norm *stream.Array
	// typical is the root mean square of the solver's nonzero norms.
	typical float64
	// mean bounds |a feature's weighted mean| / its stored norm, if it is centred.
	mean float64
	// spectral holds an upper bound on each group's spectral norm, as float32
	// bits: its Frobenius norm, and then something exact once it has been loaded.
	spectral []atomic.Uint32
	exact    []atomic.Bool
}

// page is how many features' state is scanned at a time.
const page = 2048

// measures reports whether the stored norms would be wrong or too loose, so that a
// Metric takes a sweep.
func measures(model *solve.Model, info colstore.Info, shape workset.Shape) bool {
	return model.Weights != nil || model.Standardize || shape.Factors || shape.Free > 0 || model.Intercept && info.Dense
}

// MetricBytes returns the memory of a Metric, with the model's weights. With spill, its
// arrays are in scratch files.
func MetricBytes(model *solve.Model, info colstore.Info, shape workset.Shape, spill bool) (bytes int64) {
	if shape.Grouped {
		bytes += 16 * int64(shape.Blocks) // two atomics, and a sum on the way
	}
	if model.Weights != nil {
		bytes += 2 * 8 * int64(info.Rows)
	}
	if !spill && measures(model, info, shape) {
		bytes += 3 * 4 * int64(info.Features)
	}
	return bytes
}

// NewMetric returns the Metric of a model, whose Y it does not need. It must be closed.
func NewMetric(ctx context.Context, d Dictionary, model *solve.Model) (*Metric, error) {
	m := &Metric{unit: d.Streamer.Unit, raw: d.Streamer.Norms, norm: d.Streamer.Norms, mean: 1 / math.Sqrt(float64(model.Rows))}
	if weights := model.Weights; weights != nil {
		m.roots, m.mean = make([]float64, len(weights)), kernel.Norm(weights)/kernel.Sum(weights)
		for i, w := range weights {
			m.roots[i] = math.Sqrt(w)
		}
	}
	var err error
	if measures(model, d.Info, d.Layout.Shape()) {
		err = m.measure(ctx, d, model)
	}
	if err == nil {
		err = m.summarise(d.Layout)
	}
	if err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// Typical returns the root mean square of the solver's features' nonzero norms.
func (m *Metric) Typical() float64 { return m.typical }

// measure sweeps once, preparing every feature just as the working set will.
func (m *Metric) measure(ctx context.Context, d Dictionary, model *solve.Model) (err error) {
	m.raw, m.norm = nil, nil
	if model.Standardize {
		m.unit = 1
	}
	for _, a := range []**stream.Array{&m.gain, &m.raw, &m.norm} {
		if *a, err = d.Streamer.NewArray(ctx); err != nil {
			return err
		}
	}
	sweepUnit := d.Streamer.Unit
	return d.Client.Map(ctx, []*stream.Array{m.gain, m.raw, m.norm}, func() func(int, colstore.Column, []float32) {
		preparer := model.NewPreparer()
		var values []float64
		return func(feature int, c colstore.Column, results []float32) {
			clear(results)
			if factor := d.Layout.Factor(feature); factor > 0 {
				f := preparer.Feature(feature, c, factor)
				stored := float64(stream.Above(normOf(&c, &values) / sweepUnit))
				gain := f.Unit * sweepUnit / m.unit
				results[0], results[1], results[2] = float32(gain), stream.Above(stored*gain), stream.Above(f.Norm/m.unit)
			}
		}
	})
}

// normOf returns a column's norm, reusing *buf.
func normOf(c *colstore.Column, buf *[]float64) float64 {
	if c.Coding != nil {
		_, squares := c.Sums(nil)
		return math.Sqrt(squares)
	}
	if c.F64 != nil && c.Scale == 1 {
		return kernel.Norm(c.F64)
	}
	*buf = c.Values(*buf)
	return kernel.Norm(*buf)
}

func (m *Metric) summarise(l *workset.Layout) error {
	var buf []float32
	var squares, count float64
	var groups []float64
	if l.Grouped() {
		groups = make([]float64, l.Blocks())
	}
	for first := 0; first < l.Features; first += page {
		norms, err := m.norm.Read(first, min(page, l.Features-first), &buf)
		if err != nil {
			return err
		}
		for k, norm := range norms {
			if norm > 0 {
				squares, count = squares+float64(norm)*float64(norm), count+1
			}
			if groups != nil {
				groups[l.GroupOf[first+k]] += float64(norm) * float64(norm)
			}
		}
	}
	m.typical = 1
	if count > 0 {
		m.typical = m.unit * math.Sqrt(squares/count)
	}
	m.spectral, m.exact = make([]atomic.Uint32, len(groups)), make([]atomic.Bool, len(groups))
	for g, sum := range groups {
		m.setSpectral(g, m.unit*math.Sqrt(sum))
	}
	return nil
}

// GroupNorm implements workset.GroupNorms.
func (m *Metric) GroupNorm(group int, compute func() float64) float64 {
	if !m.exact[group].Load() {
		m.setSpectral(group, compute())
		m.exact[group].Store(true)
	}
	return m.spectralNorm(group)
}

func (m *Metric) setSpectral(group int, norm float64) {
	m.spectral[group].Store(math.Float32bits(stream.Above(norm / m.unit)))
}

func (m *Metric) spectralNorm(group int) float64 {
	return m.unit * float64(math.Float32frombits(m.spectral[group].Load()))
}

// Whiten returns a times a residual as a dual point, reusing buf.
func (m *Metric) Whiten(buf, residual []float64, a float64) []float64 {
	buf = kernel.Zeroed(buf, len(residual))
	kernel.Axpy(a, residual, buf)
	for at := 0; m.roots != nil && at < len(buf); at += len(m.roots) {
		for i, root := range m.roots {
			if root > 0 {
				buf[at+i] /= root
			}
		}
	}
	return buf
}

// Lift returns √ω∘v, which is v itself without weights.
func (m *Metric) Lift(v []float64) []float64 {
	if m.roots == nil {
		return v
	}
	lifted := append([]float64(nil), v...)
	for at := 0; at < len(v); at += len(m.roots) {
		kernel.Mul(lifted[at:], m.roots)
	}
	return lifted
}

// Close releases the Metric, which may be nil.
func (m *Metric) Close() {
	if m != nil && m.gain != nil {
		m.gain.Close()
		m.raw.Close()
		m.norm.Close()
	}
}
