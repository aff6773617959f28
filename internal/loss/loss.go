// Package loss holds the ways to measure misfit. A loss is a value that does all that
// differs between them, so its callers never ask which one they have. A new one is a
// file here, and a line in the table.
package loss

import (
	"math"
	"slices"
)

// A Loss is one way to measure misfit, with its parameters.
type Loss interface {
	// Name is how it is asked for.
	Name() string
	// Takes lists the options that it has a use for, of those that only some losses have.
	Takes() []Option
	Form() Form
	// Prepare checks a target, and lays it out as the loss is fitted to it.
	Prepare(Target) (Response, error)
	Geometry() Geometry
	// Magnitude returns about the curvature of a row near a fit, if that grows with the
	// response, and otherwise 0. The residual's rounding error grows with it.
	Magnitude(d Data) float64
	// Bind returns the Calculus of one response.
	Bind(Data) Calculus
	// RowBytes returns the memory for each row of a Calculus, the R of its Point, and two
	// curvatures.
	RowBytes(outputs int, weighted bool) int64
	// Link returns what a row with the outputs z is expected to be: the probability of each
	// class, or the mean of a number. It is nil if that is z itself.
	Link(z []float64) []float64
	// Measures can score held-out rows. The first is the default.
	Measures() []Measure
}

// An Option is named as its field of dass.Options is. Each of the Parameters is one too.
type Option string

// The options that only some losses take.
const (
	Intercept Option = "Options.Intercept"
	Offset    Option = "Options.Offset"
	Positive  Option = "Options.Positive"
	MultiTask Option = "Options.MultiTask"
	Ungrouped Option = "Options.Ungrouped"
	Time      Option = "Options.Time"
)

// Takes reports whether a loss has a use for an option.
func Takes(l Loss, o Option) bool { return slices.Contains(l.Takes(), o) }

// Geometry is the shape of a loss, which decides what the screening rules can prove.
type Geometry struct {
	// Least and Most bound the curvature for ω = 1. Most is infinite if nothing does.
	Least, Most float64
	// Binomial reports the dual that the Slores rule is derived for.
	Binomial bool
}

// Constant reports that the curvature is the same everywhere. The dual problem is then a
// projection.
func (g Geometry) Constant() bool { return g.Least == g.Most }

// Smooth reports that the curvature is bounded, so that a gap bounds a distance in the dual.
func (g Geometry) Smooth() bool { return !math.IsInf(g.Most, 1) }

// Parameters has the numbers that some losses are defined by. One that is 0 is not given.
type Parameters struct {
	Delta float64
}

// A Parametric is a Loss that has parameters.
type Parametric interface {
	// With returns the loss with these, or says what is wrong with them.
	With(Parameters) (Loss, error)
}

// A Separable is a Loss that some data let fall for ever, as coefficients grow.
type Separable interface {
	// Separation words what a feature does that allows that.
	Separation() string
}
