package dass

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/rules"
)

// A Screening is what one rule leaves of the dictionary for one target, knowing
// only the solution at λmax.
type Screening struct {
	Target     int        `json:"-"`
	TargetName string     `json:"target_name,omitempty"`
	Lambda     float64    `json:"lambda"`
	LambdaMax  float64    `json:"lambda_max"`
	Rule       rules.Rule `json:"rule"`
	// Safe reports that no feature of the solution can have been rejected.
	Safe bool `json:"safe"`
	// Survivors ascend. Rejection is the share of the Features that are not among them.
	Survivors []int   `json:"-"`
	Features  int     `json:"features"`
	Rejection float64 `json:"rejection"`
	Sweeps    int     `json:"sweeps"`
	BytesRead int64   `json:"bytes_read"`
	Seconds   float64 `json:"seconds"`
	// Error says what is wrong with a bad target.
	Error string `json:"error,omitempty"`
}

// MarshalJSON implements json.Marshaler, numbering from 1.
func (s Screening) MarshalJSON() ([]byte, error) {
	type plain Screening
	return json.Marshal(struct {
		Target int `json:"target"`
		plain
		Survivors fromOne `json:"survivors"`
	}{s.Target + 1, plain(s), s.Survivors})
}

// perSurvivor is the memory for a survivor's number, and for writing it as JSON.
const perSurvivor = 32

// screeningBytes returns the memory for lists of survivors, once and for each run.
func screeningBytes(features int) (held, perRun int64) {
	return (perSurvivor - 8) * int64(features), 8 * int64(features)
}

// Screen applies a rule once for each target, and solves nothing. Without a rule
// in the options it takes the one that a schedule would.
func Screen(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Screening) error) error {
	if err := cmp.Or(checkStore(store), opt.resolve()); err != nil {
		return err
	}
	opt.Rule = cmp.Or(opt.Rule, opt.defaultRule())
	features := store.Info().Features
	held, perRun := screeningBytes(features)
	return solveEach(ctx, store, targets, opt, pipeline[Screening]{
		work: func(ctx context.Context, f *fit, _ *Target, yield func(Screening) error) error {
			s, err := f.screenOnce(ctx)
			if err != nil {
				return err
			}
			return yield(s)
		},
		failed: func(r Result) Screening {
			return Screening{Target: r.Target, TargetName: r.TargetName, Rule: opt.Rule, Features: features, Error: r.Error}
		},
		size: func(s Screening) int64 { return 256 + 8*int64(len(s.Survivors)) },
		emit: emit, held: held, perRun: perRun,
	})
}

func (f *fit) screenOnce(ctx context.Context) (Screening, error) {
	s := Screening{
		Target: f.target.number, TargetName: f.target.name, Lambda: f.lambda(), LambdaMax: f.lambdaMax,
		Rule: f.opt.Rule, Safe: f.opt.Rule.Safe(), Features: f.info.Features,
	}
	kept := workset.NewBlockSet(f.info.Features)
	for _, free := range f.problem.Free {
		if free.Number >= 0 {
			kept.Add(free.Number)
		}
	}
	var err error
	switch {
	case s.Rule == rules.None:
		for j := range f.info.Features {
			kept.Add(j)
		}
	case s.Lambda < s.LambdaMax: // otherwise the solution is known to be zero
		step := f.screener.Step(s.Lambda, f.found.Largest)
		f.set.Unpin(f.problem)
		_, err = f.screener.Survivors(ctx, s.Rule, step, func(_ *workset.Entry, features []int) bool {
			for _, j := range features {
				kept.Add(j)
			}
			return true
		})
	}
	for _, j := range f.target.exclude {
		kept.Remove(j)
	}
	count, _ := kept.Count(kept)
	s.Survivors = slices.AppendSeq(make([]int, 0, count), kept.All())
	s.Rejection = 1 - float64(count)/float64(s.Features)
	s.Sweeps, s.BytesRead, s.Seconds = f.client.Sweeps, f.client.BytesRead, time.Since(f.log.started).Seconds()
	return s, err
}
