package dass

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
)

// A loss for counts takes numbers as they are: uncentred, unweighted, unnormalised.
func TestResponseOfALossForCounts(t *testing.T) {
	errNegative := errors.New("a count cannot be negative")
	described := loss.Named(solve.Logistic)
	defer func(before loss.Loss) { *described = before }(*described)
	*described = loss.Loss{Name: described.Name, Smoothness: math.Inf(1), CheckValue: func(y float64) error {
		if y < 0 {
			return errNegative
		}
		return nil
	}}

	path := filepath.Join(t.TempDir(), "store")
	documents := Input{Format: "csv", Stdin: strings.NewReader("1,2,0\n0,1,5\n")}
	_, err := Ingest(t.Context(), "-", path, IngestOptions{Input: documents, Features: "rows", Normalize: true, Weighting: colstore.Log})
	if err != nil {
		t.Fatal(err)
	}
	store, err := colstore.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = store.Close() }()
	opt := Options{Model: Model{Loss: solve.Logistic, Intercept: true}}
	targets, err := ReadTargets(t.Context(), store, "-", Input{Format: "csv", Stdin: strings.NewReader("3,0,7\n1,-1,2\n")}, opt)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = targets.Close() }()
	prepare := func(i int) (*response, error) {
		target, err := targets.At(i)
		if err != nil {
			t.Fatal(err)
		}
		return newResponse(&target, &opt, store.Info())
	}
	r, err := prepare(0)
	if err != nil || !slices.Equal(r.model.Y, []float64{3, 0, 7}) || r.model.Outputs != 1 || r.means != nil || r.norm != 0 {
		t.Errorf("got %+v with Y = %v, and %v; want the counts as they are", r, r.model.Y, err)
	}
	if _, err := prepare(1); !errors.Is(err, errNegative) {
		t.Errorf("got %v for a negative count", err)
	}
}
