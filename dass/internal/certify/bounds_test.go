package certify

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

const testRows, testFeatures = 256, 2000

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A bystander is a WorkingSet that loads nothing, and notes what the bounds left open.
type bystander struct {
	WorkingSet
	open []int
}

func (*bystander) Resident() workset.BlockSet { return workset.NewBlockSet(testFeatures) }

func (b *bystander) Visit(_ context.Context, blocks iter.Seq[int], _ func(*workset.Entry) bool) error {
	b.open = slices.Collect(blocks)
	return nil
}

// newCertifier returns a Certifier of dense features, under a model with an intercept.
func newCertifier(t *testing.T, x [][]float64, groups []int) (*Certifier, *bystander) {
	path := filepath.Join(t.TempDir(), "store")
	w, err := colstore.Create(t.Context(), path, colstore.WriterOptions{})
	must(t, err)
	defer w.Close()
	must(t, w.Start(colstore.Shape{Layout: colstore.Layout{Rows: testRows}, Dense: true}))
	index := make([]uint32, testRows)
	for i := range index {
		index[i] = uint32(i)
	}
	for _, values := range x {
		must(t, w.Add(index, values, 1))
	}
	must(t, w.Commit())
	store, err := colstore.Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	streamer, err := stream.New(t.Context(), store, stream.Options{})
	must(t, err)
	t.Cleanup(streamer.Close)

	d := Dictionary{Info: store.Info(), Layout: workset.NewLayout(len(x), groups, nil, nil, 0), Streamer: streamer, Client: streamer.Join()}
	model := &solve.Model{Rows: testRows, Outputs: 1, Intercept: true, Penalty: solve.Penalty{L1Ratio: 1}}
	metric, err := NewMetric(t.Context(), d, model)
	must(t, err)
	t.Cleanup(metric.Close)
	set := new(bystander)
	c := New(d, set, 4)
	t.Cleanup(c.Close)
	c.Start(model, metric)
	return c, set
}

// signs is 1, −1, 1, …, which float32 holds exactly at unit norm.
func signs() []float64 { return slices.Repeat([]float64{1, -1}, testRows/2) }

// checkLeftOpen hides a feature among small ones. Its centred product with v is above the
// level, so the bounds must leave it open, while they settle nearly all of the others.
func checkLeftOpen(t *testing.T, hidden, v []float64, level float64) {
	rng, x := rand.New(rand.NewPCG(1, 1)), [][]float64{hidden}
	alone := []int{0}
	for j := 1; j < testFeatures; j++ {
		values := make([]float64, testRows)
		for i := range values {
			values[i] = 0.01 * rng.NormFloat64()
		}
		x, alone = append(x, values), append(alone, j)
	}
	for name, groups := range map[string][]int{"features": nil, "groups": alone} {
		c, set := newCertifier(t, x, groups)
		must(t, c.Within(t.Context(), rules.Ball{Centre: v}, level, nil))
		if !slices.Contains(set.open, 0) || len(set.open) > testFeatures/10 {
			t.Errorf("%s: %d are open, and the hidden one is among them: %v", name, len(set.open), slices.Contains(set.open, 0))
		}
	}
}

func TestBoundsAllowForFloat32Rounding(t *testing.T) {
	// In float32 the feature is a constant, whose product with v is 0.
	v, hidden := signs(), signs()
	for i := range hidden {
		hidden[i] += math.Ldexp(1, 32)
	}
	checkLeftOpen(t, hidden, v, 0.9*testRows)
}

func TestBoundsAllowForSweepsOfUncentredFeatures(t *testing.T) {
	// The feature's product with v is 0 as it is stored, and testRows once it is centred.
	v, hidden := signs(), signs()
	for i := range hidden {
		v[i] += 1.0 / 8
		hidden[i] -= 8
	}
	checkLeftOpen(t, hidden, v, 0.9*testRows)
}
