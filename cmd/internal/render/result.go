package render

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
)

// Solutions is the Format of solve and cv.
type Solutions struct {
	// Top is how many coefficients a table shows; 0 means all.
	Top     int
	started bool
}

// Table implements Format.
func (f *Solutions) Table(r dass.Result) string {
	var b strings.Builder
	if f.started {
		b.WriteByte('\n')
	}
	f.started = true
	if r.Status == dass.Failed {
		return b.String() + failure(r.Target, r.TargetName, r.Error)
	}
	if r.Curve != nil {
		b.WriteString(curve(r.Curve, MeasureTitle(&r)))
	}
	fmt.Fprintf(&b, "%s: %s at λ = %.6g%s\n", title(r.Target, r.TargetName), r.Model.Name, r.Lambda, ratio(r.Lambda, r.LambdaMax))
	fmt.Fprintf(&b, "  %s: objective %.9g, relative gap %.1e over all %s\n", verdict(r), r.Objective, r.RelativeGap, Plural(r.Model.Features, "feature"))
	fmt.Fprintf(&b, "  %s, %s, %s, %s read, %.3f s\n", Plural(len(r.Coefficients), "nonzero"), Plural(len(r.Steps), "step"),
		Plural(r.Sweeps, "sweep"), budget.Format(r.BytesRead), r.Seconds)
	if r.RowsUsed > 0 {
		fmt.Fprintf(&b, "  fitted on %s of %s %s\n", Count(r.RowsUsed), Count(r.Model.Rows), rowNoun(r.Model))
	}
	if len(r.Model.Classes) == 2 && !r.Model.MultiOutput {
		fmt.Fprintf(&b, "  positive weights favour %s over %s\n", Printable(r.Model.Classes[1]), Printable(r.Model.Classes[0]))
	}
	largest := slices.Clone(r.Coefficients)
	slices.SortStableFunc(largest, func(x, y dass.Coefficient) int { return cmp.Compare(kernel.Norm(y.Values), kernel.Norm(x.Values)) })
	if f.Top > 0 {
		largest = largest[:min(len(largest), f.Top)]
	}
	hasIntercept := kernel.Norm(r.Intercept) > 0
	hasTerms := hasIntercept || len(r.Covariates) > 0
	if len(largest) == 0 && !hasTerms {
		return b.String()
	}
	fmt.Fprintf(&b, "\n%10s", "feature")
	for k := range r.Intercept {
		fmt.Fprintf(&b, " %13s", Printable(cmp.Or(outputName(r.Model, k), "weight")))
	}
	if hasTerms || largest[0].Name != "" {
		b.WriteString("  name")
	}
	row := func(feature string, values []float64, name string) {
		fmt.Fprintf(&b, "\n%10s", feature)
		for _, v := range values {
			fmt.Fprintf(&b, " %13.6g", v)
		}
		if name != "" {
			b.WriteString("  " + Printable(name))
		}
	}
	if hasIntercept {
		row("", r.Intercept, "(intercept)")
	}
	for _, c := range covariates(r) {
		row("", c.Values, c.Name)
	}
	for _, c := range largest {
		row(strconv.Itoa(c.Feature+1), c.Values, withAllele(c))
	}
	if hidden := len(r.Coefficients) - len(largest); hidden > 0 {
		fmt.Fprintf(&b, "\n  and %s smaller; --top 0 shows all", Count(hidden))
	}
	return b.String() + "\n"
}

// covariates returns a result's as coefficients that are of no feature, like its intercept.
func covariates(r dass.Result) (terms []dass.Coefficient) {
	for _, term := range r.Covariates {
		terms = append(terms, dass.Coefficient{Feature: -1, Name: "(" + term.Name() + ")", Values: term.Values})
	}
	return terms
}

func rowNoun(m dass.Description) string {
	if m.Genotypes {
		return "people"
	}
	return "rows"
}

func withAllele(c dass.Coefficient) string {
	if c.Alleles.Counted == "" {
		return c.Name
	}
	return c.Name + " " + c.Alleles.Counted
}

func failure(target int, name, message string) string {
	return fmt.Sprintf("%s: failed: %s\n", title(target, name), Printable(message))
}

func ratio(lambda, lambdaMax float64) string {
	if lambdaMax == 0 {
		return " (λmax is 0)"
	}
	return fmt.Sprintf(" (%.3g λmax)", lambda/lambdaMax)
}

func verdict(r dass.Result) string {
	if r.Status == dass.Converged {
		return "certified"
	}
	return fmt.Sprintf("NOT certified (%s; the tolerance is %.3g)", r.Status, r.Model.Tolerance)
}

// outputName names the k-th of several outputs.
func outputName(m dass.Description, k int) string {
	switch {
	case !m.MultiOutput:
		return ""
	case k < len(m.Classes):
		return m.Classes[k]
	}
	return "task " + strconv.Itoa(k+1)
}

// MeasureTitle returns the name of what scored a result's held-out rows.
func MeasureTitle(r *dass.Result) string {
	name := ""
	if r.Holdout != nil {
		name = r.Holdout.Measure
	} else if r.Curve != nil {
		name = r.Measure
	}
	if measure := loss.MeasureOf(loss.OrDefault(r.Model.Loss), name); measure != nil {
		return measure.Title
	}
	return "held-out loss"
}

// curve shows about a dozen points of the curve, with the two chosen ones.
func curve(c *dass.Curve, measure string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%d-fold cross-validation, by %s\n%14s %14s %14s\n", c.Folds, measure, "λ", "mean loss", "std error")
	best, oneSE := slices.Index(c.Lambdas, c.LambdaMin), slices.Index(c.Lambdas, c.Lambda1SE)
	for i, lambda := range c.Lambdas {
		mark := ""
		if i == best {
			mark += "  lambda_min"
		}
		if i == oneSE {
			mark += "  lambda_1se"
		}
		if mark != "" || i%max(1, len(c.Lambdas)/10) == 0 || i == len(c.Lambdas)-1 {
			fmt.Fprintf(&b, "%14.6g %14.6g %14.6g%s\n", lambda, c.MeanLoss[i], c.StdError[i], mark)
		}
	}
	return b.String() + "\n"
}

// CSV implements Format. Each result has a record for its intercept, as feature
// 0, so that one without coefficients appears too. Covariates are feature 0 as well.
func (*Solutions) CSV(r dass.Result) (header []string, records iter.Seq[[]string]) {
	header = []string{"target", "lambda", "feature", "name", "output", "value", "gap", "status"}
	target := strconv.Itoa(r.Target + 1)
	if r.Status == dass.Failed {
		return header, one(target, "", "", cell(r.Error), "", "", "", string(r.Status))
	}
	return header, func(yield func([]string) bool) {
		for _, c := range slices.Concat([]dass.Coefficient{{Feature: -1, Name: "(intercept)", Values: r.Intercept}}, covariates(r), r.Coefficients) {
			for k, v := range c.Values {
				if !yield([]string{target, exact(r.Lambda), strconv.Itoa(c.Feature + 1), cell(c.Name), cell(outputName(r.Model, k)), exact(v), exact(r.Gap), string(r.Status)}) {
					return
				}
			}
		}
	}
}

// Paths is the Format of path: a line for each λ.
type Paths struct {
	Solutions
	target   int
	previous []dass.Coefficient
}

// Table implements Format.
func (f *Paths) Table(r dass.Result) string {
	if r.Status == dass.Failed {
		return f.Solutions.Table(r)
	}
	var b strings.Builder
	heading, score, end := holdoutColumn(r.Holdout)
	if !f.started || r.Target != f.target {
		if f.started {
			b.WriteByte('\n')
		}
		f.started, f.target, f.previous = true, r.Target, nil
		fmt.Fprintf(&b, "%s: %s path, λmax = %.6g\n%12s %9s %15s %9s %7s%s  %-10s %s\n", title(r.Target, r.TargetName), r.Model.Name, r.LambdaMax,
			"λ", "nonzeros", "objective", "rel. gap", "sweeps", heading, "status", "entering")
	}
	var entering []string
	for _, c := range r.Coefficients {
		_, old := slices.BinarySearchFunc(f.previous, c.Feature, func(p dass.Coefficient, j int) int { return p.Feature - j })
		if !old {
			entering = append(entering, Printable(cmp.Or(c.Name, strconv.Itoa(c.Feature+1))))
		}
	}
	f.previous = r.Coefficients
	if len(entering) > 3 {
		entering = append(entering[:3], fmt.Sprintf("and %d more", len(entering)-3))
	}
	line := fmt.Sprintf("%12.6g %9d %15.9g %9.1e %7d%s  %-10s %s", r.Lambda, len(r.Coefficients), r.Objective, r.RelativeGap, r.Sweeps, score, r.Status, strings.Join(entering, ", "))
	return b.String() + strings.TrimRight(line, " ") + "\n" + end
}

// holdoutColumn returns the heading and a cell of the column of held-out scores, and what
// follows the line. All are empty for nil.
func holdoutColumn(h *dass.Holdout) (heading, cell, end string) {
	if h == nil {
		return "", "", ""
	}
	mark := " "
	if h.SinceBest == 0 {
		mark = "*"
	}
	if h.Stopped {
		end = fmt.Sprintf("stopped after %s with no gain; the best is at λ = %.6g\n", Plural(h.SinceBest, "value"), h.LambdaMin)
	}
	return fmt.Sprintf(" %12s ", Printable(h.Measure)), fmt.Sprintf(" %12.6g%s", h.Loss, mark), end
}
