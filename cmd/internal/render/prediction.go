package render

import (
	"cmp"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/dass"
)

// Predictions is the Format of predict.
type Predictions struct {
	Model   dass.Description
	started bool
}

// columns returns the headings and the numbers of a prediction.
func (f *Predictions) columns(p dass.Prediction) (headings []string, values []float64) {
	for k := range p.Probabilities {
		headings = append(headings, "P("+f.Model.Classes[k]+")")
	}
	if headings != nil {
		return headings, p.Probabilities
	}
	for k := range p.Values {
		headings = append(headings, cmp.Or(outputName(f.Model, k), "value"))
	}
	if p.Mean != nil {
		return append(headings, "mean"), []float64{p.Values[0], *p.Mean}
	}
	return headings, p.Values
}

// Table implements Format.
func (f *Predictions) Table(p dass.Prediction) string {
	var b strings.Builder
	headings, values := f.columns(p)
	end := func(class, name string) {
		if p.Probabilities != nil {
			fmt.Fprintf(&b, " %12s", Printable(class))
		}
		if p.Name != "" {
			b.WriteString("  " + Printable(name))
		}
		b.WriteByte('\n')
	}
	if !f.started {
		f.started = true
		fmt.Fprintf(&b, "%8s", "row")
		for _, heading := range headings {
			fmt.Fprintf(&b, " %13s", Printable(heading))
		}
		end("class", "name")
	}
	fmt.Fprintf(&b, "%8d", p.Row+1)
	for _, v := range values {
		fmt.Fprintf(&b, " %13.6g", v)
	}
	end(p.Class, p.Name)
	return b.String()
}

// CSV implements Format.
func (f *Predictions) CSV(p dass.Prediction) (header []string, records iter.Seq[[]string]) {
	header, record := []string{"row", "name"}, []string{strconv.Itoa(p.Row + 1), cell(p.Name)}
	if p.Probabilities != nil {
		header, record = append(header, "class"), append(record, cell(p.Class))
	}
	headings, values := f.columns(p)
	for k, v := range values {
		header, record = append(header, cell(headings[k])), append(record, exact(v))
	}
	return header, one(record...)
}
