package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

// A lambdaChoice is predict's --lambda: a name, a value, or neither for the default.
type lambdaChoice struct {
	name  string
	value float64
}

func (c *lambdaChoice) Type() string   { return "min|1se|L" }
func (c *lambdaChoice) String() string { return c.name }

func (c *lambdaChoice) Set(text string) (err error) {
	*c = lambdaChoice{}
	if text == "min" || text == "1se" {
		c.name = text
		return nil
	}
	if c.value, err = strconv.ParseFloat(text, 64); err != nil || math.IsNaN(c.value) {
		return errors.New("expected a number, min or 1se")
	}
	if c.value == 0 {
		return errors.New("--lambda must be above 0")
	}
	return nil
}

// wanted returns the λ that is meant, as far as a result and those before it tell.
func (c lambdaChoice) wanted(r *dass.Result, path string) (float64, error) {
	switch {
	case c.value != 0:
		return c.value, nil
	case r.Curve != nil && c.name == "min":
		return r.LambdaMin, nil
	case r.Curve != nil && c.name == "1se":
		return r.Lambda1SE, nil
	case r.Holdout != nil && c.name != "1se":
		return r.Holdout.LambdaMin, nil
	case c.name == "" || r.Status == dass.Failed:
		return r.Lambda, nil
	case c.name == "min":
		return 0, usagef("--lambda min needs the result of cv or of path --holdout, and %s is neither; give a number", path)
	}
	return 0, usagef("--lambda 1se needs the result of cv, and %s is none; give a number", path)
}

// A picker finds the fit that is nearest to the λ that is wanted.
type picker struct {
	best   dass.Result
	wanted float64
	// seen counts the fits, and refitOnly reports a cv result without its path.
	seen      int
	refitOnly bool
}

func (p *picker) distance(lambda float64) float64 { return math.Abs(lambda - p.wanted) }

// offer looks at a result, and at the points of its path.
func (p *picker) offer(r *journal.Saved) (err error) {
	if p.seen == 0 || r.Lambda == p.wanted || p.distance(r.Lambda) < p.distance(p.best.Lambda) {
		p.best = r.Result
	}
	p.seen += max(1, r.Points())
	p.refitOnly = r.Curve != nil && r.Points() == 0
	nearest, distance := -1, p.distance(p.best.Lambda)
	for i, lambda := range r.Lambdas[:min(len(r.Lambdas), r.Points())] {
		if p.distance(lambda) < distance {
			nearest, distance = i, p.distance(lambda)
		}
	}
	if nearest >= 0 {
		p.best, err = r.Point(nearest)
	}
	return err
}

// pick returns one fit of a file.
func (a *app) pick(path, target string, choice lambdaChoice) (dass.Result, error) {
	var p picker
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return p.best, usagef("%s is a folder; MODEL is the .jsonl file that solve, path or cv wrote with --out", path)
	}
	number, err := strconv.ParseInt(target, 0, 0)
	if err == nil && number == 0 {
		return p.best, usagef("--select must be above 0")
	}
	for r, err := range journal.Results(path) {
		switch {
		case err != nil:
			return p.best, err
		case number != 0 && int64(r.Target+1) != number, number == 0 && target != "" && r.TargetName != target:
			continue
		case p.seen > 0 && r.Target != p.best.Target:
			return p.best, usagef("%s has results for several targets; pick one with --select", path)
		}
		if p.wanted, err = choice.wanted(&r.Result, path); err != nil {
			return p.best, err
		}
		if err := p.offer(&r); err != nil {
			return p.best, err
		}
	}
	if p.seen == 0 {
		return p.best, fmt.Errorf("%s has no result for target %s", path, target)
	}
	a.explainPick(&p, path, choice)
	return p.best, nil
}

// sameLambda is the relative distance within which a λ is one of the grid, as a table
// shows it with six digits.
const sameLambda = 5e-6

// explainPick says which λ is used. If that is not the one asked for, it does so under --quiet too.
func (a *app) explainPick(p *picker, path string, choice lambdaChoice) {
	using := fmt.Sprintf("using the result at λ = %.6g, of %s in %s", p.best.Lambda, render.Plural(p.seen, "value"), path)
	switch differs := p.distance(p.best.Lambda) > sameLambda*p.best.Lambda; {
	case differs && p.refitOnly:
		a.warn(fmt.Sprintf("%s, and not at %.6g: that file has only the refit; run cv again to keep the whole path", using, p.wanted))
	case differs:
		a.warn(fmt.Sprintf("%s, the nearest to %.6g", using, p.wanted))
	case p.seen > 1 && (p.best.Curve == nil || choice != lambdaChoice{}):
		a.note(using)
	}
	if p.best.Status != dass.Converged && p.best.Status != dass.Failed {
		a.note(fmt.Sprintf("that result is not certified: its relative gap is %.1e", p.best.RelativeGap))
	}
}
