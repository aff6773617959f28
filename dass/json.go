package dass

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/solve"
)

// A Result's JSON form has the oldest version that can hold it.
const (
	// ResultVersion is that of a result of Solve or Path on a store of version 1, under the
	// squared, logistic or multinomial loss, without covariates, an offset or a holdout.
	ResultVersion = 1
	// NewestResultVersion is that of any other, and the newest that UnmarshalJSON reads.
	NewestResultVersion = 2
)

// firstLosses are those that a result of ResultVersion may have.
var firstLosses = []solve.Loss{"", solve.Squared, solve.Logistic, solve.Multinomial}

func (r *Result) version() int {
	newStore := r.Model.Genotypes || !r.Model.Source.Plain()
	newModel := len(r.Covariates) > 0 || r.Model.Offset || !slices.Contains(firstLosses, r.Model.Loss)
	if newStore || newModel || r.Holdout != nil || r.Curve != nil && r.Measure != "" {
		return NewestResultVersion
	}
	return ResultVersion
}

// numbers is a JSON array, or a number alone if it is not multi and there is only one.
type numbers struct {
	values []float64
	multi  bool
}

func (n numbers) MarshalJSON() ([]byte, error) { return n.append(nil), nil } // the encoder refuses a NaN

func (n numbers) append(text []byte) []byte {
	switch {
	case !n.multi && len(n.values) == 0:
		return append(text, '0')
	case !n.multi && len(n.values) == 1:
		return appendNumber(text, n.values[0])
	}
	text = append(text, '[')
	for k, v := range n.values {
		if k > 0 {
			text = append(text, ',')
		}
		text = appendNumber(text, v)
	}
	return append(text, ']')
}

func (n *numbers) UnmarshalJSON(text []byte) error {
	if len(text) > 0 && text[0] == '[' {
		return json.Unmarshal(text, &n.values)
	}
	n.values = make([]float64, 1)
	return json.Unmarshal(text, &n.values[0])
}

type wireCoefficient struct {
	Feature int      `json:"feature"`
	Name    string   `json:"name,omitempty"`
	Value   numbers  `json:"value"`
	Scale   float64  `json:"scale,omitempty"`
	Allele  string   `json:"allele,omitempty"`
	Other   string   `json:"other_allele,omitempty"`
	Mean    *float64 `json:"mean,omitempty"`
}

type wireCovariate struct {
	Name   string   `json:"name"`
	Column string   `json:"column,omitempty"`
	Level  string   `json:"level,omitempty"`
	Value  numbers  `json:"value"`
	Mean   *float64 `json:"mean,omitempty"`
}

func (t CovariateTerm) wire(multi bool) wireCovariate {
	if t.Level == "" {
		return wireCovariate{Name: t.Column, Value: numbers{t.Values, multi}, Mean: &t.Mean}
	}
	return wireCovariate{Name: t.Name(), Column: t.Column, Level: t.Level, Value: numbers{t.Values, multi}}
}

func (w wireCovariate) term() CovariateTerm {
	term := CovariateTerm{Column: cmp.Or(w.Column, w.Name), Level: w.Level, Values: w.Value.values}
	if w.Mean != nil {
		term.Mean = *w.Mean
	}
	return term
}

type plainResult Result

type wireResult struct {
	Target int `json:"target"`
	plainResult
	Model *Description `json:"model,omitempty"`
	wireScores
	// These hide the Curve's members of the same names, which a Holdout has too.
	Measure   string   `json:"measure,omitempty"`
	MeanLoss  *numbers `json:"mean_loss,omitempty"`
	LambdaMin *float64 `json:"lambda_min,omitempty"`

	Intercept    numbers           `json:"intercept"`
	Covariates   []wireCovariate   `json:"covariates,omitempty"`
	Coefficients []wireCoefficient `json:"coefficients,omitempty"`
	Version      int               `json:"version,omitempty"`
	Path         []json.RawMessage `json:"path,omitempty"`
}

// wireScores are the members that only a Holdout has.
type wireScores struct {
	HoldoutRows int      `json:"holdout_rows,omitempty"`
	BestLoss    *float64 `json:"best_loss,omitempty"`
	SinceBest   int      `json:"since_best,omitempty"`
	Stopped     bool     `json:"stopped,omitempty"`
}

func (w *wireResult) putScores() {
	if h := w.Holdout; h != nil {
		w.Measure, w.MeanLoss, w.LambdaMin = h.Measure, &numbers{values: []float64{h.Loss}}, &h.LambdaMin
		w.wireScores = wireScores{HoldoutRows: h.Rows, BestLoss: &h.Best, SinceBest: h.SinceBest, Stopped: h.Stopped}
	}
	if c := w.Curve; c != nil {
		w.Measure, w.MeanLoss, w.LambdaMin = c.Measure, &numbers{c.MeanLoss, true}, &c.LambdaMin
	}
}

func (w *wireResult) takeScores() {
	losses, lambdaMin := cmp.Or(w.MeanLoss, new(numbers)).values, *cmp.Or(w.LambdaMin, new(0.0))
	if c := w.Curve; c != nil {
		c.Measure, c.MeanLoss, c.LambdaMin = w.Measure, losses, lambdaMin
	} else if len(losses) == 1 && w.BestLoss != nil {
		w.Holdout = &Holdout{
			Measure: w.Measure, Loss: losses[0], Rows: w.HoldoutRows,
			LambdaMin: lambdaMin, Best: *w.BestLoss, SinceBest: w.SinceBest, Stopped: w.Stopped,
		}
	}
}

// MarshalJSON implements json.Marshaler.
func (r Result) MarshalJSON() ([]byte, error) {
	text, err := r.marshal(&r.Model)
	if err != nil || r.Path == nil {
		return text, err
	}
	text = append(text[:len(text)-1], `,"path":[`...)
	for i, point := range r.Path {
		own, err := point.marshal(nil)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, own...)
	}
	return append(text, "]}"...), nil
}

// marshal leaves out the Path, and the model if that is nil.
func (r Result) marshal(model *Description) ([]byte, error) {
	multi := r.Model.MultiOutput
	r.Curve = r.currentCurve()
	w := wireResult{Target: r.Target + 1, plainResult: plainResult(r), Model: model, Intercept: numbers{r.Intercept, multi}}
	w.putScores()
	if w.Steps == nil {
		w.Steps = []Step{}
	}
	for _, term := range r.Covariates {
		w.Covariates = append(w.Covariates, term.wire(multi))
	}
	head, err := json.Marshal(w)
	if err != nil {
		return nil, err
	}
	// A path has millions of coefficients, which are several times faster by hand.
	text := slices.Grow(head[:len(head)-1], perCoefficientText*len(r.Coefficients))
	text = append(text, `,"coefficients":[`...)
	for i, c := range r.Coefficients {
		if i > 0 {
			text = append(text, ',')
		}
		if text, err = c.appendJSON(text, multi); err != nil {
			return nil, err
		}
	}
	return fmt.Appendf(text, `],"version":%d}`, r.version()), nil
}

// perCoefficientText is about the length of a coefficient without a name or a scale.
const perCoefficientText = 48

// appendJSON appends the coefficient as a wireCoefficient.
func (c *Coefficient) appendJSON(text []byte, multi bool) ([]byte, error) {
	if notFinite(c.Scale) || slices.ContainsFunc(c.Values, notFinite) {
		return nil, fmt.Errorf("feature %d has the values %v and the scale %v, which JSON cannot hold", c.Feature+1, c.Values, c.Scale)
	}
	text = strconv.AppendInt(append(text, `{"feature":`...), int64(c.Feature)+1, 10)
	text = appendField(text, `,"name":`, c.Name)
	text = appendField(text, `,"allele":`, c.Alleles.Counted)
	text = appendField(text, `,"other_allele":`, c.Alleles.Other)
	text = numbers{c.Values, multi}.append(append(text, `,"value":`...))
	if c.Scale != 0 && math.Abs(c.Scale-1) >= scaleRounding {
		text = appendNumber(append(text, `,"scale":`...), c.Scale)
	}
	if c.HasMean && !notFinite(c.Mean) {
		text = appendNumber(append(text, `,"mean":`...), c.Mean)
	}
	return append(text, '}'), nil
}

// appendField appends a key and its string, unless that is empty.
func appendField(text []byte, key, value string) []byte {
	if value == "" {
		return text
	}
	text = append(text, key...)
	needsEscape := func(r rune) bool {
		return r < ' ' || r > '~' || r == '"' || r == '\\' || r == '<' || r == '>' || r == '&'
	}
	if !strings.ContainsFunc(value, needsEscape) {
		return append(append(append(text, '"'), value...), '"')
	}
	quoted, _ := json.Marshal(value) // any string will do
	return append(text, quoted...)
}

// appendNumber writes a finite number as encoding/json does: with an exponent only
// outside this range, and then without a leading zero in it.
func appendNumber(text []byte, v float64) []byte {
	const leastPlain, mostPlain = 1e-6, 1e21
	if size := math.Abs(v); size == 0 || size >= leastPlain && size < mostPlain {
		return strconv.AppendFloat(text, v, 'f', -1, 64)
	}
	text = strconv.AppendFloat(text, v, 'e', -1, 64)
	if end := len(text); end > 4 && string(text[end-4:end-1]) == "e-0" {
		return append(text[:end-2], text[end-1])
	}
	return text
}

// UnmarshalJSON implements json.Unmarshaler.
func (r *Result) UnmarshalJSON(text []byte) error { return r.unmarshal(text, Description{}) }

// UnmarshalPoint reads one item of the "path" in the JSON form of r. It serves a program that
// goes through a long path without holding it.
func (r *Result) UnmarshalPoint(text []byte) (point Result, err error) {
	err = point.unmarshal(text, r.Model)
	return point, err
}

// unmarshal takes the given model if the text has none.
func (r *Result) unmarshal(text []byte, model Description) error {
	var w wireResult
	err := json.Unmarshal(text, &w)
	w.takeScores()
	*r = Result(w.plainResult)
	r.Model = *cmp.Or(w.Model, &model)
	r.setCurve(r.Curve)
	switch {
	case w.Version > NewestResultVersion:
		return fmt.Errorf("the result has format version %d, and this dass reads up to version %d; upgrade dass", w.Version, NewestResultVersion)
	case err != nil:
		return err
	case w.Version < 1 || w.Target < 1 || r.Status == "":
		return errors.New("it is not a result of dass solve, path or cv")
	}
	r.Target, r.Intercept = w.Target-1, w.Intercept.values
	for _, c := range w.Coefficients {
		if c.Scale == 0 {
			c.Scale = 1
		}
		own := Coefficient{Feature: c.Feature - 1, Name: c.Name, Values: c.Value.values, Scale: c.Scale, Alleles: colstore.Alleles{Counted: c.Allele, Other: c.Other}}
		if c.Mean != nil {
			own.Mean, own.HasMean = *c.Mean, true
		}
		r.Coefficients = append(r.Coefficients, own)
	}
	for _, c := range w.Covariates {
		r.Covariates = append(r.Covariates, c.term())
	}
	for _, item := range w.Path {
		point, err := r.UnmarshalPoint(item)
		if err != nil {
			return err
		}
		r.Path = append(r.Path, point)
	}
	return r.checkCoefficients()
}

// fromOne is a JSON array of numbers, each raised by 1.
type fromOne []int

func (f fromOne) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, number := range f {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendInt(text, int64(number)+1, 10)
	}
	return append(text, ']'), nil
}

// scaleRounding is a few units in the last place: a scale that close to 1 is 1.
const scaleRounding = 1e-15
