package dass

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/loss"
)

// prediction applies the loss's link to a row's linear predictors.
func (d *Description) prediction(row int, name string, values []float64) Prediction {
	p := Prediction{Row: row, Name: name, Values: values, model: d}
	l := loss.OrDefault(d.Loss)
	if expected := l.Link(values); l.Form().Classifies() {
		p.Probabilities = expected
		p.Class = d.Classes[slices.Index(p.Probabilities, slices.Max(p.Probabilities))]
	} else if expected != nil {
		p.Mean = &expected[0]
	}
	return p
}

func (r *Result) canPredict() error {
	m := &r.Model
	switch {
	case loss.Named(m.Loss) == nil:
		return fmt.Errorf("the result has the loss %.40q, which this dass does not know", m.Loss)
	case r.Status == Failed || !m.hasOutputs(len(r.Intercept)):
		return fmt.Errorf("the result for target %d holds no model to predict with", r.Target+1)
	case m.Weighting == colstore.TFIDF && m.Source.FeaturesAreRows:
		return refuse("result", "this model's rows are words weighted by TF-IDF, and a new word has no idf; to predict for documents, ingest with IngestOptions.Features=columns")
	}
	return r.checkCoefficients()
}

// hasOutputs reports whether a model with this loss and these classes may have so
// many outputs.
func (d *Description) hasOutputs(outputs int) bool {
	l, classes := loss.OrDefault(d.Loss).Form(), len(d.Classes)
	if !l.Classifies() {
		return outputs > 0
	}
	return classes >= 2 && classes <= l.MostClasses && outputs == l.Outputs(classes)
}
