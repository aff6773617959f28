package loss

import (
	"math"
	"testing"
)

func TestConcordanceTiesPredictionsThatDifferByRounding(t *testing.T) {
	data := Data{Rows: 2, Outputs: 1, Y: []float64{1, 0}}
	score, _ := auc.Prepare(HeldOut{Data: data, Held: []int{0, 1}})
	for _, c := range []struct{ event, other, want float64 }{
		{math.Nextafter(3, 4), 3, 0.5},
		{math.Nextafter(3, 2), 3, 0.5},
		{math.Nextafter(-1e6, 0), -1e6, 0.5},
		{1e-16, 0, 0.5}, // as when larger terms cancel
		{3 + 1e-9, 3, 1},
		{3 - 1e-9, 3, 0},
	} {
		z := []float64{c.event, c.other}
		if got := score(func(row, _ int) float64 { return z[row] }); got != c.want {
			t.Errorf("the predictions %v score %v, want %v", z, got, c.want)
		}
	}
}
