package dass

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/dataset"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Prediction is a model's output for one new row.
type Prediction struct {
	Row  int
	Name string
	// Values has the linear predictor of each output.
	Values []float64
	// For a classifier, Probabilities has one for each of the model's Classes, and
	// Class is the likeliest.
	Class         string
	Probabilities []float64

	model *Description
}

// MarshalJSON implements json.Marshaler, numbering rows from 1.
func (p Prediction) MarshalJSON() ([]byte, error) {
	if p.model != nil && len(p.Probabilities) > len(p.model.Classes) {
		return nil, fmt.Errorf("the prediction has %d probabilities for %d classes", len(p.Probabilities), len(p.model.Classes))
	}
	byClass := map[string]float64{}
	for k := 0; p.model != nil && k < len(p.Probabilities); k++ {
		byClass[p.model.Classes[k]] = p.Probabilities[k]
	}
	return json.Marshal(struct {
		Row           int                `json:"row"`
		Name          string             `json:"name,omitempty"`
		Value         numbers            `json:"value"`
		Class         string             `json:"class,omitempty"`
		Probabilities map[string]float64 `json:"probabilities,omitempty"`
	}{p.Row + 1, p.Name, numbers{p.Values, len(p.Values) > 1}, p.Class, byClass})
}

// Predict applies a result to the rows of a file that is laid out like the
// store's input, and emits a Prediction for each, in order. It repeats the
// store's weighting and scaling. Features are matched by name if both the result
// and the file have names, and otherwise by position. It returns what it guessed.
func Predict(ctx context.Context, result Result, path string, in Input, res Resources, emit func(Prediction) error) (notes []string, err error) {
	if emit == nil {
		return nil, errNoEmit
	}
	if err := cmp.Or(res.resolve(), result.canPredict()); err != nil {
		return nil, err
	}
	notes, err = dataset.Predict(ctx, result.linearModel(), path, dataset.Input(in), res.forFiles(), func(row int, name string, values []float64) error {
		return emit(result.Model.prediction(row, name, values))
	})
	err = budget.Complete(err, func() (int64, error) { return PredictBudget(ctx, &result, path, in, res) })
	return notes, publicError(err)
}

// PredictBudget returns a value of Resources.Memory in which Predict is not refused.
// For a nil result, it allows for either layout of the file, and leaves out the
// result's own memory. It reads the file through in a few MiB, and fails on a pipe.
func PredictBudget(ctx context.Context, result *Result, path string, in Input, res Resources) (int64, error) {
	if err := res.resolve(); err != nil {
		return 0, err
	}
	need, err := dataset.PredictBudget(ctx, result.linearModel(), path, dataset.Input(in), res.forFiles())
	return need, publicError(err)
}

// linearModel returns the result as a predictor that shares its storage, or nil for nil.
func (r *Result) linearModel() *dataset.Model {
	if r == nil {
		return nil
	}
	coefficients := func(yield func(*dataset.Coefficient) bool) {
		for i := range r.Coefficients {
			if !yield((*dataset.Coefficient)(&r.Coefficients[i])) {
				return
			}
		}
	}
	return &dataset.Model{
		Layout: r.Model.Layout, Features: r.Model.Features, Intercept: r.Intercept, Coefficients: coefficients,
		TargetNorm: r.TargetNorm, Bytes: r.bytes(),
	}
}

// prediction applies the loss's link to a row's linear predictors.
func (d *Description) prediction(row int, name string, values []float64) Prediction {
	p := Prediction{Row: row, Name: name, Values: values, model: d}
	if l := loss.OrDefault(d.Loss); l.Classifies() {
		p.Probabilities = l.Probabilities(values)
		p.Class = d.Classes[slices.Index(p.Probabilities, slices.Max(p.Probabilities))]
	}
	return p
}

func (r *Result) canPredict() error {
	m := &r.Model
	switch {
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
	l, classes := loss.OrDefault(d.Loss), len(d.Classes)
	if !l.Classifies() {
		return outputs > 0
	}
	return classes >= 2 && classes <= l.MostClasses && outputs == l.Outputs(classes)
}

// checkCoefficients returns an error unless each is of one of the model's features,
// and has a value for each output.
func (r *Result) checkCoefficients() error {
	for _, c := range r.Coefficients {
		if c.Feature < 0 || c.Feature >= r.Model.Features || len(c.Values) != len(r.Intercept) {
			return fmt.Errorf("the coefficient of feature %d does not fit the result's model", c.Feature+1)
		}
	}
	return nil
}
