package report

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

// longestText is in bytes, before and after escaping.
const longestText = 240

// clean returns a bounded copy of text from the data, with what is invisible or
// would reorder the page spelt out. The template escapes markup.
func clean(text string) string {
	clip := func(s string) string {
		if len(s) <= longestText {
			return s
		}
		return strings.ToValidUTF8(s[:longestText], "") + "…"
	}
	return strings.Clone(clip(render.Printable(clip(text))))
}

// number writes whole numbers in full, and others to three digits.
func number(v float64) string {
	size := math.Abs(v)
	if size == 0 {
		return "0"
	}
	text := strconv.FormatFloat(size, 'g', 3, 64)
	if size >= 999.5 && size < 1e7 {
		text = render.Count(int(math.Round(size)))
	}
	if v < 0 {
		text = "−" + text
	}
	return strings.NewReplacer("e-0", "e−", "e-", "e−", "e+0", "e", "e+", "e").Replace(text)
}

// capitalised is for a title of our own, which starts with an ASCII letter.
func capitalised(title string) string { return strings.ToUpper(title[:1]) + title[1:] }

func duration(seconds float64) string {
	switch {
	case seconds < 0.9995:
		return number(seconds*1000) + " ms"
	case seconds < 120:
		return number(seconds) + " s"
	case seconds < 7200:
		return number(seconds/60) + " min"
	}
	return number(seconds/3600) + " h"
}

func describe(m dass.Description) string {
	return fmt.Sprintf("%s · %s of length %s", cmp.Or(clean(m.Name), "model"), render.Plural(m.Features, "feature"), render.Count(m.Rows))
}

// statusText says in a word or two how a target ended.
func (t *target) statusText() string {
	switch {
	case t.certified():
		return "certified"
	case t.status == dass.Converged:
		return "folds not certified"
	}
	return strings.ReplaceAll(string(t.status), "_", " ")
}
