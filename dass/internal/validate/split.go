package validate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// A Split is a target's rows, dealt into folds.
type Split struct {
	whole   *response.Response
	measure *loss.Measure
	// ids has each row's fold, of count, and warnings what is doubtful about them.
	ids      []int
	count    int
	warnings []string
}

// NewSplit deals the rows into so many folds, and refuses any that can give no curve.
func NewSplit(whole *response.Response, measure *loss.Measure, folds Folds, count int) (s *Split, err error) {
	s = &Split{whole: whole, measure: measure, count: count}
	if s.ids, err = folds.assign(whole, count); err != nil {
		return nil, err
	}
	return s, s.reviewFolds(folds.asked(count))
}

// rows returns the rows of the fold with this number from 1, and the weights without them.
func (s *Split) rows(fold int) (held []int, training []float64) {
	training = slices.Repeat([]float64{1}, len(s.ids))
	copy(training, s.whole.Weights)
	for row, id := range s.ids {
		if id == fold-1 && training[row] > 0 {
			held, training[row] = append(held, row), 0
		}
	}
	return held, training
}

// canScore reports whether a fold has rows that the measure can score, and leaves others.
func (s *Split) canScore(held []int, training []float64) bool {
	return slices.Max(training) > 0 && newScorer(s.measure, s.whole, held, s.whole.Weights, training).weight > 0
}

// reviewFolds refuses folds that can give no curve, and notes what else is wrong with them.
func (s *Split) reviewFolds(asked int) error {
	scored, empty := 0, 0
	for fold := 1; fold <= s.count; fold++ {
		held, training := s.rows(fold)
		if s.canScore(held, training) {
			scored++
		} else if held == nil {
			empty++
		}
	}
	measure := s.measure
	switch {
	case s.count-empty < 2:
		return errors.New("fewer than two folds have rows with weight, which leaves nothing to compare")
	case scored < 2:
		return option.Refuse("Options.Measure", "fewer than two folds have %s, which their %s needs; use fewer folds, or another Options.Measure", measure.Needs, measure.Title)
	case scored < s.count-empty:
		s.warnings = append(s.warnings, fmt.Sprintf("only %d of the %d folds have %s, so the curve is from those", scored, asked, measure.Needs))
	case scored < asked:
		s.warnings = append(s.warnings, fmt.Sprintf("only %d of the %d folds have rows to hold out, so the curve is from those", scored, asked))
	}
	s.warnOfRareClasses()
	return nil
}

// warnOfRareClasses tells of those that some fold's model will never have seen.
func (s *Split) warnOfRareClasses() {
	for class, name := range s.whole.Classes {
		fold, several := -1, false
		for i, id := range s.ids {
			if s.whole.ClassOf(i) == class && s.whole.Weighs(i) {
				fold, several = id, several || fold >= 0 && fold != id
			}
		}
		if fold >= 0 && !several && len(s.warnings) < mostWarnings {
			s.warnings = append(s.warnings, option.Sprintf("every row of the class %.40q is in one fold, so that fold's training rows lack it and its loss is too high; merge the class with another, or give other Folds.IDs", name))
		}
	}
}

// mostWarnings of one kind make the point.
const mostWarnings = 5
