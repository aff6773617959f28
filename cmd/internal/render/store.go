package render

import (
	"fmt"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
)

// Shape says in plain words what a store's features are.
func Shape(info colstore.Info) string {
	if info.Genotypes {
		return fmt.Sprintf("%s (variants) of length %s (people)", Plural(info.Features, "feature"), Count(info.Rows))
	}
	features, rows := "rows", "columns"
	switch input.Format(info.Source.Format) {
	case input.UCI, input.LDAC, input.Text:
		features, rows = "documents", "words"
	}
	if info.Source.Categories != nil || info.Source.Text != "" {
		return fmt.Sprintf("%s (from columns) of length %s (rows)", Plural(info.Features, "feature"), Count(info.Rows))
	}
	if !info.Source.FeaturesAreRows {
		features, rows = rows, features
	}
	return fmt.Sprintf("%s (%s) of length %s (%s)", Plural(info.Features, "feature"), features, Count(info.Rows), rows)
}

// Store describes a store.
func Store(info colstore.Info) string {
	var b strings.Builder
	line := func(key, format string, args ...any) {
		fmt.Fprintf(&b, "  %-11s "+format+"\n", append([]any{key}, args...)...)
	}
	either := func(condition bool, yes, no string) string {
		if condition {
			return yes
		}
		return no
	}
	b.WriteString(Shape(info) + "\n")
	line("nonzeros", "%s (%.3g%%), stored %s", Count(info.Nonzeros), 100*float64(info.Nonzeros)/float64(info.Rows)/float64(info.Features), either(info.Genotypes, "in two bits a call", either(info.Dense, "dense", "sparse")))
	line("on disk", "%s in %s, %.2f bytes a nonzero", budget.Format(info.Bytes), Plural(info.Chunks, "chunk"), float64(info.Bytes)/float64(max(1, info.Nonzeros)))
	line("row index", "%s", either(info.IndexBytes > 0, budget.Format(info.IndexBytes), "none"))
	line("weighting", "%s", Printable(string(info.Weighting)))
	line("normalized", "%s", either(info.Normalized, "yes", "no"))
	line("names", "features: %s; rows: %s", either(info.HasNames, "yes", "no"), either(info.HasRowNames, "yes", "no"))
	line("response", "%s", either(info.HasResponse, either(info.Source.Response == "", "yes", Printable(info.Source.Response)), "none"))
	line("format", "version %d, from %s input", info.Version, Printable(info.Source.Format))
	return b.String()
}
