package render

import (
	"fmt"
	"iter"
	"strconv"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
)

// Screenings is the Format of screen.
type Screenings struct{}

// Table implements Format.
func (Screenings) Table(s dass.Screening) string {
	if s.Error != "" {
		return failure(s.Target, s.TargetName, s.Error)
	}
	safety := "safe"
	if !s.Safe {
		safety = "unsafe: it may reject features of the solution"
	}
	return fmt.Sprintf("%s: rule %s (%s) at λ = %.6g%s\n  %s of %s, rejection rate %.2f%%; %s, %s read, %.3f s\n",
		title(s.Target, s.TargetName), s.Rule, safety, s.Lambda, ratio(s.Lambda, s.LambdaMax),
		Plural(len(s.Survivors), "survivor"), Plural(s.Features, "feature"), 100*s.Rejection,
		Plural(s.Sweeps, "sweep"), budget.Format(s.BytesRead), s.Seconds)
}

// CSV implements Format.
func (Screenings) CSV(s dass.Screening) (header []string, records iter.Seq[[]string]) {
	return []string{"target", "lambda", "lambda_max", "rule", "safe", "survivors", "rejection", "sweeps", "bytes_read", "error"},
		one(
			strconv.Itoa(s.Target+1), exact(s.Lambda), exact(s.LambdaMax), string(s.Rule), strconv.FormatBool(s.Safe),
			strconv.Itoa(len(s.Survivors)), exact(s.Rejection), strconv.Itoa(s.Sweeps), strconv.FormatInt(s.BytesRead, 10), cell(s.Error),
		)
}
