package report

import (
	"context"
	"math"
	"testing"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/dass"
)

// A sampling context probes the heap whenever it is asked to go on, which is at each point.
type sampling struct {
	context.Context
	*probe
}

func (s sampling) Err() error {
	s.sample()
	return s.Context.Err()
}

// denseValidation has a path on which every feature is nonzero, as in ridge.
func denseValidation(points, features int) dass.Result {
	values := make([]float64, features)
	curve := &dass.Curve{Measure: "mse", MeanLoss: make([]float64, points), StdError: make([]float64, points), LambdaMin: 1, Lambda1SE: 1}
	var path []dass.Result
	for i := range points {
		for j := range values {
			values[j] = math.Sin(float64(1 + i + j))
		}
		lambda := 1 / float64(i+1)
		path, curve.Lambdas = append(path, solved(0, lambda, values...)), append(curve.Lambdas, lambda)
	}
	return with(path[0], func(r *dass.Result) { r.Path, r.Curve = path, curve })
}

func TestALongCrossValidationIsNotHeld(t *testing.T) {
	// The path takes 9 MB as text and 20 MB decoded, and one point a sixtieth of that.
	const points, features, mostGrowth = 60, 2500, 3 << 20
	path := save(t, encode(t, denseValidation(points, features)))
	var before, during probe
	before.sample() // the encoder's pool of buffers outlives one collection
	before = probe{}
	before.sample()
	if err := Write(sampling{t.Context(), &during}, &during, "", journal.Results(path)); err != nil {
		t.Fatal(err)
	}
	if during.most > before.most+mostGrowth {
		t.Errorf("the heap grew from %d to %d bytes", before.most, during.most)
	}
}
