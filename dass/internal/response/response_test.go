package response

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

func model(name string, rows int) *Model {
	return &Model{Core: solve.Model{Rows: rows, Outputs: 1, Intercept: true}, Loss: loss.Named(name), RowNoun: "rows", Missing: "drop"}
}

func TestEachLossPreparesItsOwnResponse(t *testing.T) {
	for name, want := range map[string]loss.Response{
		"squared":     {Data: loss.Data{Y: []float64{-1, -5, 6}}, Means: []float64{2}}, // 2 − 1, 0 − 3 and 9 − 1, centred
		"huber":       {Data: loss.Data{Y: []float64{0, -4, 7}}, Means: []float64{1}},
		"poisson":     {Data: loss.Data{Y: []float64{2, 0, 9}}, Offset: []float64{1, 3, 1}},
		"multinomial": {Data: loss.Data{Y: []float64{0, 1, 0, 1, 0, 0, 0, 0, 1}}, Offset: []float64{1, 3, 1}, Classes: []string{"0", "2", "9"}},
	} {
		m := model(name, 3)
		m.Offset = []float64{1, 3, 1}
		r, err := New(Target{Values: []float64{2, 0, 9}}, m)
		if err != nil || !slices.Equal(r.Core.Y, want.Y) || !slices.Equal(r.Means, want.Means) || !slices.Equal(r.Core.Offset, want.Offset) || !slices.Equal(r.Classes, want.Classes) {
			t.Errorf("%s: got %+v with the means %v, and %v", name, r.Core, r.Means, err)
		}
	}
	_, err := New(Target{Values: []float64{1, -1, 2}}, model("poisson", 3))
	if !errors.As(err, new(Fault)) || !strings.Contains(err.Error(), "value 2 is -1") {
		t.Errorf("got %v for a negative count", err)
	}
}

func TestRowsThatAreLeftOutLoseTheirWeightAndAddNoClass(t *testing.T) {
	m := model("logistic", 6)
	m.Rows, m.Holdout = []int{0, 1, 2, 3}, []int{4}
	m.Covariates = []Covariate{{Name: "age", Values: []float64{30, 50, 70, math.NaN(), 90, 90}}}
	r, err := New(Target{Labels: []string{"no", "yes", "", "yes", "yes", "maybe"}}, m)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(r.Weights, []float64{1, 1, 0, 0, 0, 0}) || !slices.Equal(r.Held, []int{4}) || len(r.Classes) != 2 || r.Terms[0].Mean != 40 || r.ClassOf(4) != 1 {
		t.Errorf("got %+v", r)
	}
	if want := "2 of 6 rows were used"; !strings.HasPrefix(r.Note, want) {
		t.Errorf("the note is %q, want %q", r.Note, want)
	}
}
