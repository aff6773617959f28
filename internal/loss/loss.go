// Package loss describes each loss once. Everything else asks the description, and
// never tests a name: a new loss is one file here, and one line in the table.
package loss

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// table lists the losses, the default first.
var table = []*Loss{
	&squared,
	&logistic,
	&multinomial,
	&poisson,
	&cox,
}

// A Loss is all that dass knows about one way to measure misfit.
type Loss struct {
	Name string
	// Bind returns the Calculus of one response, which then holds RowBytes for each row.
	Bind     func(Data) Calculus
	RowBytes int64

	// MostClasses is 0 if the response is numbers. Otherwise it is labels, of up to
	// this many classes.
	MostClasses int
	// OutputPerClass reports that each class has an output, with Y = 1 in its rows.
	// Otherwise there is one output, and Y is the number of the class.
	OutputPerClass bool
	// CheckValue, if not nil, refuses a number that cannot be a response.
	CheckValue func(y float64) error
	// CheckFit, if not nil, refuses a response that has no best fit, with or without an intercept.
	CheckFit func(d Data, intercept bool) error
	// Survival reports that Y marks events, which have Times. Rows are then compared with
	// each other, so the loss is no sum over rows, and no intercept can change it.
	Survival bool

	// Quadratic reports that the loss is ½ω‖y − z‖². Its curvature is then constant,
	// its dual is a projection, and a response may be centred, scaled or be several.
	Quadratic bool
	// Smoothness bounds the curvature for ω = 1. It is infinite if nothing does, and the
	// curvature near a fit is then about the mean of Y.
	Smoothness float64
	// Binomial reports the dual that the Slores rule is derived for.
	Binomial bool
	// BestShift, if not nil, returns the number whose addition to all predictions
	// lowers the loss most.
	BestShift func(d Data, e []float64) float64

	// Probabilities, for labels, is the inverse link: it returns the probability of
	// each class, given a row's outputs z. Mean is that for numbers, unless it is the identity.
	Probabilities func(z []float64) []float64
	Mean          func(z float64) float64
	// Measures can score held-out rows. The first is the default.
	Measures []Measure
}

// Data is a response, or the part of it in the rows From ≤ i < To. Y, and every
// other vector over rows and outputs, holds one whole output after another.
type Data struct {
	Rows, Outputs int
	From, To      int
	Y             []float64
	Weights       []float64 // ω, or nil for ones
	Times         []float64 // for Survival
}

// Calculus is a loss F of the predictions z, summed over the rows of some Data. F
// is convex, and its infimum is 0. Under Survival, Data must have all rows, and only
// one goroutine may call at a time.
//
// Predictions come as e = y − z if the loss is Quadratic, which keeps the digits of
// a small misfit, and otherwise as e = −z. The residual is r = −∇F(z).
type Calculus interface {
	// Residual sets r, and returns F, or infinity if that would overflow. For a Quadratic
	// loss without weights, r may be e itself.
	Residual(d Data, e, r []float64) float64
	// Slack returns the Fenchel–Young gap F(z) + F*(−t·r) + t·zᵀr, given F(z) as
	// value, for t in [0, 1). By convexity it is at most (1 − t)·F(z). Under
	// Survival it returns an upper bound.
	Slack(d Data, r []float64, value, t float64) float64
	// Curvature returns ∂²F/∂z_k∂z_l for each row, in h or in a slice of its own,
	// which may be nil for ones. k and l differ only with OutputPerClass. Under
	// Survival it is a diagonal matrix that is no less than the Hessian.
	Curvature(d Data, r []float64, k, l int, h []float64) []float64
	// Along returns uᵀHu, uᵀHv and vᵀHv, for the Hessian H.
	Along(d Data, r, u, v []float64) [3]float64
}

// Named returns the loss with this name, or nil. The empty name is the default's.
func Named[S ~string](name S) *Loss {
	for _, l := range table {
		if l.Name == string(name) || name == "" {
			return l
		}
	}
	return nil
}

// OrDefault is Named, but returns the default for a name that it does not know.
func OrDefault[S ~string](name S) *Loss {
	if l := Named(name); l != nil {
		return l
	}
	return table[0]
}

// Names lists the losses for which keep is true, or all if it is nil.
func Names[S ~string](keep func(*Loss) bool) (names []S) {
	for _, l := range table {
		if keep == nil || keep(l) {
			names = append(names, S(l.Name))
		}
	}
	return names
}

// Classifies reports whether the response is labels.
func (l *Loss) Classifies() bool { return l.MostClasses > 0 }

// TwoClasses reports whether the response is one class against another.
func (l *Loss) TwoClasses() bool { return l.MostClasses == 2 }

// Smooth reports whether the curvature is bounded, as safe screening needs.
func (l *Loss) Smooth() bool { return !math.IsInf(l.Smoothness, 1) }

// IsSurvival picks the Survival losses, for Names and Options.
func IsSurvival(l *Loss) bool { return l.Survival }

// IsQuadratic picks the Quadratic losses, for Names and Options.
func IsQuadratic(l *Loss) bool { return l.Quadratic }

// Options words, for a message, the choice of a loss for which keep is true.
func Options(keep func(*Loss) bool) string { return option.Either("Options.Loss", Names[string](keep)) }

// Outputs returns the number of outputs for a response with this many classes.
func (l *Loss) Outputs(classes int) int {
	if l.OutputPerClass {
		return classes
	}
	return 1
}

func (d *Data) weight(i int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[i]
}

// Total returns Σω·y over all rows, for one output.
func (d *Data) Total() float64 {
	if d.Weights == nil {
		return kernel.Sum(d.Y)
	}
	return kernel.Dot(d.Weights, d.Y)
}

// stateless returns the Bind of a Calculus that keeps nothing of a response.
func stateless(c Calculus) func(Data) Calculus { return func(Data) Calculus { return c } }

// output returns one output's part of a vector.
func (d *Data) output(v []float64, k int) []float64 { return v[k*d.Rows+d.From : k*d.Rows+d.To] }

// batch is how many rows go through the vector kernels at a time, on the stack.
const batch = 256

var ones = slices.Repeat([]float64{1}, batch)

// weights returns ω for the rows of a batch.
func (d *Data) weights(top, end int) []float64 {
	if d.Weights == nil {
		return ones[:end-top]
	}
	return d.Weights[top:end]
}

// Form returns what the response is made of.
func (l *Loss) Form() Form {
	return Form{MostClasses: l.MostClasses, OutputPerClass: l.OutputPerClass, Timed: l.Survival, Weighted: l.Quadratic, Normalised: l.Quadratic}
}
