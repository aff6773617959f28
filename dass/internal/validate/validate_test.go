package validate

import (
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

func TestFoldsShareEachClassEvenly(t *testing.T) {
	labels := append(slices.Repeat([]string{"well"}, 32), slices.Repeat([]string{"ill"}, 8)...)
	l := loss.Named("logistic")
	whole, err := response.New(response.Target{Labels: labels}, &response.Model{Core: solve.Model{Rows: len(labels)}, Loss: l})
	if err != nil {
		t.Fatal(err)
	}
	split, err := NewSplit(whole, loss.MeasureOf(l, "auc"), Folds{Count: 4, Seed: 7}, 4)
	if err != nil || split.warnings != nil {
		t.Fatal(err, split.warnings)
	}
	for fold := 1; fold <= 4; fold++ {
		held, training := split.rows(fold)
		if ill := len(held) - sort.SearchInts(held, 32); len(held) != 10 || ill != 2 || kernel.Sum(training) != 30 {
			t.Errorf("fold %d holds %v", fold, held)
		}
	}
}

func TestTheCurveWeighsFoldsAndPicksWithinAStandardError(t *testing.T) {
	folds := []Score{{Fold: 2, Measure: "mse", Weight: 3, Losses: []float64{9, 3, 1}}, {Fold: 1, Measure: "mse", Weight: 1, Losses: []float64{9, 3, 5}}}
	c, err := NewCurve(loss.Named(""), []float64{4, 2, 1}, folds)
	if err != nil || !slices.Equal(c.MeanLoss, []float64{9, 3, 2}) || math.Abs(c.StdError[2]-math.Sqrt(3)) > 1e-12 || c.LambdaMin != 1 || c.Lambda1SE != 2 {
		t.Errorf("got %+v, and %v", c, err)
	}
	if _, err := NewCurve(loss.Named(""), []float64{4, 2}, folds); err == nil {
		t.Error("folds were joined to a path of another length")
	}
}
