package dass

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/predict"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Prediction is a model's output for one new row.
type Prediction struct {
	Row  int
	Name string
	// Values has the linear predictor of each output.
	Values []float64
	// Mean is the expected response, if that is not the linear predictor: e to its power
	// for the Poisson loss. It is otherwise nil.
	Mean *float64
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
		Mean          *float64           `json:"mean,omitempty"`
		Class         string             `json:"class,omitempty"`
		Probabilities map[string]float64 `json:"probabilities,omitempty"`
	}{p.Row + 1, p.Name, numbers{p.Values, len(p.Values) > 1}, p.Mean, p.Class, byClass})
}

// Predict applies a result to the rows of a file that is laid out like the
// store's input, and emits a Prediction for each, in order. It repeats the
// store's weighting and scaling. Features are matched by name if both the result
// and the file have names, and otherwise by position. It returns what it guessed.
func Predict(ctx context.Context, result Result, path string, in Input, res Resources, emit func(Prediction) error) (notes []string, err error) {
	return PredictWith(ctx, result, path, PredictOptions{Input: in, Resources: res}, emit)
}

// PredictOptions say how to apply a result.
type PredictOptions struct {
	Input
	// Covariates is a table with those of the new rows, for a result that has any.
	Covariates string
	// Offset is a file with the new rows' offsets, for a result that was fitted with one.
	Offset string
	// Missing is for their values, and the features'. Empty means MissingMean if the fit or its
	// store had that, and otherwise what it does for a Model.
	Missing Missing
	// Text is a table's column of documents, if that is not the one of the store's input.
	Text string
	Resources
}

func (o *PredictOptions) request(path string) predict.Request {
	return predict.Request{
		Path: path, Input: reading.Input(o.Input), Allowance: o.forFiles(),
		Covariates: o.Covariates, Offset: o.Offset, Missing: reading.Missing(o.Missing), Text: o.Text,
	}
}

// PredictWith is Predict with more options. For both, path may also be a store or a PLINK
// fileset. Variants are matched by ID and alleles, and those that are absent add nothing.
func PredictWith(ctx context.Context, result Result, path string, opt PredictOptions, emit func(Prediction) error) (notes []string, err error) {
	if emit == nil {
		return nil, errNoEmit
	}
	if err := cmp.Or(opt.resolve(), opt.Missing.check("PredictOptions.Missing"), result.canPredict()); err != nil {
		return nil, err
	}
	if opt.Missing == "" && (result.Model.FillsMeans || result.Model.Source.Missing == string(MissingMean)) {
		opt.Missing = MissingMean
	}
	request := opt.request(path)
	request.Emit = func(row int, name string, values []float64) error {
		p := result.Model.prediction(row, name, values)
		if p.Mean != nil && notFinite(*p.Mean) {
			return &InputError{Path: path, Err: fmt.Errorf("%s: the mean for row %d overflows, since its logarithm is %.6g", path, row+1, values[0])}
		}
		return emit(p)
	}
	notes, err = request.Apply(ctx, result.linearModel())
	err = budget.Complete(err, func() (int64, error) { return opt.Budget(ctx, &result, path) })
	return notes, publicError(err)
}

// PredictBudget returns a value of Resources.Memory in which Predict is not refused.
// For a nil result, it allows for either layout of the file, and leaves out the
// result's own memory. It reads the file through in a few MiB, and fails on a pipe.
func PredictBudget(ctx context.Context, result *Result, path string, in Input, res Resources) (int64, error) {
	return PredictOptions{Input: in, Resources: res}.Budget(ctx, result, path)
}

// Budget is PredictBudget for PredictWith.
func (o PredictOptions) Budget(ctx context.Context, result *Result, path string) (int64, error) {
	if err := o.resolve(); err != nil {
		return 0, err
	}
	need, err := o.request(path).Budget(ctx, result.linearModel())
	return need, publicError(err)
}

// linearModel returns the result as a predictor that shares its storage, or nil for nil.
func (r *Result) linearModel() *predict.Model {
	if r == nil {
		return nil
	}
	coefficients := make([]*predict.Coefficient, len(r.Coefficients))
	for i := range r.Coefficients {
		coefficients[i] = (*predict.Coefficient)(&r.Coefficients[i])
	}
	var covariates []predict.CovariateTerm
	for _, term := range r.Covariates {
		covariates = append(covariates, predict.CovariateTerm(term))
	}
	return &predict.Model{
		Layout: r.Model.Layout, Features: r.Model.Features, Intercept: r.Intercept, Coefficients: coefficients,
		Covariates: covariates, Offset: r.Model.Offset, TargetNorm: r.TargetNorm, Bytes: r.bytes(),
	}
}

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
