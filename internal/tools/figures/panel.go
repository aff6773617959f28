package main

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"math"
	"os"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/dass-lasso/dass/rules"
)

// A curve is something measured against λ/λmax, for a rule or else for a target.
type curve struct {
	rule   rules.Rule
	points plotter.XYs
}

func (c *curve) add(ratio, value float64) {
	c.points = append(c.points, plotter.XY{X: ratio, Y: value})
}

// at returns the value at the point nearest to ratio.
func (c *curve) at(ratio float64) float64 {
	return slices.MinFunc(c.points, func(a, b plotter.XY) int {
		return cmp.Compare(math.Abs(a.X-ratio), math.Abs(b.X-ratio))
	}).Y
}

// A panel is one plot of a figure.
type panel struct {
	title, unit          string
	percent, logarithmic bool
	curves               []curve
}

// print writes a table of the curves at some ratios.
func (p panel) print(ratios ...float64) {
	fmt.Printf("%s: %s\n  %-10s%7.1f\n", p.title, p.unit, "λ/λmax", ratios)
	for _, c := range p.curves {
		var values []float64
		for _, ratio := range ratios {
			values = append(values, c.at(ratio))
		}
		fmt.Printf("  %-10s%7.1f\n", c.rule, values)
	}
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart, with grey
// in place of yellow.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {230, 159, 0, 255},
	{204, 121, 167, 255}, {86, 180, 233, 255}, {150, 150, 150, 255}, {0, 0, 0, 255},
}

// colours index the palette, so that a rule looks the same in every figure.
var colours = map[rules.Rule]int{
	rules.THT: 0, rules.Slores: 0, rules.DPPRay: 0, rules.EDPP: 1, rules.Dome: 2, rules.DPPFirm: 2, rules.GapSafe: 2,
	rules.Sphere: 3, rules.ST3: 4, rules.IRDT: 5, rules.DPP: 6, rules.Strong: 7,
}

func (c *curve) line(place int) *plotter.Line {
	line := &plotter.Line{XYs: c.points, LineStyle: draw.LineStyle{Width: 1.3, Color: palette[place%len(palette)]}}
	if c.rule != "" {
		line.Color = palette[colours[c.rule]]
	}
	if !c.rule.Safe() {
		line.Dashes = []vg.Length{4, 2}
	}
	return line
}

func (p panel) plot() *plot.Plot {
	out, grid := plot.New(), plotter.NewGrid()
	out.Title.Text, out.X.Label.Text, out.Y.Label.Text = p.title, "λ/λmax", p.unit
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	out.Add(grid)
	for i, c := range p.curves {
		line := c.line(i)
		out.Add(line)
		if c.rule == "" || p.logarithmic {
			out.Add(&plotter.Scatter{XYs: c.points, GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: 1.6, Shape: draw.CircleGlyph{}}})
		}
	}
	out.X.Min, out.X.Max, out.X.Tick.Marker = 0, 1, ticks(0, 0.2, 0.4, 0.6, 0.8, 1)
	if p.percent {
		out.Y.Min, out.Y.Max, out.Y.Tick.Marker = 0, 101, ticks(0, 25, 50, 75, 100)
	}
	if p.logarithmic {
		out.Y.Min, out.Y.Max = min(out.Y.Min, 1), max(out.Y.Max, 3)
		out.Y.Scale, out.Y.Tick.Marker = plot.LogScale{}, ticks(0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10000, 30000)
	}
	return out
}

func ticks(values ...float64) (marks plot.ConstantTicks) {
	for _, v := range values {
		marks = append(marks, plot.Tick{Value: v, Label: fmt.Sprint(v)})
	}
	return marks
}

// save draws rows of panels as a PNG file. The panels of a row share a scale,
// and the first panel's rules make the legend.
func save(path string, rows [][]panel) error {
	const width, rowHeight, legendWidth = 9 * vg.Inch, 2.4 * vg.Inch, 0.9 * vg.Inch
	plots := make([][]*plot.Plot, len(rows))
	for i, row := range rows {
		low, high := math.Inf(1), math.Inf(-1)
		for _, p := range row {
			out := p.plot()
			plots[i], low, high = append(plots[i], out), min(low, out.Y.Min), max(high, out.Y.Max)
		}
		for _, out := range plots[i] {
			out.Y.Min, out.Y.Max = low, high
		}
	}
	image := vgimg.New(width, rowHeight*vg.Length(len(rows)))
	canvas, legend := draw.New(image), plot.NewLegend()
	if first := rows[0][0].curves; first[0].rule != "" {
		for i, c := range first {
			legend.Add(string(c.rule), c.line(i))
		}
		legend.Top, legend.Left, legend.Padding = true, true, 3
		legend.Draw(draw.Crop(canvas, width-legendWidth-4, 0, 0, -20))
		canvas = draw.Crop(canvas, 0, -legendWidth, 0, 0)
	}
	tiles := draw.Tiles{Rows: len(rows), Cols: len(rows[0]), PadX: 12, PadY: 10, PadTop: 4, PadBottom: 4, PadLeft: 4, PadRight: 12}
	for i, row := range plot.Align(plots, tiles, canvas) {
		for j, tile := range row {
			plots[i][j].Draw(tile)
		}
	}
	var file bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(&file); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o666)
}
