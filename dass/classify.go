package dass

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Classification is the class chosen for one target.
type Classification struct {
	Target     int    `json:"-"`
	TargetName string `json:"target_name,omitempty"`
	// Class is empty if no feature has any weight, or the target is bad.
	Class string `json:"class"`
	// Residual is the norm of what the class's features leave unexplained.
	Residual float64 `json:"residual"`
	// These are those of the lasso's Result.
	Lambda float64 `json:"lambda"`
	Gap    float64 `json:"gap"`
	Status Status  `json:"status"`
	Error  string  `json:"error,omitempty"`
}

// MarshalJSON implements json.Marshaler, numbering targets from 1.
func (c Classification) MarshalJSON() ([]byte, error) {
	type plain Classification
	return json.Marshal(struct {
		Target int `json:"target"`
		plain
	}{c.Target + 1, plain(c)})
}

// Classify is sparse representation classification (Wright et al., 2009). It
// solves for each target, and picks the class whose features, with their weights
// in that solution, leave the smallest residual. Feature j is of the class
// classes[labels[j]].
func (d *Dictionary) Classify(ctx context.Context, targets *Targets, labels []int, classes []string, opt Options, emit func(Classification) error) error {
	if err := cmp.Or(d.check(), checkClassify(&opt)); err != nil {
		return err
	}
	if features := d.source.Info().Features; len(labels) != features || slices.Min(labels) < 0 || slices.Max(labels) >= len(classes) {
		return fmt.Errorf("each of the %d features needs one of the %d classes, and there are %d labels", features, len(classes), len(labels))
	}
	c, err := newCall(d, targets, opt, (*Options).checkOneLambda)
	if err != nil {
		return publicError(err)
	}
	work := plan.Work{PerRun: 8 * int64(c.info.Rows), Held: classifyingBytes(len(labels), len(classes))}
	return publicError(runBatch(ctx, c, work, true, fit.Batch[Classification]{
		Work: func(ctx context.Context, f *fit.Fit, _ fit.Position, yield func(Classification) error) error {
			s, err := f.Reach(ctx, f.Grid.Last, nil)
			if err != nil {
				return err
			}
			class, residual, err := fit.NearestClass(f, labels)
			if err != nil {
				return err
			}
			result := Classification{Target: f.Target.Number, TargetName: f.Target.Name, Residual: residual, Lambda: s.Lambda, Gap: s.Gap, Status: Status(s.Status)}
			if class >= 0 {
				result.Class = classes[class]
			}
			return yield(result)
		},
		Failed: func(t *response.Response, err error) Classification {
			return Classification{Target: t.Number, TargetName: t.Name, Status: Failed, Error: err.Error()}
		},
		Size: func(Classification) int64 { return smallItem },
		Emit: emit,
	}))
}

func checkClassify(opt *Options) error {
	check := func(field string, ok bool) error {
		return require(ok, field, "classify compares the residuals of single targets, and takes neither Options.MultiTask nor another Options.Loss")
	}
	l := loss.Named(opt.Loss)
	return cmp.Or(
		check("Options.MultiTask", !opt.MultiTask),
		check("Options.Loss", l != nil && l.Geometry().Constant()),
		require(opt.Covariates == nil, "Options.Covariates", "classify gives all of a target to the classes' features, and takes no Options.Covariates"),
	)
}
