package dass

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A Model says what to minimise. The zero value is the lasso.
type Model struct {
	Loss solve.Loss
	// Parameters are for a loss that has any.
	solve.Parameters
	// Positive is the class that the logistic loss sets against the rest. Empty
	// means the later of two classes.
	Positive string
	// L1Ratio is the elastic net's α, in (0, 1]; 0 means 1.
	L1Ratio float64
	// Ridge sets α to 0. No coefficient is then zero, and λmax is that of α = 0.001.
	Ridge bool
	// Ungrouped gives each class of the multinomial loss a support of its own.
	Ungrouped bool
	NonNeg    bool
	// Lower and Upper, with Lower ≤ 0 ≤ Upper, limit the features' coefficients as they are
	// reported. Each has one limit for all features or one for each, which may be infinite.
	Lower, Upper []float64
	// Intercept and Standardize have glmnet's meaning. Coefficients are reported
	// on the original scale.
	Intercept, Standardize bool
	// Weights multiply each row's loss, and PenaltyFactors each feature's
	// penalty. Zeros are allowed, and neither is rescaled. An infinite factor leaves its
	// feature out.
	Weights, PenaltyFactors []float64
	// Groups gives each feature's group, numbered from 0. GroupWeights replace
	// the default √size. Tau is the share of the ℓ1 norm in the sparse-group lasso.
	Groups       []int
	GroupWeights []float64
	Tau          float64
	// MultiTask solves all targets as one, with a shared support.
	MultiTask bool

	// Offset has a number for each row that is added to its linear predictor. A NaN is missing.
	Offset []float64
	// Time and Event are the columns that ReadTargets takes for the Cox loss, by name or by
	// number from 1.
	Time, Event string
	// RawTargets has ReadTargets leave out the store's weighting and normalisation.
	RawTargets bool

	// Rows, if not nil, lists the only rows to fit on.
	Rows []int
	// Covariates are fitted beside the features, and reported apart from them.
	Covariates []Covariate
	// Missing is for targets and Covariates; empty means MissingDrop on a store of
	// genotypes, and MissingError on any other.
	Missing Missing
}

// loss returns the model's, with its parameters if those are right.
func (m *Model) loss() loss.Loss {
	l, _ := loss.New(m.Loss, loss.Parameters(m.Parameters))
	return cmp.Or(l, loss.OrDefault(m.Loss))
}

func (m *Model) traits() rules.Traits {
	shape, conic := m.loss().Geometry(), m.core(0).Value().Conic()
	return rules.Traits{
		Projection: shape.Constant() && conic,
		Scalar:     m.Groups == nil && !m.multiOutput(),
		Logistic:   shape.Binomial && conic && m.L1Ratio == 1,
		Steep:      !shape.Smooth(),
		Dense:      m.Ridge,
	}
}

func (m *Model) multiOutput() bool { return m.MultiTask || m.form().OutputPerClass }

// core returns the in-core model for one output, without its targets.
func (m *Model) core(rows int) *solve.Model {
	core := &solve.Model{
		Loss: m.Loss, Parameters: m.Parameters, Rows: rows, Outputs: 1, Weights: m.Weights, Intercept: m.Intercept, Standardize: m.Standardize,
		Penalty: solve.Penalty{L1Ratio: m.L1Ratio, Tau: 1, NonNeg: m.NonNeg, Ungrouped: m.Ungrouped},
	}
	if m.Groups != nil {
		core.Tau = m.Tau
	}
	if m.Lower != nil || m.Upper != nil {
		core.Limits = &solve.Limits{Lower: m.Lower, Upper: m.Upper}
		if m.NonNeg {
			core.Limits.Lower = []float64{0}
		}
	}
	return core
}

// describe names the model in words.
func (m *Model) describe() string {
	name := "lasso"
	if m.L1Ratio < 1 {
		name = "elastic net"
	}
	switch {
	case m.Ridge:
		name = "ridge regression"
	case m.Groups != nil && m.Tau > 0:
		name = "sparse-group " + name
	case m.Groups != nil:
		name = "group " + name
	}
	if m.MultiTask {
		name = "multi-task " + name
	} else if m.loss().Name() != loss.Named("").Name() {
		name = string(m.Loss) + " " + name
	}
	if m.Ungrouped {
		name = "ungrouped " + name
	}
	if m.NonNeg {
		name = "nonnegative " + name
	}
	if m.Lower != nil || m.Upper != nil {
		name += " with limits"
	}
	return "the " + name
}

// Weights and factors within this range, times the square of a value, neither
// overflow nor vanish.
const leastWeight, mostWeight = 1e-50, 1e50

// negligible is the share of the largest weight below which one that is out of range counts
// as 0, as the oldest rows' do when weights decay. No sum would notice it.
const negligible = 1e-30

func (m *Model) dropNegligibleWeights() {
	isTiny := func(w float64) bool { return w > 0 && w < leastWeight }
	if !slices.ContainsFunc(m.Weights, isTiny) {
		return
	}
	largest := slices.Max(m.Weights)
	m.Weights = slices.Clone(m.Weights)
	for i, w := range m.Weights {
		if isTiny(w) && w < negligible*largest {
			m.Weights[i] = 0
		}
	}
}

func checkOffset(offset []float64, rows int) error {
	if offset != nil && len(offset) != rows {
		return fmt.Errorf("there are %d offsets for %d rows", len(offset), rows)
	}
	if i := slices.IndexFunc(offset, func(v float64) bool { return math.Abs(v) > loss.MostValue }); i >= 0 {
		return fmt.Errorf("offset %d is %v, and must be a number between -1e100 and 1e100", i+1, offset[i])
	}
	return nil
}

func checkHoldout(holdout []int, rows int) error {
	if holdout != nil && (len(holdout) == 0 || slices.Min(holdout) < 0 || slices.Max(holdout) >= rows) {
		return fmt.Errorf("there must be some rows to hold out, numbered from 0 to %d", rows-1)
	}
	return nil
}

// check compares the model's vectors with a store's shape.
func (m *Model) check(rows, features int) error {
	m.dropNegligibleWeights()
	for _, v := range []struct {
		values     []float64
		want       int
		what, unit string
		// also is allowed, as 0 is.
		also float64
	}{
		{m.Weights, rows, "weight", "rows", 0}, {m.PenaltyFactors, features, "penalty factor", "features", math.Inf(1)},
		{m.GroupWeights, len(m.GroupWeights), "group weight", "groups", 0},
	} {
		if v.values != nil && len(v.values) != v.want {
			return fmt.Errorf("there are %d %ss for %d %s", len(v.values), v.what, v.want, v.unit)
		}
		if i := slices.IndexFunc(v.values, func(x float64) bool { return x != 0 && x != v.also && !(x >= leastWeight && x <= mostWeight) }); i >= 0 {
			return fmt.Errorf("%s %d is %v, and must be 0 or between 1e-50 and 1e50", v.what, i+1, v.values[i])
		}
	}
	for _, limits := range [][]float64{m.Lower, m.Upper} {
		if limits != nil && len(limits) != 1 && len(limits) != features {
			return fmt.Errorf("there are %d limits for %d features; give one for all, or one for each", len(limits), features)
		}
	}
	if m.Weights != nil && slices.Max(m.Weights) == 0 {
		return errors.New("every weight is 0, which leaves nothing to fit")
	}
	if m.Rows != nil && (len(m.Rows) == 0 || slices.Min(m.Rows) < 0 || slices.Max(m.Rows) >= rows) {
		return fmt.Errorf("there must be some rows to fit on, numbered from 0 to %d", rows-1)
	}
	if err := cmp.Or(checkOffset(m.Offset, rows), checkCovariates(m.Covariates, rows)); err != nil || m.Groups == nil {
		return err
	}
	if len(m.Groups) != features || slices.Min(m.Groups) < 0 || slices.Max(m.Groups) >= features {
		return fmt.Errorf("there must be a group from 0 to %d for each of the %d features, and %d are given", features-1, features, len(m.Groups))
	}
	if groups := slices.Max(m.Groups) + 1; m.GroupWeights != nil && len(m.GroupWeights) != groups {
		return fmt.Errorf("there are %d group weights for %d groups", len(m.GroupWeights), groups)
	}
	return nil
}

// checkChoices refuses the first part of the model that needs another, or excludes one.
func (m *Model) checkChoices() error {
	l, err := loss.New(m.Loss, loss.Parameters(m.Parameters))
	if err != nil {
		return publicError(err)
	}
	needsGroups := func(field string, set bool) error {
		return require(!set || m.Groups != nil, field, "Options.Tau and Options.GroupWeights need Options.Groups")
	}
	return cmp.Or(
		m.Missing.check("Options.Missing"),
		checkLimits("Options.Lower", m.Lower, -1, "or below"),
		checkLimits("Options.Upper", m.Upper, 1, "or above"),
		require(m.Groups == nil || m.core(0).Value().Conic(),
			"Options.Groups", "with Options.Groups, each of Options.Lower and Options.Upper must be 0 or infinite"),
		needsGroups("Options.Tau", m.Tau != 0),
		needsGroups("Options.GroupWeights", m.GroupWeights != nil),
		publicError(loss.Require(l, loss.Positive, m.Positive != "")),
		require(!m.MultiTask || loss.Takes(l, loss.MultiTask),
			"Options.MultiTask", "Options.MultiTask needs %s, and not Options.Loss=%s", loss.Taking(loss.MultiTask), m.Loss),
		publicError(loss.Require(l, loss.Ungrouped, m.Ungrouped)),
		require(!m.Ungrouped || m.Groups == nil,
			"Options.Ungrouped", "Options.Ungrouped penalises each coefficient alone, and takes no Options.Groups"),
		require(m.Offset == nil || loss.Takes(l, loss.Offset),
			"Options.Offset", "Options.Offset would add the same to every class of Options.Loss=%s, which changes nothing", m.Loss),
		require(m.Time == "" && m.Event == "" || loss.Takes(l, loss.Time),
			"Options.Time", "Options.Time and Options.Event need %s", loss.Taking(loss.Time)),
	)
}

// form returns what the response is made of.
func (m *Model) form() loss.Form { return loss.OrDefault(m.Loss).Form() }

// missing returns the model's choice on a store.
func (m *Model) missing(info colstore.Info) Missing {
	switch {
	case m.Missing != "":
		return m.Missing
	case info.Genotypes:
		return MissingDrop
	}
	return MissingError
}

// allowsGaps reports whether a fit may do without the values of some rows.
func (m *Model) allowsGaps(info colstore.Info) bool {
	return m.Rows != nil || m.missing(info) != MissingError
}

// checkLimits refuses a limit that does not have this sign, which the words describe.
func checkLimits(field string, limits []float64, sign float64, words string) error {
	i := slices.IndexFunc(limits, func(limit float64) bool { return !(sign*limit >= 0) })
	switch {
	case i < 0:
		return nil
	case len(limits) == 1:
		return refuse(field, "%s is %v, and must be 0 %s", option.Text(field), limits[0], words)
	}
	return refuse(field, "%s is %v for feature %d, and must be 0 %s", option.Text(field), limits[i], i+1, words)
}
