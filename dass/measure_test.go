package dass_test

import (
	"maps"
	"math"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

func TestMeasuresAreThoseOfTheirDefinitions(t *testing.T) {
	ln2, ln3 := math.Ln2, math.Log(3)
	for name, c := range map[string]struct {
		target      dass.Target
		predictions [][]float64
		opt         dass.MeasureOptions
		want        map[string]float64
	}{
		"weighted numbers": {
			dass.Target{Values: []float64{1, 5}}, [][]float64{{0, 2}}, dass.MeasureOptions{Weights: []float64{3, 1}},
			map[string]float64{"mse": 3, "deviance": 3, "mae": 1.5},
		},
		"two tasks": {
			dass.Target{Values: []float64{1, 2, 3, 4}}, [][]float64{{1, 0}, {3, 0}}, dass.MeasureOptions{Measure: "mse"},
			map[string]float64{"mse": 10},
		},
		"two classes": {
			dass.Target{Labels: []string{"a", "b"}}, [][]float64{{-ln3, ln3}}, dass.MeasureOptions{Loss: solve.Logistic},
			map[string]float64{"deviance": -2 * math.Log(0.75), "class": 0, "auc": 1, "mse": 0.125, "mae": 0.5},
		},
		"counts": {
			dass.Target{Values: []float64{0, 2}}, [][]float64{{0, ln2}}, dass.MeasureOptions{Loss: solve.Poisson},
			map[string]float64{"deviance": 1, "mse": 0.5, "mae": 0.5},
		},
		"a tie in risk counts half": {
			dass.Target{Values: []float64{1, 1, 0}, Times: []float64{1, 2, 2}}, [][]float64{{1, 1, 0}},
			dass.MeasureOptions{Loss: solve.Cox, Measure: "c-index"}, map[string]float64{"c-index": 2.5 / 3},
		},
		"nobody outlasts the event": {
			dass.Target{Values: []float64{0, 1}, Times: []float64{1, 2}}, [][]float64{{1, 0}},
			dass.MeasureOptions{Loss: solve.Cox}, map[string]float64{"deviance": 0},
		},
	} {
		got, err := dass.Measures(c.target, c.predictions, c.opt)
		if err != nil || !maps.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("%s: got %v and %v, want %v", name, got, err, c.want)
		}
	}
}

func TestMeasuresRefuseWhatCannotBeScored(t *testing.T) {
	two, z := dass.Target{Values: []float64{0, 1}}, [][]float64{{1, 2}}
	for name, c := range map[string]struct {
		target      dass.Target
		predictions [][]float64
		opt         dass.MeasureOptions
		want        dass.Code
	}{
		"no predictions":     {two, nil, dass.MeasureOptions{}, dass.CodeUsage},
		"ragged predictions": {two, [][]float64{{1, 2}, {1}}, dass.MeasureOptions{}, dass.CodeUsage},
		"another's measure":  {two, z, dass.MeasureOptions{Measure: "auc"}, dass.CodeUsage},
		"a NaN":              {two, [][]float64{{1, math.NaN()}}, dass.MeasureOptions{}, dass.CodeInput},
		"too many outputs":   {two, [][]float64{{1, 2}, {1, 2}}, dass.MeasureOptions{}, dass.CodeInput},
		"too few weights":    {two, z, dass.MeasureOptions{Weights: []float64{1}}, dass.CodeInput},
		"too few values":     {two, [][]float64{{1, 2, 3}}, dass.MeasureOptions{}, dass.CodeTarget},
		"no pair": {
			dass.Target{Values: two.Values, Times: []float64{1, 2}}, z, dass.MeasureOptions{Loss: solve.Cox, Measure: "c-index"}, dass.CodeTarget,
		},
	} {
		if _, err := dass.Measures(c.target, c.predictions, c.opt); dass.CodeOf(err) != c.want {
			t.Errorf("%s: got %v, want the code %s", name, err, c.want)
		}
	}
}
