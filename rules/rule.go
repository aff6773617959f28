package rules

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Rule chooses a Region, and is named as --rule spells it.
type Rule string

// The rules. Those of the DPP family are from Wang, Wonka and Ye, "Lasso
// screening rules via dual polytope projection".
const (
	Sphere     Rule = "sphere"      // SAFE or ST1: (21), and (22) from λmax
	ST3        Rule = "st3"         // the circumsphere of Sphere cut by λmax's feature
	DynamicST3 Rule = "dynamic-st3" // ST3, shrinking as the solver runs
	Dome       Rule = "dome"        // (30), and (33) from a solution
	THT        Rule = "tht"         // Algorithm 1
	IRDT       Rule = "irdt"        // Algorithm 2
	DPP        Rule = "dpp"
	DPPRay     Rule = "dpp-ray"  // Improvement 1
	DPPFirm    Rule = "dpp-firm" // Improvement 2
	EDPP       Rule = "edpp"
	GapSafe    Rule = "gap-safe" // Ndiaye, Fercoq, Gramfort and Salmon
	Slores     Rule = "slores"   // Wang, Zhou, Liu, Wonka and Ye
	Strong     Rule = "strong"   // Tibshirani et al.; unsafe
	SIS        Rule = "sis"      // Fan and Lv; unsafe
	None       Rule = "none"
)

// All lists the rules.
func All() []Rule {
	return []Rule{Sphere, ST3, DynamicST3, Dome, THT, IRDT, DPP, DPPRay, DPPFirm, EDPP, GapSafe, Slores, Strong, SIS, None}
}

// Safe reports whether the rule never rejects a feature of the solution.
func (r Rule) Safe() bool { return r != Strong && r != SIS }

// Traits are what decides which rules a model admits.
//
// It serves package dass, and is not meant for other programs.
type Traits struct {
	// Projection: θ̂ is the projection of y/λ onto a convex set, as for the
	// squared loss. A ridge is then stated as extra rows.
	Projection bool
	// Scalar: each coefficient is penalised alone, so each feature gives a plane.
	Scalar bool
	// Logistic: the loss is the logistic one, without a ridge.
	Logistic bool
	// Steep: nothing bounds the loss's curvature, so a gap gives no radius.
	Steep bool
	// Dense: the penalty sets nothing to zero, so there is nothing to reject.
	Dense bool
}

// Applies reports whether the rule is one of All and suits the model.
func (r Rule) Applies(t Traits) bool {
	if t.Dense {
		return r == None
	}
	switch r {
	case Strong, SIS, None:
		return true
	case GapSafe:
		return !t.Steep
	case Sphere, ST3, DynamicST3, DPP, DPPRay, DPPFirm, EDPP:
		return t.Projection
	case Dome, THT, IRDT:
		return t.Projection && t.Scalar
	case Slores:
		return t.Logistic && t.Scalar
	}
	return false
}

// A Dictionary answers what some rules ask about the features.
//
// It serves package dass, and is not meant for other programs.
type Dictionary interface {
	// Deepest returns the constraint ±bᵀθ ≤ 1 that cuts furthest into the ball,
	// (29), among the features that it has not yet returned in this step. If none
	// cuts the ball, it returns the zero HalfSpace.
	Deepest(Ball) (HalfSpace, error)
	// Ranked returns the k-th largest |bᵀy|, or 0 if there are fewer features.
	Ranked(k int) (float64, error)
}

// A Step is what is known on the way to Lambda. It rests on some coefficients w,
// found at PreviousLambda. They need not be accurate: the papers' rules assume
// that they are, and the forms here equal the papers' then, and are safe always.
//
// It serves package dass, and is not meant for other programs.
type Step struct {
	Y                      []float64
	Lambda, PreviousLambda float64
	// Theta is feasible for every feature; Theta × Stretch is w's residual over Lambda.
	Theta   []float64
	Stretch float64
	// PreviousRadius and Radius are the Gap Safe radii of w and Theta at each λ.
	PreviousRadius, Radius float64
	// Fitted is (Bw)ᵀθ ≤ ‖w‖₁, which holds for every feasible θ by Hölder's
	// inequality and replaces (42). It is the zero HalfSpace when w is 0.
	Fitted HalfSpace
	// First is the constraint of the feature that sets λmax.
	First      HalfSpace
	Dictionary Dictionary
	// Iterations caps IRDT's planes, and Keep is how many features SIS keeps.
	Iterations, Keep int
}

// Region returns the rule's region, or nil if it can reject nothing. An unsafe
// rule's region need not hold θ̂. It is an error if the step lacks something that
// the rule needs, or if its vectors differ in length.
func (r Rule) Region(s *Step) (Region, error) {
	if err := r.check(s); err != nil {
		return nil, err
	}
	switch r {
	case Sphere:
		return s.sphere(), nil
	case ST3, DynamicST3:
		return s.sphere().Cut(s.First).Enclosure(), nil
	case Dome, THT:
		return s.planes(r == THT)
	case IRDT:
		return s.refined()
	case DPP, DPPRay, DPPFirm, EDPP:
		return s.projection(r), nil
	case GapSafe:
		return Ball{s.Theta, s.Radius}, nil
	case Slores:
		return s.slores()
	case Strong: // keeps |bᵀθ| ≥ (2λ − λ₀)/λ₀
		return threshold(s.Theta, 2*s.Lambda/s.PreviousLambda-1), nil
	case SIS:
		if s.Dictionary == nil {
			return nil, errNoDictionary
		}
		least, err := s.Dictionary.Ranked(s.Keep)
		return threshold(s.Y, least), err
	}
	return nil, nil
}

// threshold returns the region that keeps features with |bᵀv| ≥ least.
func threshold(v []float64, least float64) Region {
	if !(least > 0) {
		return nil
	}
	return Ball{Centre: combine(1/least, v, 0, v)}
}

// sphere is (21): θ̂ is the feasible point nearest to y/λ.
func (s *Step) sphere() Ball {
	return Ball{combine(1/s.Lambda, s.Y, 0, s.Y), distance(1/s.Lambda, s.Y, s.Theta)}
}

func (s *Step) planes(two bool) (region Region, err error) {
	ball, first := s.sphere(), s.Fitted
	if first.Normal == nil {
		if first, err = s.deepest(ball); err != nil {
			return nil, err
		}
	}
	region = ball.Cut(first)
	if !two {
		return region, nil
	}
	second, err := s.deepest(region.Enclosure()) // (41)
	return ball.CutTwice(first, second), err
}

func (s *Step) refined() (Region, error) {
	region := newRefined(s.sphere())
	region.refine(s.Fitted)
	for len(region.psi) < s.Iterations {
		if h, err := s.deepest(region.last); err != nil || !region.refine(h) {
			return region, err
		}
	}
	return region, nil
}

// projection returns the ball of a rule of the DPP family.
func (s *Step) projection(r Rule) Ball {
	step := 1/s.Lambda - 1/s.PreviousLambda
	reach := math.Abs(step) * kernel.Norm(s.Y)
	switch r {
	case DPP: // projections do not expand distances
		return Ball{s.Theta, reach + s.PreviousRadius}
	case DPPFirm: // and are firmly nonexpansive
		return Ball{combine(1, s.Theta, step/2, s.Y), reach/2 + s.PreviousRadius}
	}
	// θ̂ sees θ and y/λ at an obtuse angle, so it is in the ball on that diameter.
	plane := s.Fitted
	if plane.Normal == nil {
		plane = s.First
	}
	diameter := Ball{combine(0.5, s.Theta, 0.5/s.Lambda, s.Y), distance(1/s.Lambda, s.Y, s.Theta) / 2}
	ball := diameter.Cut(plane).Enclosure()
	if r == DPPRay {
		return Ball{s.Theta, distance(1, ball.Centre, s.Theta) + ball.Radius}
	}
	return ball
}

// slores is a dome around the residual itself. Strong convexity of the dual at
// that point, with Hölder's inequality in place of the paper's optimality
// conditions, gives the Gap Safe radius, which for an exact w is its (10).
func (s *Step) slores() (region Region, err error) {
	ball, plane := Ball{combine(s.Stretch, s.Theta, 0, s.Theta), s.Radius}, s.First
	if s.Fitted.Normal != nil {
		plane, err = s.deepest(ball)
	}
	return ball.Cut(plane), err
}

// NextLambda is the feedback rule (47): the λ after PreviousLambda whose dome
// has the given diameter. It is 0 when any step would do.
func (s *Step) NextLambda(diameter float64) float64 {
	across := kernel.Norm(s.Y)
	if s.Fitted.Normal != nil {
		across = otherSide(across, kernel.Dot(s.Y, s.Fitted.Normal))
	}
	return 1 / (1/s.PreviousLambda + diameter/2/across)
}
