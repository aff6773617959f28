package dass

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

// A metric is what bounds need to know about the features under one set of row
// weights: the scale on which the solver sees each, and its norm there.
//
// Dual points are kept "whitened", divided by √ω row by row, so that regions are
// ordinary balls. A feature's product with such a point v is bᵀ(√ω∘v).
type metric struct {
	weights, roots []float64 // ω and √ω; nil for ones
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

// needsMetric reports whether the stored norms would be wrong or too loose.
func needsMetric(m *Model, dense bool) bool {
	return m.Weights != nil || m.Standardize || m.PenaltyFactors != nil || m.GroupWeights != nil || m.Intercept && dense
}

func (j *job) newMetric(ctx context.Context, rider *stream.Rider, weights []float64) (*metric, error) {
	s, n := j.streamer, float64(j.info.Rows)
	m := &metric{weights: weights, unit: s.Unit, raw: s.Norms, norm: s.Norms}
	for _, w := range weights {
		m.roots = append(m.roots, math.Sqrt(w))
	}
	if m.mean = 1 / math.Sqrt(n); weights != nil {
		m.mean = kernel.Norm(weights) / kernel.Sum(weights)
	}
	model := j.opt.Model
	if model.Weights = weights; needsMetric(&model, j.info.Dense) {
		if err := m.measure(ctx, j, rider, model.core(j.info.Rows, 1)); err != nil {
			m.close()
			return nil, err
		}
	}
	if err := m.summarise(j.layout); err != nil {
		m.close()
		return nil, err
	}
	return m, nil
}

// measure sweeps once, preparing every feature just as the pool will.
func (m *metric) measure(ctx context.Context, j *job, rider *stream.Rider, model *solve.Model) (err error) {
	if m.raw, m.norm = nil, nil; model.Standardize {
		m.unit = 1
	}
	for _, a := range []**stream.Array{&m.gain, &m.raw, &m.norm} {
		if *a, err = j.streamer.NewArray(ctx); err != nil {
			return err
		}
	}
	sweepUnit := j.streamer.Unit
	return rider.Map(ctx, []*stream.Array{m.gain, m.raw, m.norm}, func() func(int, colstore.Column, []float32) {
		preparer := model.NewPreparer()
		var values []float64
		return func(feature int, c colstore.Column, results []float32) {
			clear(results)
			if factor := j.layout.factor(feature); factor > 0 {
				f := preparer.Feature(feature, c, factor)
				values = c.Values(values)
				gain, stored := f.Unit*sweepUnit/m.unit, float64(stream.Above(kernel.Norm(values)/sweepUnit))
				results[0], results[1], results[2] = float32(gain), stream.Above(stored*gain), stream.Above(f.Norm/m.unit)
			}
		}
	})
}

func (m *metric) summarise(l *layout) error {
	var buf []float32
	var squares, count float64
	var groups []float64
	if l.grouped() {
		groups = make([]float64, l.blocks())
	}
	for first := 0; first < l.features; first += page {
		norms, err := m.norm.Read(first, min(page, l.features-first), &buf)
		if err != nil {
			return err
		}
		for k, norm := range norms {
			if norm > 0 {
				squares, count = squares+float64(norm)*float64(norm), count+1
			}
			if groups != nil {
				groups[l.groupOf[first+k]] += float64(norm) * float64(norm)
			}
		}
	}
	if m.typical = 1; count > 0 {
		m.typical = m.unit * math.Sqrt(squares/count)
	}
	m.spectral, m.exact = make([]atomic.Uint32, len(groups)), make([]atomic.Bool, len(groups))
	for g, sum := range groups {
		m.setSpectral(g, m.unit*math.Sqrt(sum))
	}
	return nil
}

func (m *metric) setSpectral(group int, norm float64) {
	m.spectral[group].Store(math.Float32bits(stream.Above(norm / m.unit)))
}

func (m *metric) spectralNorm(group int) float64 {
	return m.unit * float64(math.Float32frombits(m.spectral[group].Load()))
}

// whiten returns a times a residual as a dual point, reusing buf.
func (m *metric) whiten(buf, residual []float64, a float64) []float64 {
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

// lift returns √ω∘v, which is v itself without weights.
func (m *metric) lift(v []float64) []float64 {
	if m.roots == nil {
		return v
	}
	lifted := append([]float64(nil), v...)
	for at := 0; at < len(v); at += len(m.roots) {
		kernel.Mul(lifted[at:], m.roots)
	}
	return lifted
}

func (m *metric) close() {
	if m != nil && m.gain != nil {
		m.gain.Close()
		m.raw.Close()
		m.norm.Close()
	}
}
