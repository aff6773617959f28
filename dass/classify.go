package dass

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/solve"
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
func Classify(ctx context.Context, store *colstore.Store, targets *Targets, labels []int, classes []string, opt Options, emit func(Classification) error) error {
	if err := checkStore(store); err != nil {
		return err
	}
	check := func(field string, ok bool) error {
		return require(ok, field, "classify compares the residuals of single targets, and takes neither Options.MultiTask nor another Options.Loss")
	}
	l := loss.Named(opt.Loss)
	if err := cmp.Or(check("Options.MultiTask", !opt.MultiTask), check("Options.Loss", l != nil && l.Quadratic)); err != nil {
		return err
	}
	if opt.Covariates != nil {
		return refuse("Options.Covariates", "classify gives all of a target to the classes' features, and takes no Options.Covariates")
	}
	if features := store.Info().Features; len(labels) != features || slices.Min(labels) < 0 || slices.Max(labels) >= len(classes) {
		return fmt.Errorf("each of the %d features needs one of the %d classes, and there are %d labels", features, len(classes), len(labels))
	}
	return solveEach(ctx, store, targets, opt, pipeline[Classification]{
		work: func(ctx context.Context, f *fit, _ *Target, yield func(Classification) error) error {
			c, err := f.reach(ctx, f.lambda(), nil)
			if err != nil {
				return err
			}
			result := Classification{Target: f.target.number, TargetName: f.target.name, Lambda: f.problem.Lambda, Gap: c.Gap, Status: f.status(c)}
			class, residual := f.nearestClass(labels)
			result.Residual = residual
			if class >= 0 {
				result.Class = classes[class]
			}
			if err := f.set.Err(); err != nil {
				return err
			}
			return yield(result)
		},
		failed: func(r Result) Classification {
			return Classification{Target: r.Target, TargetName: r.TargetName, Status: r.Status, Error: r.Error}
		},
		size: func(Classification) int64 { return 256 },
		emit: emit, perRun: 8 * int64(store.Info().Rows), held: classifyingBytes(len(labels), len(classes)),
	})
}

// classifyingBytes returns the memory for the features' labels and the classes' names.
func classifyingBytes(features, classes int) int64 { return 8*int64(features) + 48*int64(classes) }

// nearestClass returns the class with the least residual, among those that have
// any weight, or −1.
func (f *fit) nearestClass(labels []int) (best int, least float64) {
	members := map[int][]*solve.Feature{}
	p := f.problem
	for feature := range p.Nonzeros {
		members[labels[feature.Number]] = append(members[labels[feature.Number]], feature)
	}
	total := f.target.totalWeight()
	var rest []float64
	residual := func(features []*solve.Feature) float64 {
		rest = append(rest[:0], p.Y...)
		for _, feature := range features {
			feature.AddTo(rest, -feature.Coef[0])
		}
		_, norm := kernel.Moments(nil, rest, p.Weights, total, p.Intercept)
		return norm
	}
	if len(members) == 0 {
		return -1, residual(nil)
	}
	least = math.Inf(1)
	for class, features := range members {
		if norm := residual(features); norm < least || norm == least && class < best {
			best, least = class, norm
		}
	}
	return best, least
}
