package dass_test

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

func TestAHoldoutEqualsAFitOnCopiedRows(t *testing.T) {
	eachModel(t, 1, func(t *testing.T, _ *rand.Rand, in instance, m dass.Model) {
		const every = 4
		var held []int
		for i := 0; i < testRows; i += every {
			held = append(held, i)
		}
		m.L1Ratio = 0.9 // so that duplicate features have one solution
		opt := dass.Options{Ratio: 0.3, Grid: 3, Model: m, Holdout: held, Tolerance: 1e-12}
		var path []dass.Result
		must(t, dass.Path(t.Context(), storeOf(t, forms["indexed"], in.x), dass.NewTargets(in.target), opt, collect(&path)))
		train, trainModel := rowsOf(in, m, func(i int) bool { return i%every != 0 })
		test, testModel := rowsOf(in, m, func(i int) bool { return i%every == 0 })
		for _, r := range path {
			checkOptimal(t, train, trainModel, r)
			var want float64
			if m.Loss == solve.Cox {
				events := dot(newReference(test, testModel, 0).weights, test.target.Values)
				want = coxDeviance(t, test, testModel, r) / events
			} else {
				loss, weight := heldOutLoss(test, testModel, r)
				want = loss / weight
			}
			if math.Abs(r.Holdout.Loss-want) > 1e-8*want {
				t.Errorf("at λ = %v the held-out loss is %v, want %v", r.Lambda, r.Holdout.Loss, want)
			}
		}
	})
}

// overfitted returns a problem whose held-out loss turns up well before the end of its path.
func overfitted() (instance, dass.Options) {
	in := randomInstance(seeded(5), 60, 200, 1, dass.Model{})
	return in, dass.Options{Ratio: 1e-3, Grid: 40, Model: dass.Model{Intercept: true}}
}

func TestPatienceEndsThePathAfterItsBest(t *testing.T) {
	in, opt := overfitted()
	store := storeOf(t, forms["dense"], in.x)
	opt.Holdout = []int{1, 5, 8, 13, 21, 22, 30, 34, 41, 47, 55, 59}
	var whole, patient []dass.Result
	must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), opt, collect(&whole)))
	opt.Patience = 3
	must(t, dass.Path(t.Context(), store, dass.NewTargets(in.target), opt, collect(&patient)))

	best := 0
	for i := 0; i < len(whole) && i <= best+opt.Patience; i++ {
		if whole[i].Holdout.Loss < whole[best].Holdout.Loss {
			best = i
		}
	}
	last := patient[len(patient)-1].Holdout
	if len(whole) != opt.Grid || len(patient) != best+opt.Patience+1 || !last.Stopped || last.LambdaMin != whole[best].Lambda {
		t.Errorf("%d of %d points, of which number %d is best; the last has %+v", len(patient), len(whole), best, last)
	}
}

func TestSharesThatAreInterruptedAddUpToTheWhole(t *testing.T) {
	in, opt := overfitted()
	opt.Ratio, opt.Grid, opt.Tolerance, opt.Workers = 0.05, 6, 1e-12, 1
	store, folds := storeOf(t, forms["dense"], in.x), dass.Folds{Count: 4}
	want, err := dass.CrossValidate(t.Context(), store, dass.NewTargets(in.target), folds, true, opt)
	must(t, err)

	var path []dass.Result
	latest, solves := map[int]dass.FoldScore{}, 0
	stop := errors.New("interrupted")
	share := dass.Share{Point: collect(&path), Score: func(s dass.FoldScore) error {
		latest[s.Fold] = s
		if solves++; solves%5 == 0 {
			return stop
		}
		return nil
	}}
	for _, parts := range [][2]int{{3, 5}, {0, 1}, {1, 3}} {
		share.From, share.To = parts[0], parts[1]
		for err := stop; errors.Is(err, stop); {
			share.Scores = slices.Collect(maps.Values(latest))
			if err = dass.CrossValidateShare(t.Context(), store, dass.NewTargets(in.target), folds, share, opt); !errors.Is(err, stop) {
				must(t, err)
			}
		}
	}
	if solves != folds.Count*opt.Grid {
		t.Errorf("%d solves for %d folds of %d points", solves, folds.Count, opt.Grid)
	}

	var tally dass.Tally
	for _, point := range path {
		tally.AddPoint(point)
	}
	for _, score := range latest {
		tally.AddFold(score)
	}
	got, err := tally.Result(true, func(i int) (dass.Result, error) { return path[i], nil })
	must(t, err)
	for i, loss := range want.MeanLoss {
		if math.Abs(got.MeanLoss[i]-loss) > 1e-5*loss || got.Lambda != want.Lambda1SE {
			t.Fatalf("the shares give %+v, and the whole %+v", got.Curve, want.Curve)
		}
	}
}
