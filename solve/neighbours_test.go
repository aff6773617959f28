package solve

import (
	"math/rand/v2"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
)

// linkedProblem has variants that each repeat most of the one before, as calls or as bytes.
func linkedProblem(t *testing.T, packed bool) *Problem {
	const rows, variants = 4000, 700
	rng := rand.New(rand.NewPCG(2, 2))
	model := &Model{Rows: rows, Outputs: 1, Y: make([]float64, rows), Intercept: true, Penalty: Penalty{L1Ratio: 1, Tau: 1}}
	for i := range model.Y {
		model.Y[i] = rng.NormFloat64()
	}
	p, err := NewProblem(model, nil)
	if err != nil {
		t.Fatal(err)
	}
	codes := make([]uint8, rows)
	for j := range variants {
		calls := &kernel.Calls{Packed: make([]byte, kernel.PackedBytes(rows)), Rows: rows}
		for i := range codes {
			if j == 0 || rng.IntN(10) == 0 {
				codes[i] = uint8(rng.IntN(3))
			}
			kernel.SetCall(calls.Packed, i, codes[i])
		}
		column := Column{Scale: 1, Coding: calls}
		if !packed {
			column = Column{Scale: 1, U8: append([]uint8(nil), codes...)}
		}
		f := model.NewPreparer().Feature(j, column, 1)
		p.Blocks = append(p.Blocks, &Block{ID: j, Features: []Feature{f}, Weight: 1, Norm: f.Norm})
	}
	p.Lambda, p.Tolerance, p.Memory = 1, 1e-13*p.Null(), 600<<10 // too little for a factor
	return p
}

func TestNeighboursSaveStepsAndRoughPassesLoseNoDigits(t *testing.T) {
	work := map[bool]float64{}
	for _, packed := range []bool{false, true} {
		p := linkedProblem(t, packed)
		if err := (CD{}).Solve(t.Context(), p); err != nil {
			t.Fatal(err)
		}
		if gap := p.Evaluate().Gap; !(gap <= p.Tolerance) || p.main.rough.bytes() > 0 != packed {
			t.Fatalf("packed %v: the gap is %g of %g, and rough passes hold %d bytes", packed, gap, p.Tolerance, p.main.rough.bytes())
		}
		work[packed] = p.Work()
	}
	// Work counts steps at their estimated price, of which rough passes alone save two thirds.
	if 10*work[true] > work[false] {
		t.Errorf("the work is %g with neighbours, and %g without", work[true], work[false])
	}
}
