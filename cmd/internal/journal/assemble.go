package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/dass-lasso/dass/dass"
)

// The parts of a cross-validation are a job of their own. Its first target is the path on all
// rows, with a line for each λ, and each fold is one more, with a single line.

// InParts returns the identity of the parts of a cross-validation.
func (a Identity) InParts(folds, points int, oneSE bool) Identity {
	a.Count, a.Points, a.Folds, a.OneSE = 1+folds, points, folds, oneSE
	return a
}

// Assembled returns the identity of the job whose parts these are, or of any other itself.
func (a Identity) Assembled() Identity {
	if a.Folds > 0 {
		a.Count, a.Points, a.Folds, a.OneSE = 1, 1, 0, false
	}
	return a
}

// FoldLine returns the object for a fold's score. It starts with a target, as every line does.
func FoldLine(s dass.FoldScore) (Object, error) {
	text, err := json.Marshal(struct {
		Target int `json:"target"`
		dass.FoldScore
	}{1, s})
	return Object{Text: text}, err
}

// Assemble returns the result that all parts of a cross-validation make. Its Path is empty,
// and path writes the items of that. The lines are gone through three times.
func Assemble(lines iter.Seq2[Line, error], oneSE bool) (result dass.Result, path func(io.Writer) error, err error) {
	var builder dass.CurveBuilder
	for line, err := range lines {
		if err == nil {
			err = line.addTo(&builder)
		}
		if err != nil {
			return result, nil, err
		}
	}
	result, err = builder.Result(oneSE, func(i int) (point dass.Result, err error) {
		for line, err := range lines {
			if err != nil {
				return point, err
			}
			if line.Job.Point == i+1 {
				return point, json.Unmarshal(line.Text, &point)
			}
		}
		return point, errors.New("the parts have changed while they were joined")
	})
	result.Path = []dass.Result{}
	return result, func(w io.Writer) error { return writePath(w, lines) }, err
}

const coefficientsKey, modelKey = `,"coefficients":[`, `,"model":`

func (l Line) addTo(builder *dass.CurveBuilder) error {
	if l.Fold > 0 {
		var score dass.FoldScore
		err := json.Unmarshal(l.Text, &score)
		builder.AddFold(score)
		return err
	}
	// Decoding the coefficients would take most of the time, and a CurveBuilder needs none.
	head, _, _ := bytes.Cut(l.Text, []byte(coefficientsKey))
	var point dass.Result
	err := json.Unmarshal(fmt.Appendf(bytes.Clone(head), `,"version":%d}`, dass.ResultVersion), &point)
	builder.AddPoint(point)
	return err
}

// writePath writes the lines of the path without their models and stamps.
func writePath(w io.Writer, lines iter.Seq2[Line, error]) error {
	for line, err := range lines {
		if err != nil || line.Fold > 0 {
			return err
		}
		head, rest, _ := bytes.Cut(line.Text[:bytes.LastIndex(line.Text, []byte(stampKey))], []byte(modelKey))
		var model json.RawMessage
		if err := json.NewDecoder(bytes.NewReader(rest)).Decode(&model); err != nil {
			return err
		}
		if line.Job.Point > 1 {
			head = append([]byte(","), head...)
		}
		for _, part := range [][]byte{head, rest[len(model):], []byte("}")} {
			if _, err := w.Write(part); err != nil {
				return err
			}
		}
	}
	return nil
}
