package dass

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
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
	notes, err = predictFile(ctx, result, path, in, res, emit)
	return notes, budget.Complete(err, func() (int64, error) { return PredictBudget(ctx, &result, path, in, res) })
}

// predictingBytes returns the memory for a result, and for finding its coefficients
// by name and by place.
func (r *Result) predictingBytes() int64 { return 3 * r.bytes() }

// perNewValue is the live memory for each value of a new row: 27 bytes while its
// slices grow, in the 70% that the sorter and the names leave.
const perNewValue = 40

func predictFile(ctx context.Context, result Result, path string, in Input, res Resources, emit func(Prediction) error) ([]string, error) {
	model := &result.Model
	live := budget.Live(res.Memory) - result.predictingBytes()
	opt, err := in.options(&res, max(live/readerShare, leastReader))
	if err != nil {
		return nil, err
	}
	// The least for reading has room for a small model.
	if err := budget.Require(res.Memory, leastReader+result.predictingBytes(), "this model"); err != nil {
		return nil, err
	}
	follow(&opt, model.Source, !result.named())
	var p predictor
	defer func() { _ = p.close() }() // a scratch file
	var rows nameList
	load := func() error {
		p, rows = predictor{sheaf: sheaf{path: path, byRows: !model.Source.FeaturesAreRows}, result: &result}, nameList{limit: live / 8}
		sink := matrix.Sink{RowName: rows.add, ColName: p.matchName()}
		if !p.byRows {
			sink.RowName, sink.ColName = sink.ColName, sink.RowName
		}
		return p.read(ctx, opt, live/3, sink)
	}
	err = load()
	if info, _ := os.Stat(path); err != nil && info != nil && info.Mode().IsRegular() && p.byRows && result.named() && p.close() == nil {
		// The fault may be in a column that the model does not use.
		opt.Only = result.uses()
		err = load()
	}
	if err != nil {
		return nil, err
	}
	if result.TargetNorm != 0 {
		p.info.Notes = append(p.info.Notes, option.Sprintf("the store's IngestOptions.Normalize divided the target by %.9g; multiply by that for its original scale", result.TargetNorm))
	}
	if p.isOneVector(model.Features) {
		if err := p.turn(&rows); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(p.checkCounts(model.Weighting), p.match()); err != nil {
		return nil, err
	}
	if rows.dropped() {
		p.info.Notes = append(p.info.Notes, "the rows' names do not fit in the memory budget, and were left out")
	}
	count, _ := p.shape()
	p.maxLen = int(live / perNewValue)
	for i := range count {
		prediction, err := p.predict(i)
		if errors.Is(err, extsort.ErrTooLong) {
			err = budget.Require(res.Memory, budget.Live(res.Memory)+1, fmt.Sprintf("row %d of %s", i+1, path))
		}
		if i < rows.len() {
			prediction.Name = string(rows.at(i))
		}
		if err == nil {
			err = emit(prediction)
		}
		if err != nil {
			return nil, err
		}
	}
	return p.info.Notes, nil
}

// named reports whether every coefficient has a name.
func (r *Result) named() bool {
	return !slices.ContainsFunc(r.Coefficients, func(c Coefficient) bool { return c.Name == "" })
}

// uses returns a function that reports whether a coefficient has this name.
func (r *Result) uses() func(name string) bool {
	names := map[string]bool{}
	for _, c := range r.Coefficients {
		names[c.Name] = true
	}
	return func(name string) bool { return names[name] }
}

type predictor struct {
	sheaf
	result *Result
	// at gives the coefficient for a place in a vector of the file.
	at     map[uint32]*Coefficient
	named  int // how many names the file has
	repeat string
	single []float64 // the only row, once turned
}

// matchName returns the function that takes the file's feature names.
func (p *predictor) matchName() func(string) error {
	wanted := map[string][]*Coefficient{}
	for i := range p.result.Coefficients {
		c := &p.result.Coefficients[i]
		wanted[c.Name] = append(wanted[c.Name], c)
	}
	p.at = map[uint32]*Coefficient{}
	seen := map[string]bool{}
	return func(name string) error {
		if matches := wanted[name]; name != "" && matches != nil {
			if p.at[uint32(p.named)] = matches[0]; seen[name] || len(matches) > 1 {
				p.repeat = name
			}
			seen[name] = true
		}
		p.named++
		return nil
	}
}

// turn takes the file for one new row that was saved along the other axis, where
// the names are then the features'.
func (p *predictor) turn(names *nameList) (err error) {
	if p.single, err = p.oneVector(); err != nil {
		return err
	}
	p.named, p.repeat, p.byRows = 0, "", !p.byRows
	match := p.matchName()
	for i := 0; i < names.len() && err == nil; i++ {
		err = match(string(names.at(i)))
	}
	*names = nameList{}
	return err
}

// match settles which of the file's places each coefficient belongs to.
func (p *predictor) match() error {
	coefficients, features := p.result.Coefficients, p.result.Model.Features
	elements := p.elements()
	unnamed := !p.result.named()
	text := p.info.Format == matrix.Text && p.byRows
	switch {
	case text && unnamed:
		return fmt.Errorf("%s was read as text, but the model's features have no names to match its words with", p.path)
	case text: // a word that is absent has a count of 0
		return nil
	case p.named > 0 && !unnamed && p.repeat == "":
		found := map[*Coefficient]bool{}
		for _, c := range p.at {
			found[c] = true
		}
		for i := range coefficients {
			if !found[&coefficients[i]] {
				return fmt.Errorf("%s has no %s named %.60q, which the model needs; add it, or remove the names to match by position", p.path, elements[:len(elements)-1], coefficients[i].Name)
			}
		}
		return nil
	case p.info.Open && p.byRows && p.info.Cols > features:
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("%s has columns beyond the model's %d features, which have no weight", p.path, features))
	case !p.fitsLength(features):
		return p.wrongLength(option.Sprintf("without names should have %d %s, one for each of the model's features; Input.Ignore skips others", features, elements))
	case p.repeat != "":
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("the name %.60q is not unique, so features were matched by position", p.repeat))
	}
	clear(p.at)
	for i := range coefficients {
		p.at[uint32(coefficients[i].Feature)] = &coefficients[i]
	}
	return nil
}

func (p *predictor) predict(row int) (Prediction, error) {
	model := &p.result.Model
	out := Prediction{Row: row, Values: slices.Clone(p.result.Intercept), model: model}
	x, err := colstore.Column{F64: p.single}, error(nil)
	if p.single == nil {
		x.Index, x.F64, err = p.vector(row)
	}
	for k, v := range x.F64 {
		if c := p.at[uint32(x.Row(k))]; c != nil {
			kernel.Axpy(c.Scale*model.Weighting.Apply(v), c.Values, out.Values)
		}
	}
	if err == nil && math.IsNaN(kernel.Sum(out.Values)*0) {
		err = fmt.Errorf("%s: the prediction for row %d overflows", p.path, row+1)
	}
	if l := loss.OrDefault(model.Loss); err == nil && l.Classifies() {
		out.Probabilities = l.Probabilities(out.Values)
		out.Class = model.Classes[slices.Index(out.Probabilities, slices.Max(out.Probabilities))]
	}
	return out, err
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
