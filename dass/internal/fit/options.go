package fit

import (
	"time"

	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// Options describe a job. Those without a comment are the fields of dass.Options, resolved.
type Options struct {
	Source dict.Source
	Layout *workset.Layout
	// Demand has the resources, the model's shape and the rule, and Traits what the model admits.
	Demand plan.Demand
	Traits rules.Traits
	Lambdas

	Tolerance           float64
	Schedule, WarmStart string
	Radius              float64
	Steps               int
	Solver              solve.Solver
	Checkpoint          time.Duration
	Progress            func(stage string, done, total int64)
	Solving             func(State)
}

// The schedules and the warm starts that are told apart here.
const (
	auto, geometric         = "auto", "geometric"
	plainStart, activeStart = "plain", "active"
)

// MostSteps bounds the lists that have an item for each λ.
const MostSteps = 1_000_000

// A State is a dass.SolveState.
type State struct {
	Target      int
	Lambda      float64
	Nonzeros    int
	RelativeGap float64
}

func (o *Options) rule() rules.Rule { return o.Demand.Rule.Rule }

// defaultSolver reports whether the solver is that, and not one that wraps it.
func (o *Options) defaultSolver() bool {
	_, is := o.Solver.(solve.ConjugateGradient)
	return is
}

// streams reports whether the solver is one of ours. Those reach columns only through
// their methods, and so do not mind if some are streamed.
func (o *Options) streams() bool {
	switch o.Solver.(type) {
	case solve.ConjugateGradient, solve.FISTA, solve.FeatureSign:
		return true
	}
	return false
}
