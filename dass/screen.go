package dass

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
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

// Screen applies a rule once for each target, and solves nothing. Without a rule
// in the options it takes the one that a schedule would.
func (d *Dictionary) Screen(ctx context.Context, targets *Targets, opt Options, emit func(Screening) error) error {
	c, err := newCall(d, targets, opt, (*Options).checkOneLambda)
	if err != nil {
		return publicError(err)
	}
	c.opt.Rule = cmp.Or(c.opt.Rule, c.opt.defaultRule())
	rule, features := c.opt.Rule, c.info.Features
	var work plan.Work
	work.Held, work.PerRun = screeningBytes(features)
	return publicError(runBatch(ctx, c, work, true, fit.Batch[Screening]{
		Work: func(ctx context.Context, f *fit.Fit, _ fit.Position, yield func(Screening) error) error {
			survivors, read, seconds, err := fit.Survivors(ctx, f)
			if err != nil {
				return err
			}
			return yield(Screening{
				Target: f.Target.Number, TargetName: f.Target.Name, Lambda: f.Grid.Last, LambdaMax: f.Grid.Max, Rule: rule, Safe: rule.Safe(),
				Survivors: survivors, Features: features, Rejection: 1 - float64(len(survivors))/float64(features),
				Sweeps: read.Sweeps, BytesRead: read.BytesRead, Seconds: seconds,
			})
		},
		Failed: func(t *response.Response, err error) Screening {
			return Screening{Target: t.Number, TargetName: t.Name, Rule: rule, Features: features, Error: err.Error()}
		},
		Size: func(s Screening) int64 { return smallItem + 8*int64(len(s.Survivors)) },
		Emit: emit,
	}))
}
