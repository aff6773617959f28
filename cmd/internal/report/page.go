package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
)

// A page is what page.html shows. Its texts are clean, and not yet escaped.
type page struct {
	Title, Description string
	Verdict            verdict
	Notes              []string
	// Only is set for one target, and the rest for several.
	Only          *section
	Tiles         []tile
	Troubled      []troubled
	Unlisted      string
	Distributions []*chart
	Weights       *weights
	Sections      []*section
	Selection     string
}

type verdict struct {
	Bad            bool
	Headline, Text string
}

type tile struct {
	Name, Value, Remark string
	Bad                 bool
}

type troubled struct{ Label, Status, Text string }

// A section is one target in detail.
type section struct {
	Label, Status, Why, Reason string
	Bad                        bool
	Tiles                      []tile
	Charts                     []*chart
	Weights                    *weights
}

type weights struct {
	Caption, ValueName string
	Outputs            []string
	Rows               []weightRow
}

type weightRow struct {
	Name, Remark, Value string
	Outputs             []string
	Share               float64 // of the largest, in percent
	Negative            bool
}

func newPage(title string, s *summary, details []*detail) *page {
	p := &page{Title: clean(title), Description: s.description, Verdict: s.verdict(), Notes: s.notes}
	if s.targets == 1 {
		p.Only = details[0].section()
		p.Description = p.Only.Label + " · " + p.Description
		return p
	}
	p.Description = render.Plural(s.targets, "target") + " · " + p.Description
	p.Tiles = s.tiles(tile{Name: "Certified targets", Value: render.Count(s.targets - s.failed - s.unconverged),
		Remark: "of " + render.Count(s.targets), Bad: !s.certified()}, "Solve time, summed")
	for _, r := range slices.Concat(s.failures, s.stragglers) {
		t := r.item
		row := troubled{t.label, t.statusText(), t.reason}
		if t.status != dass.Failed {
			row.Text = "relative gap " + number(t.gap)
		}
		p.Troubled = append(p.Troubled, row)
	}
	if unlisted := s.failed + s.unconverged - len(p.Troubled); unlisted > 0 {
		p.Unlisted = "The first failures and the largest gaps are listed; there are " + render.Count(unlisted) + " more."
	}
	if s.targets > fewTargets && s.failed < s.targets {
		for _, m := range s.measures {
			p.Distributions = append(p.Distributions, m.chart(s.tolerance))
		}
		p.Weights = newWeights(s.largest, "Over all targets, each at its last λ.")
		if s.scored {
			p.Weights.Caption = "Over all targets, each at the λ that was chosen for it."
		}
		p.Selection = fmt.Sprintf("%d of %s: the first, and the worst cases.", len(details), render.Count(s.targets))
	}
	for _, d := range details {
		p.Sections = append(p.Sections, d.section())
	}
	return p
}

func (s *summary) verdict() verdict {
	const eachGap = "Each duality gap over the whole dictionary is within the tolerance."
	switch {
	case s.certified() && s.points == 1:
		return verdict{false, "Certified.", "The duality gap over the whole dictionary is within the tolerance."}
	case s.certified() && s.folded:
		return verdict{false, "All " + render.Count(s.points) + " results are certified, and so are the folds.", eachGap}
	case s.certified():
		return verdict{false, "All " + render.Count(s.points) + " results are certified.", eachGap}
	}
	v := verdict{Bad: true, Headline: "Not certified."}
	if s.points > 1 && s.uncertified > 0 {
		v.Headline = fmt.Sprintf("Not certified: %s of %s.", render.Count(s.uncertified), render.Plural(s.points, "result"))
	}
	var causes []string
	if s.failed > 0 {
		causes = append(causes, render.Plural(s.failed, "target")+" failed.")
	}
	if short := s.uncertified - s.failed; short > 0 {
		causes = append(causes, render.Plural(short, "solve")+" stopped short of the tolerance.")
		if s.targets == 1 {
			causes = append(causes, "Status: "+s.first[0].statusText()+".")
		}
	}
	if s.foldsUncertified > 0 {
		causes = append(causes, "In the folds, "+render.Plural(s.foldsUncertified, "solve")+" stopped short of the tolerance.")
	}
	v.Text = strings.Join(causes, " ")
	return v
}

func (w *work) tiles(first tile, timeName string) []tile {
	gap := tile{"Relative gap", number(w.gap), "tolerance " + number(w.tolerance), w.gap > w.tolerance && w.uncertified > 0}
	if w.points > 1 {
		gap.Name = "Largest relative gap"
	}
	memory := tile{"Peak memory", "unknown", "budget " + budget.Format(w.budget), w.peak > w.budget}
	if w.peak > 0 {
		memory.Value = budget.Format(w.peak)
	}
	return []tile{first, gap,
		{Name: "Sweeps", Value: render.Count(w.sweeps), Remark: budget.Format(w.bytes) + " read"},
		{Name: timeName, Value: duration(w.seconds), Remark: render.Plural(w.steps, "step")},
		memory,
	}
}

func (d *detail) section() *section {
	s := &section{Label: d.label, Status: d.statusText(), Why: strings.Join(d.why, ", "), Reason: d.reason, Bad: !d.certified()}
	if d.seenPoints == 0 {
		return s
	}
	s.Tiles = slices.Insert(d.tiles(d.lambdaTile(), "Time"), 1, tile{Name: "Nonzeros", Value: render.Count(d.nonzeros), Remark: "objective " + number(d.objective)})
	if d.curve != nil {
		s.Tiles = slices.Insert(s.Tiles, 1, d.curve.tile())
	}
	s.Charts, s.Weights = d.charts(), newWeights(d.largest, d.weightCaption())
	if d.outputs > 1 {
		for k := range min(d.outputs, mostOutputs) {
			name := "task " + strconv.Itoa(k+1)
			if k < len(d.classes) {
				name = d.classes[k]
			}
			s.Weights.Outputs = append(s.Weights.Outputs, name)
		}
	}
	return s
}

func (d *detail) lambdaTile() tile {
	t := tile{Name: "λ", Value: number(d.lambda), Remark: "λmax is 0"}
	if d.lambdaMax > 0 {
		t.Remark = number(d.lambda/d.lambdaMax) + " of λmax"
	}
	if d.curve != nil {
		t.Name = d.curve.choiceName(d.lambda)
	} else if d.points > 1 {
		t.Name = "Last of " + render.Count(d.points) + " λ"
	}
	return t
}

func (d *detail) weightCaption() string {
	caption := render.Plural(d.nonzeros, "nonzero") + " at λ = " + number(d.lambda) + "."
	if d.nonzeros == 0 {
		caption = "Every coefficient is zero at λ = " + number(d.lambda) + "."
	} else if d.nonzeros > len(d.largest) {
		caption = strconv.Itoa(len(d.largest)) + " of " + caption
	}
	if slices.ContainsFunc(d.intercept, func(v float64) bool { return v != 0 }) {
		caption += " Intercept " + strings.Join(numbers(d.intercept), ", ") + "."
	}
	if d.covariates > 0 {
		caption += " Fitted beside " + render.Plural(d.covariates, "unpenalised term") + " of covariates."
	}
	if d.offset {
		caption += " The model has an offset."
	}
	if d.survival {
		caption += " A weight is a log hazard ratio."
	}
	if d.outputs > mostOutputs {
		caption += fmt.Sprintf(" The first %d of %s are shown.", mostOutputs, render.Plural(d.outputs, "output"))
	} else if d.outputs == 1 && len(d.classes) == 2 {
		caption += " Positive weights favour " + d.classes[1] + " over " + d.classes[0] + "."
	}
	return caption
}

func numbers(values []float64) (texts []string) {
	for _, v := range values {
		texts = append(texts, number(v))
	}
	return texts
}

func newWeights(largest ranking[weight], caption string) *weights {
	table := &weights{Caption: caption, ValueName: "Weight"}
	for _, r := range largest {
		w := r.item
		if w.outputs != nil {
			table.ValueName = "Norm"
		}
		table.Rows = append(table.Rows, weightRow{w.name, w.target, number(w.value), numbers(w.outputs),
			percent(scale{to: largest[0].score}.at(math.Abs(w.value))), w.value < 0})
	}
	return table
}
