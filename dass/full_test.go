package dass_test

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
)

// spikes returns the lasso whose dictionary is the identity, so that at λ = 0.5 every feature
// is in the solution, with its minimum.
func spikes(t *testing.T, n int) (*colstore.Store, dass.Target, float64) {
	store := writeStore(t, forms["indexed"], n, n, func(j int) ([]uint32, []float64) { return []uint32{uint32(j)}, []float64{1} })
	var target dass.Target
	var minimum float64
	for i := range n {
		y := 1 + float64(i)/float64(n)
		target.Values = append(target.Values, y)
		minimum += 0.5*0.25 + 0.5*(y-0.5)
	}
	return store, target, minimum
}

func TestASolutionThatFillsMemoryTakesWhatWasSpentOnSpeed(t *testing.T) {
	store, target, minimum := spikes(t, 10000)
	opt := dass.Options{Lambda: 0.5, Resources: dass.Resources{Workers: 4, Memory: 32 << 20, TempDir: t.TempDir()}}
	if r := solved(t, store, target, opt); math.Abs(r.Objective-minimum) > 1e-6*minimum {
		t.Errorf("objective %v, want %v", r.Objective, minimum)
	}
}

func TestTooManyNonzerosEndPromptlyAndNameABudgetThatWorks(t *testing.T) {
	store, target, minimum := spikes(t, 30000)
	opt := dass.Options{Lambda: 0.5, Resources: dass.Resources{Memory: 32 << 20, TempDir: t.TempDir()}}
	r, err := dass.Solve(t.Context(), store, target, opt)
	must(t, err)
	named := regexp.MustCompile(`try Resources.Memory=(\d+)MiB`).FindStringSubmatch(fmt.Sprint(r.Notes))
	if r.Status != dass.OutOfMemory || named == nil || len(r.Steps) != 1 || r.Objective-r.Gap > minimum {
		t.Fatalf("%s after the steps %v, at %v with gap %v for a minimum of %v; notes %q", r.Status, r.Steps, r.Objective, r.Gap, minimum, r.Notes)
	}
	mebibytes, err := strconv.ParseInt(named[1], 10, 64)
	must(t, err)
	opt.Memory = mebibytes << 20
	solved(t, store, target, opt)
}
