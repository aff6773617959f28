package fit

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/response"
)

// A Status is a dass.Status.
type Status string

// The ways in which a solve can end, or not have ended.
const (
	Converged   Status = "converged"
	Stalled     Status = "stalled"
	OutOfMemory Status = "out_of_memory"
	Unfinished  Status = "unfinished"
)

// A Solution is what a fit knows of a dass.Result, whose fields these are.
type Solution struct {
	Lambda, LambdaMax           float64
	Objective, Gap, RelativeGap float64
	Status                      Status
	Deviance, NullDeviance      float64

	Intercept    []float64
	Coefficients []Coefficient
	Covariates   []response.Term
	// Holdout is for whoever scores the fit to set.
	Holdout *Holdout

	Log
	Reading
	Seconds float64
}

// A Coefficient has a feature's value for each output, and the Scale that it was stored with.
type Coefficient struct {
	Feature int
	Values  []float64
	Scale   float64
}

// A Holdout is a dass.Holdout.
type Holdout struct {
	Measure         string
	Loss            float64
	Rows            int
	LambdaMin, Best float64
	SinceBest       int
	Stopped         bool
}

// A Step is a dass.Step.
type Step struct {
	Lambda    float64
	Survivors int
}

// A Log is what a fit has to tell in its next Solution.
type Log struct {
	Steps           []Step
	Notes, Warnings []string
}

// Note adds a note, unless it is there.
func (l *Log) Note(text string) {
	if !slices.Contains(l.Notes, text) {
		l.Notes = append(l.Notes, text)
	}
}

// Warn adds a note that is also a warning.
func (l *Log) Warn(text string) {
	l.Note(text)
	l.Warnings = append(l.Warnings, text)
}

// trimSteps keeps the list of steps within the plan.
func (l *Log) trimSteps(most int) {
	if len(l.Steps) > most {
		l.Steps = l.Steps[:most]
		l.Note(fmt.Sprintf("the memory budget holds a list of only the first %d steps and the last; all were taken", most))
	}
}

// StartingPoint returns a copy of all that a fit goes on from.
func (s *Solution) StartingPoint() *Solution {
	point := &Solution{Lambda: s.Lambda, Status: s.Status, Holdout: s.Holdout, Coefficients: slices.Clone(s.Coefficients)}
	point.Steps = slices.Clone(s.Steps)
	for i, c := range s.Coefficients {
		point.Coefficients[i].Values = slices.Clone(c.Values)
	}
	return point
}
