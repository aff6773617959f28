package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// A chart is a figure, ready for the template. Its shapes lie in a square of
// side 1000 that the page stretches, and its text is placed by percentages, so
// that it fits any width without shrinking the type.
type chart struct {
	Title, Caption, XName string
	Class                 string
	XTicks, YTicks        []mark
	XRules, YRules        []mark
	Shapes                []shape
	// Names stand beside the ends of lines, and Legend above the plot.
	Names, Legend []mark

	x, y scale
}

// A mark is a text at a percentage of an axis, from the left or the top.
type mark struct {
	At          float64
	Text, Class string
}

type shape struct{ Path, Class, Title string }

func percent(share float64) float64 { return math.Round(share*1000) / 10 }

func newChart(title, caption, xName string, x, y scale) *chart {
	c := &chart{Title: title, Caption: caption, XName: xName, x: x, y: y}
	for _, tick := range x.ticks {
		c.XTicks = append(c.XTicks, mark{At: percent(x.at(tick)), Text: number(tick)})
	}
	c.markSpareTicks()
	for _, tick := range y.ticks {
		c.YTicks = append(c.YTicks, mark{At: percent(1 - y.at(tick)), Text: number(tick)})
	}
	return c
}

// A narrow plot has room for about 250 pixels of labels, at 7 for a character.
const narrowCharacters = 35

// markSpareTicks lets a narrow plot leave out every other label, if two would touch there.
func (c *chart) markSpareTicks() {
	crowded := false
	for i := 1; i < len(c.XTicks); i++ {
		a, b := c.XTicks[i-1], c.XTicks[i]
		needed := float64(utf8.RuneCountInString(a.Text+b.Text)) / 2
		room := math.Abs(a.At-b.At) / 100 * narrowCharacters
		crowded = crowded || needed > room
	}
	for i := 1; crowded && i < len(c.XTicks); i += 2 {
		c.XTicks[i].Class = "spare"
	}
}

func (c *chart) points(s series) []string {
	points := make([]string, len(s.values))
	for i, v := range s.values {
		points[i] = fmt.Sprintf("%.0f %.0f", 1000*c.x.at(s.lambdas[i]), 1000*(1-c.y.at(v)))
	}
	return points
}

func (c *chart) line(s series, class, title string) {
	if len(s.values) > 1 {
		c.Shapes = append(c.Shapes, shape{"M" + strings.Join(c.points(s), "L"), "line " + class, title})
	}
}

// dots are strokes of next to no length, whose round ends stretching leaves round.
func (c *chart) dots(s series, class string) {
	if len(s.values) > 0 {
		c.Shapes = append(c.Shapes, shape{Path: "M" + strings.Join(c.points(s), "h.01M") + "h.01", Class: "dots " + class})
	}
}

// plot draws a line, with its points if they are few enough to tell apart.
func (c *chart) plot(s series, class, name string) {
	c.line(s, class, name)
	if len(s.values) <= 50 {
		c.dots(s, class)
	}
	if name != "" {
		c.Legend = append(c.Legend, mark{Text: name, Class: class})
	}
}

func (c *chart) band(low, high series) {
	back := c.points(high)
	slices.Reverse(back)
	c.Shapes = append(c.Shapes, shape{Path: "M" + strings.Join(append(c.points(low), back...), "L") + "Z", Class: "band"})
}

// bar stands between two shares of the x axis.
func (c *chart) bar(from, to float64, count int, class, title string) {
	top := min(1000*(1-c.y.at(float64(count))), 985) // one in 100,000 still shows
	c.Shapes = append(c.Shapes, shape{fmt.Sprintf("M%.0f 1000V%.0fH%.0fV1000Z", 1000*from, top, 1000*to), "bar " + class, title})
}

// xRule marks a value, with its text on the roomier side.
func (c *chart) xRule(v float64, text string) {
	side := ""
	if c.x.at(v) > 0.5 {
		side = "before"
	}
	c.XRules = append(c.XRules, mark{percent(c.x.at(v)), text, side})
}

// xRuleAbove marks a value with a short text above the plot, where no line can cross it.
func (c *chart) xRuleAbove(v float64, text, side string) {
	c.XRules = append(c.XRules, mark{percent(c.x.at(v)), text, "above " + side})
}

func (c *chart) yRule(v float64, text string) {
	c.YRules = append(c.YRules, mark{At: percent(1 - c.y.at(v)), Text: text})
}

// nameHeight is a line of text, as a percentage of the height of a chart with Names.
const nameHeight = 5.2

// spreadNames moves the names apart until none overlap. Neighbours that collide
// join into a block, centred on where they would like to be.
func (c *chart) spreadNames() {
	slices.SortStableFunc(c.Names, func(a, b mark) int { return cmp.Compare(a.At, b.At) })
	type block struct{ sum, size float64 }
	top := func(b block) float64 {
		extent := (b.size - 1) * nameHeight
		return max(0, min(b.sum/b.size-extent/2, 100-extent))
	}
	var blocks []block
	for _, name := range c.Names {
		b := block{name.At, 1}
		for n := len(blocks); n > 0 && top(blocks[n-1])+blocks[n-1].size*nameHeight > top(b); n-- {
			b, blocks = block{b.sum + blocks[n-1].sum, b.size + blocks[n-1].size}, blocks[:n-1]
		}
		blocks = append(blocks, b)
	}
	names := c.Names
	for _, b := range blocks {
		for i := range int(b.size) {
			names[i].At = percent((top(b) + float64(i)*nameHeight) / 100)
		}
		names = names[int(b.size):]
	}
}
