package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/team"
)

// These problems are large enough for their work to be cut up, which lets the race
// detector see the solver's workers.

// problemOf draws a response from all of the columns, and sets λ to a share of λmax.
func problemOf(loss Loss, rows, outputs int, columns []Column, ratio float64) *Problem {
	rng := rand.New(rand.NewPCG(5, 5))
	m := &Model{Loss: loss, Rows: rows, Outputs: outputs, Y: normals(rng, rows*outputs), Intercept: true, Penalty: Penalty{L1Ratio: 1, Tau: 1}}
	preparer := m.NewPreparer()
	var blocks []*Block
	for j, c := range columns {
		f := preparer.Feature(j, c, 1)
		blocks = append(blocks, &Block{ID: j, Features: []Feature{f}, Weight: 1, Norm: f.Norm})
		for _, y := range m.outputs(m.Y) {
			c.AddTo(y, rng.NormFloat64()*math.Sqrt(float64(rows)/float64(len(columns)))/f.Norm)
		}
	}
	for i := 0; loss != Squared && i < rows; i++ {
		best := 0.0
		for k := range outputs {
			if y := m.Y[k*rows+i]; y > best || k == 0 && loss == Multinomial {
				best = y
			}
		}
		for k := range outputs {
			if at := k*rows + i; m.Y[at] == best {
				m.Y[at] = 1
			} else {
				m.Y[at] = 0
			}
		}
	}
	p, err := NewProblem(m, nil)
	if err != nil {
		panic(err)
	}
	p.Blocks, p.Tolerance, p.Memory = blocks, 1e-9*p.Null(), 64<<20
	p.Lambda = ratio * p.Evaluate().Largest
	return p
}

// denseColumns are correlated, so that a Gram matrix pays.
func denseColumns(rows, count int) (columns []Column) {
	rng, last := rand.New(rand.NewPCG(6, 6)), make([]float64, rows)
	for range count {
		values := normals(rng, rows)
		kernel.Axpy(0.9, last, values)
		columns, last = append(columns, Column{Scale: 1, F64: values}), values
	}
	return columns
}

// documents share their first rows, as texts do the commonest words.
func documents(rows, count, common int) (columns []Column) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range count {
		c := Column{Scale: 1}
		for i := rng.IntN(4); i < rows; i++ {
			c.Index, c.F64 = append(c.Index, uint32(i)), append(c.F64, 0.5+rng.Float64())
			if i < common {
				i += rng.IntN(4)
			} else {
				i += rng.IntN(rows / 8)
			}
		}
		columns = append(columns, c)
	}
	return columns
}

// checkConditions checks the optimality conditions, from the coefficients alone.
func checkConditions(t *testing.T, p *Problem) {
	t.Helper()
	residual := make([][]float64, p.Outputs)
	for k := range residual {
		residual[k] = slices.Repeat(p.Free[0].Coef[k:k+1], p.Rows)
		for _, b := range p.Blocks {
			b.Features[0].AddTo(residual[k], b.Features[0].Coef[k])
		}
	}
	for i := range p.Rows {
		var partition float64
		if p.Loss == Logistic {
			partition = 1
		}
		for _, z := range residual {
			partition += math.Exp(z[i])
		}
		for k, z := range residual {
			if p.Loss != Squared {
				z[i] = math.Exp(z[i]) / partition
			}
			z[i] = p.Y[k*p.Rows+i] - z[i]
		}
	}
	for _, b := range p.Blocks {
		f := &b.Features[0]
		size, miss, allowed := kernel.Norm(f.Coef), 0.0, 1e-3
		if size == 0 {
			size, allowed = 1, 1+allowed
		}
		for k, w := range f.Coef {
			miss = math.Hypot(miss, f.Dot(residual[k])/p.Lambda-w/size)
		}
		if !(miss <= allowed) {
			t.Fatalf("on %d workers, feature %d has weights %v and misses its condition by %v", p.Workers, b.ID, f.Coef, miss)
		}
	}
}

func TestSeveralWorkersFindWhatOneDoes(t *testing.T) {
	for name, c := range map[string]struct {
		problem func() *Problem
		// reached reports whether the solve took the way that the case is for.
		reached func(*Problem) bool
	}{
		"a factor of dense features": {
			func() *Problem { return problemOf(Squared, 1000, 1, denseColumns(1000, 400), 0.003) },
			func(p *Problem) bool { return p.Matrices() > 0 },
		},
		"a factor of sparse features": {
			func() *Problem { return sparseProblem(Logistic) },
			func(p *Problem) bool { return p.Matrices() > 0 },
		},
		"heavy rows": {
			func() *Problem {
				p := problemOf(Squared, 3000, 1, documents(3000, 1200, 100), 0.02)
				p.Memory = 1 << 20 // too little for a factor of all
				return p
			},
			func(p *Problem) bool { return p.main.preconditioner.heavy.found },
		},
		"many rows, logistic": {
			func() *Problem { return problemOf(Logistic, 40_000, 1, denseColumns(40_000, 20), 0.02) },
			cutsRows,
		},
		"many rows, multinomial": {
			func() *Problem { return problemOf(Multinomial, 12_000, 3, denseColumns(12_000, 20), 0.02) },
			cutsRows,
		},
		"many rows, several tasks": {
			func() *Problem { return problemOf(Squared, 60_000, 4, denseColumns(60_000, 12), 0.02) },
			cutsRows,
		},
	} {
		t.Run(name, func(t *testing.T) {
			var found []Certificate
			for _, workers := range []int{1, 3} {
				p := c.problem()
				p.Workers, p.Screen = workers, GapSafe
				err := CD{}.Solve(t.Context(), p)
				certificate := p.Evaluate()
				if err != nil || certificate.Gap > p.Tolerance || workers > 1 && !c.reached(p) {
					t.Fatalf("on %d workers: gap %v for a tolerance of %v, reached %v, %v", workers, certificate.Gap, p.Tolerance, c.reached(p), err)
				}
				checkConditions(t, p)
				found = append(found, certificate)
			}
			if one, several := found[0], found[1]; math.Abs(one.Objective-several.Objective) > max(one.Gap, several.Gap)+1e-12*one.Objective {
				t.Errorf("%+v on one worker, and %+v on several", one, several)
			}
		})
	}
}

func cutsRows(p *Problem) bool { return team.Parts(p.Workers, p.now.rowCost) > 1 }

// A wrong preconditioner only costs a solve time, so the next tests look at it directly.

func TestACholeskyFactorSharedAmongWorkersSolvesItsEquations(t *testing.T) {
	const workers = 3
	n := 4 * solveRows
	for solveParts(workers, solveRows, n-2*solveRows) < 2 {
		n += solveRows
	}
	n += 5
	rng := rand.New(rand.NewPCG(8, 8))
	want, b := normals(rng, n), make([]float64, n)
	var c cholesky
	for i := range n {
		row := c.grow()
		copy(row, normals(rng, i))
		row[i] = 3 * math.Sqrt(float64(n)) // which outweighs any eigenvalue of the rest
		b[i] += kernel.Dot(row, want)
		kernel.Axpy(want[i], row[:i], b)
	}
	if !c.factorise(t.Context(), 0, 0, workers) {
		t.Fatal("the matrix was taken for singular")
	}
	c.forward(b, workers)
	c.backward(b, 0, workers)
	if kernel.Axpy(-1, want, b); !(kernel.Norm(b) < 1e-9) {
		t.Errorf("the solution of %d equations is off by %v", n, kernel.Norm(b))
	}
}

func TestHeavyRowsGiveTheSameDirectionOnAnyNumberOfWorkers(t *testing.T) {
	var directions [][]float64
	for _, workers := range []int{1, 3} {
		p := problemOf(Squared, 6000, 1, documents(6000, 2500, 300), 0) // so that every feature may move
		p.Workers = workers
		p.startOn(p.Blocks)
		var d diagonal
		d.follow(&p.main.subproblem)
		d.refresh()
		heavy := heavyRows{age: math.Inf(1)}
		if !heavy.buy(t.Context(), &d, new(factor)) || team.Parts(3, float64(len(heavy.rows))/2) < 2 || team.Parts(3, factorCost(len(heavy.capacitance))) < 2 {
			t.Fatalf("%d heavy rows with %d entries are too few to share", len(heavy.capacitance), len(heavy.rows))
		}
		direction := make([]float64, len(p.main.w))
		heavy.direct(direction)
		directions = append(directions, direction)
	}
	size := kernel.Norm(directions[0])
	if kernel.Axpy(-1, directions[0], directions[1]); !(kernel.Norm(directions[1]) < 1e-9*size) {
		t.Errorf("directions of norm %v differ by %v", size, kernel.Norm(directions[1]))
	}
}
