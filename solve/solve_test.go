package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestDualNormSolvesItsEquation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		p, weight := Penalty{Tau: []float64{0, 1, rng.Float64(), 1 - 1e-9}[trial%4]}, 0.1+3*rng.Float64()
		sizes := normals(rng, 1+rng.IntN(12))
		for i, v := range sizes {
			sizes[i] = math.Abs(v)
			if trial%3 == 0 {
				sizes[i] = math.Round(sizes[i]) // ties and zeros
			}
		}
		lo, hi := 0.0, 1e3
		for range 100 {
			mid, excess := (lo+hi)/2, 0.0
			for _, s := range sizes {
				excess = math.Hypot(excess, max(0, s-mid*p.Tau))
			}
			if excess > mid*(1-p.Tau)*weight {
				lo = mid
			} else {
				hi = mid
			}
		}
		if got := p.DualNorm(slices.Clone(sizes), weight); !(math.Abs(got-hi) <= 1e-12*(1+hi)) {
			t.Fatalf("τ = %v, γ = %v, %v: %v, want %v", p.Tau, weight, sizes, got, hi)
		}
	}
}

func TestSpectralNormIsAnUpperBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, size := range []int{1, 2, 9, eigenLimit + 1} {
		const rows = 20
		m := &Model{Rows: rows, Outputs: 1, Intercept: true, Weights: normals(rng, rows)}
		for i, w := range m.Weights {
			m.Weights[i] = max(0, w+0.5)
		}
		preparer, dense := m.NewPreparer(), mat.NewDense(rows, size, nil)
		var features []Feature
		for j := range size {
			f := preparer.Feature(j, Column{Index: []uint32{1, 4, uint32(5 + j%15)}, F64: normals(rng, 3), Scale: 2}, 0.5)
			values := make([]float64, rows)
			f.AddTo(values, 1)
			for i, v := range values {
				dense.Set(i, j, math.Sqrt(m.Weights[i])*(v-f.Mean))
			}
			features = append(features, f)
		}
		var svd mat.SVD
		svd.Factorize(dense, mat.SVDNone)
		got, want := preparer.SpectralNorm(features), svd.Values(nil)[0]
		if got < want*(1-1e-15) || size <= eigenLimit && got > want*(1+1e-9) {
			t.Errorf("%d features: %v, want %v", size, got, want)
		}
	}
}

func TestCholeskyAfterRemovals(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	const n = 237
	var a mat.SymDense
	a.SymOuterK(1, mat.NewDense(n, 300, normals(rng, n*300)))
	var c cholesky
	kept := make([]int, n)
	for i := range n {
		kept[i] = i
		row := c.grow()
		for j := range row {
			row[j] = a.At(i, j)
		}
	}
	for ok := c.factorise(t.Context(), 0, 0, 2); len(kept) > 0; {
		b := normals(rng, len(kept))
		x := slices.Clone(b)
		c.forward(x, 2)
		c.backward(x, 0, 2)
		for i := range b {
			for j := range x {
				b[i] -= a.At(kept[i], kept[j]) * x[j]
			}
			if !ok || !(math.Abs(b[i]) < 1e-9) {
				t.Fatalf("with %d variables, equation %d is off by %v", len(kept), i, b[i])
			}
		}
		k := rng.IntN(len(kept))
		c.remove(k, nil)
		kept = slices.Delete(kept, k, k+1)
	}
}

// sparseProblem has enough rows and features for the Gram matrix to be built by
// rows, on several goroutines.
func sparseProblem(loss Loss) *Problem {
	rng := rand.New(rand.NewPCG(4, 4))
	m := &Model{Loss: loss, Rows: 6000, Outputs: 1, Y: make([]float64, 6000), Intercept: true, Penalty: Penalty{L1Ratio: 1, Tau: 1}}
	preparer := m.NewPreparer()
	var blocks []*Block
	for j := range 260 {
		c := Column{Scale: 1}
		for i := rng.IntN(20); i < m.Rows; i += 1 + rng.IntN(min(3+j, 40)) {
			c.Index, c.U8 = append(c.Index, uint32(i)), append(c.U8, uint8(1+rng.IntN(3)))
		}
		c.AddTo(m.Y, rng.NormFloat64())
		f := preparer.Feature(j, c, 1)
		blocks = append(blocks, &Block{ID: j, Features: []Feature{f}, Weight: 1, Norm: f.Norm})
	}
	for i, y := range m.Y {
		if loss == Logistic {
			m.Y[i] = math.Round(1 / (1 + math.Exp(-y/3-rng.NormFloat64())))
		}
	}
	p, err := NewProblem(m, nil)
	if err != nil {
		panic(err)
	}
	p.Blocks, p.Workers, p.Tolerance = blocks, 3, 1e-9*p.Null()
	p.Lambda = 0.02 * p.Evaluate().Largest
	return p
}

func TestGramByRowsEqualsGramByColumns(t *testing.T) {
	p := sparseProblem(Logistic)
	p.Lambda = 0                       // so that every feature may move
	for _, b := range p.Blocks[180:] { // so that the first bands hold more than their share
		f := &b.Features[0]
		*f = p.NewPreparer().Feature(f.Number, f.Slice(0, f.Len()/2), 1)
		p.Correlate(b)
	}
	var byRows, byColumns gram
	s := p.startOn(p.Blocks[:100])
	byColumns.follow(&s.subproblem)
	byColumns.rebuild(t.Context(), false)
	byRows.follow(&s.subproblem)
	byRows.rebuild(t.Context(), true)
	p.startOn(p.Blocks)
	byColumns.follow(&s.subproblem)
	byColumns.extend(t.Context(), false)
	s.Memory = 0 // so that the rows are sorted in several bands
	byRows.follow(&s.subproblem)
	byRows.extend(t.Context(), true)
	if len(byRows.rows) != 1+len(p.Blocks) {
		t.Fatalf("%d rows", len(byRows.rows))
	}
	for i, row := range byRows.rows {
		for j, v := range row {
			if !(math.Abs(v-byColumns.rows[i][j]) < 1e-8) {
				t.Fatalf("entry %d, %d: %v by rows, %v by columns", i, j, v, byColumns.rows[i][j])
			}
		}
	}
}

func TestCDMeetsTheOptimalityConditionsWithAndWithoutMatrices(t *testing.T) {
	for _, loss := range []Loss{Squared, Logistic} {
		for _, memory := range []int64{0, 64 << 20} {
			p := sparseProblem(loss)
			p.Memory, p.Screen = memory, GapSafe
			if err := (CD{}).Solve(t.Context(), p); err != nil || p.Evaluate().Gap > p.Tolerance || p.Matrices() > memory {
				t.Fatalf("%s in %d bytes: gap %v, %d bytes of matrices, %v", loss, memory, p.Evaluate().Gap, p.Matrices(), err)
			}
			residual := slices.Repeat(p.Free[0].Coef, p.Rows)
			for _, b := range p.Blocks {
				b.Features[0].AddTo(residual, b.Features[0].Coef[0])
			}
			for i, z := range residual {
				if loss == Logistic {
					z = 1 / (1 + math.Exp(-z))
				}
				residual[i] = p.Y[i] - z
			}
			for _, b := range p.Blocks {
				w, c := b.Features[0].Coef[0], b.Features[0].Dot(residual)/p.Lambda
				if math.Abs(c) > 1+1e-4 || w != 0 && math.Abs(c-math.Copysign(1, w)) > 1e-4 {
					t.Fatalf("%s in %d bytes: feature %d has weight %v and correlation %v", loss, memory, b.ID, w, c)
				}
			}
		}
	}
}
