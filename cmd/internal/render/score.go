package render

import (
	"strings"

	"github.com/dass-lasso/dass/dass"
)

// Score writes a result with one output as plink2 --score reads it, with "header".
func Score(r dass.Result) string {
	var b strings.Builder
	b.WriteString("ID\tA1\tBETA\n")
	for _, c := range r.Coefficients {
		b.WriteString(c.Name + "\t" + c.Alleles.Counted + "\t" + exact(c.Values[0]) + "\n")
	}
	return b.String()
}
