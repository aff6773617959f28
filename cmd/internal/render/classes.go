package render

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dass-lasso/dass/dass"
)

const noClass = "(none)"

// Classifications is the Format of classify.
type Classifications struct{ started bool }

// Table implements Format.
func (f *Classifications) Table(c dass.Classification) (text string) {
	if !f.started {
		f.started, text = true, fmt.Sprintf("%8s %10s  %s\n", "target", "residual", "class")
	}
	text += fmt.Sprintf("%8d %10.4g  %s", c.Target+1, c.Residual, Printable(cmp.Or(c.Class, noClass)))
	if c.TargetName != "" {
		text += "  (" + Printable(c.TargetName) + ")"
	}
	if c.Status != dass.Converged {
		text += "  [" + Printable(strings.TrimSpace(string(c.Status)+" "+c.Error)) + "]"
	}
	return text + "\n"
}

// CSV implements Format.
func (*Classifications) CSV(c dass.Classification) (header []string, records iter.Seq[[]string]) {
	return []string{"target", "name", "class", "residual", "status"},
		one(strconv.Itoa(c.Target+1), cell(c.TargetName), cell(c.Class), exact(c.Residual), string(c.Status))
}

// A Confusion counts pairs of a true class and a predicted one.
type Confusion map[[2]string]int

// maxConfusion is the most classes whose table is still readable.
const maxConfusion = 40

// String returns the accuracy and the table.
func (c Confusion) String() string {
	right, all, width, seen := 0, 0, 5, map[string]bool{}
	for pair, n := range c {
		all += n
		if pair[0] == pair[1] {
			right += n
		}
		for _, class := range pair {
			seen[class], width = true, max(width, utf8.RuneCountInString(Printable(cmp.Or(class, noClass))), len(strconv.Itoa(n)))
		}
	}
	var b strings.Builder
	fmt.Fprintf(&b, "accuracy %.4f (%s of %s)\n", float64(right)/float64(max(all, 1)), Count(right), Count(all))
	if len(seen) > maxConfusion {
		return b.String() + fmt.Sprintf("a confusion table of %d classes is too wide to show\n", len(seen))
	}
	classes := slices.SortedFunc(maps.Keys(seen), func(x, y string) int {
		u, _ := strconv.ParseFloat(x, 64)
		v, _ := strconv.ParseFloat(y, 64)
		return cmp.Or(cmp.Compare(u, v), cmp.Compare(x, y))
	})
	fmt.Fprintf(&b, "confusion table: a row for each true class, a column for each predicted one\n%*s", width, "")
	for _, class := range classes {
		fmt.Fprintf(&b, " %*s", width, Printable(cmp.Or(class, noClass)))
	}
	for _, truth := range slices.DeleteFunc(slices.Clone(classes), func(class string) bool { return class == "" }) {
		fmt.Fprintf(&b, "\n%*s", width, Printable(truth))
		for _, class := range classes {
			fmt.Fprintf(&b, " %*d", width, c[[2]string{truth, class}])
		}
	}
	return b.String() + "\n"
}
