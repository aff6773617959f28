package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/cmd/internal/render"
)

// namedPaths is the number of colours in page.css.
const namedPaths = 10

func (d *detail) charts() []*chart {
	held, paths := d.curveChart(), d.pathChart()
	if held != nil && paths != nil {
		held.Class, paths.Class = "paired", "paired named"
		d.curve.markChoices(paths)
	}
	return slices.DeleteFunc([]*chart{held, paths, d.survivorChart(), d.gapChart(), d.sweepChart()},
		func(c *chart) bool { return c == nil })
}

func (d *detail) pathChart() *chart {
	if d.seenPoints < 2 || len(d.paths) == 0 {
		return nil
	}
	values := [][]float64{{0}}
	for _, p := range d.paths {
		values = append(values, p.values)
	}
	caption := "Each feature's weight as λ falls."
	if d.outputs > 1 {
		caption = "The norm of each feature's weights as λ falls."
	}
	if len(d.paths) == mostPaths {
		caption += fmt.Sprintf(" The %d that grow largest are drawn, and %d of them named.", mostPaths, namedPaths)
	} else if len(d.paths) > namedPaths {
		caption += fmt.Sprintf(" The %d that grow largest are named.", namedPaths)
	}
	c := newChart("Coefficient paths", caption, "λ", lambdaScale(d.support.lambdas), valueScale(0, values...))
	c.Class = "wide named"
	for i, p := range slices.Backward(d.paths) { // the largest on top
		class := "rest"
		if i < namedPaths {
			class = "c" + strconv.Itoa(i)
			c.Names = append(c.Names, mark{percent(1 - c.y.at(p.values[len(p.values)-1])), p.name, class})
		}
		c.line(p.series, class, p.name)
	}
	c.spreadNames()
	return c
}

func (d *detail) survivorChart() *chart {
	// Where no weight is ever zero, as in ridge, there was nothing to screen.
	if d.seenSteps == 0 || slices.Min(d.support.values) == float64(d.features) {
		return nil
	}
	if d.seenSteps == 1 {
		return d.funnelChart()
	}
	all := float64(d.features)
	c := newChart("Survivors at each step", "The features that screening left for the solver.", "λ",
		lambdaScale(d.survivorsAt.lambdas, d.support.lambdas, []float64{max(d.lambdaMax, d.lambda)}),
		magnitudeScale(d.survivorsAt.values, d.support.values, []float64{1, all}))
	c.plot(d.survivorsAt, "c0", "survivors")
	c.plot(d.support, "c1", "nonzeros")
	c.yRule(all, "all "+render.Plural(d.features, "feature"))
	return c
}

// funnelChart stands in for a line that would have only one point.
func (d *detail) funnelChart() *chart {
	c := newChart("Survivors", "The features that screening left for the solver, in its one step.", "",
		scale{to: 1}, magnitudeScale([]float64{0, 1, float64(d.features)}))
	for i, bar := range []struct {
		count       int
		noun, class string
	}{{d.features, "feature", "rest"}, {d.survivors, "survivor", "c0"}, {d.nonzeros, "nonzero", "c1"}} {
		centre, text := (float64(i)+0.5)/3, render.Plural(bar.count, bar.noun)
		c.XTicks = append(c.XTicks, mark{At: percent(centre), Text: text})
		if bar.count > 0 {
			c.bar(centre-0.1, centre+0.1, bar.count, bar.class, text)
		}
	}
	return c
}

func (d *detail) gapChart() *chart {
	if d.seenPoints < 2 {
		return nil
	}
	c := newChart("Certificate", "The relative duality gap, over the whole dictionary.", "λ",
		lambdaScale(d.support.lambdas), magnitudeScale(d.gaps.values, []float64{d.tolerance}))
	c.dots(d.gaps, "c0")
	c.dots(d.troubles, "alarm")
	if len(d.troubles.values) > 0 {
		c.Legend = []mark{{Text: "not certified", Class: "alarm"}}
	}
	c.yRule(d.tolerance, "tolerance")
	return c
}

// sweepChart is not for cv, whose path has only a part of the sweeps.
func (d *detail) sweepChart() *chart {
	if d.seenPoints < 2 || d.folded {
		return nil
	}
	c := newChart("Sweeps so far", "The times that all features were visited.", "λ",
		lambdaScale(d.support.lambdas), valueScale(1, d.sweepsAt.values, []float64{0, 1}))
	c.plot(d.sweepsAt, "c0", "")
	return c
}

// edges returns the bounds of the measure's bars, and their scale. They are round
// numbers, so that no cell of the histogram straddles one.
func (m *measure) edges() (edges []float64, x scale) {
	var cells []float64
	whole := true
	for v := range m.all() {
		cells, whole = append(cells, v*nudge), whole && math.Abs(v-math.Round(v)) <= v*unseen
	}
	low, high := bounds(cells)
	if high > 0 && (m.log || high > 30*m.quantile(0.5) && high > 30) {
		x = magnitudeScale(cells)
		multiples := []float64{1, 2, 5}
		if x.to-x.from > 8 {
			multiples = multiples[:1]
		}
		if low == 0 {
			edges, low = []float64{0}, cells[1]
		}
		for exponent := int(math.Floor(math.Log10(low))); len(edges) == 0 || edges[len(edges)-1] <= high; exponent++ {
			for _, multiple := range multiples {
				edges = append(edges, multiple*math.Pow10(exponent))
			}
		}
		x.to = math.Log10(edges[len(edges)-1])
		return edges, x
	}
	leastStep := 0.0
	if whole {
		leastStep = 1
	}
	step := roundStep(max((high-low)/36, high/100, leastStep))
	for i := math.Floor(low / step); len(edges) == 0 || edges[len(edges)-1] <= high; i++ {
		edges = append(edges, i*step)
	}
	low, high = edges[0], edges[len(edges)-1]
	x = linear(low, high, max(leastStep, step))
	if whole && step == 1 { // a bar for each number, centred on it
		x = linear(low-0.5, high-0.5, 1)
		for i := range edges {
			edges[i] -= 0.5
		}
	}
	return edges, x
}

func (m *measure) chart(tolerance float64) *chart {
	edges, x := m.edges()
	counts := make([]int, len(edges)-1)
	for v, count := range m.all() {
		counts[slices.IndexFunc(edges, func(edge float64) bool { return edge > v*nudge })-1] += count
	}
	caption := fmt.Sprintf("Median %s; 99%% up to %s; largest %s.", m.write(m.quantile(0.5)), m.write(m.quantile(0.99)), m.write(m.most))
	c := newChart(m.title, caption, "", x, valueScale(1, []float64{0, float64(slices.Max(counts))}))
	c.Class = "short"
	for i, count := range counts {
		class := "c0"
		if m.log && edges[i]*nudge >= tolerance {
			class = "alarm"
		}
		if count > 0 {
			c.bar(x.at(edges[i]), x.at(edges[i+1]), count, class, render.Plural(count, "target"))
		}
	}
	if share := x.at(tolerance); m.log && x.log && share > 0 && math.Log10(tolerance) <= x.to+unseen {
		c.xRule(tolerance, "tolerance")
	}
	return c
}
