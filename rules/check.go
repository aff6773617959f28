package rules

import (
	"errors"
	"fmt"
)

var errNoDictionary = errors.New("the rule needs a Dictionary, and the step has none")

// check refuses a step whose vectors, as far as the rule reads them, differ in length.
func (r Rule) check(s *Step) error {
	switch {
	case r == None:
		return nil
	case s == nil:
		return fmt.Errorf("the rule %s needs a step", r)
	case r == GapSafe || r == Strong || r == SIS: // each reads a single vector
		return nil
	case r != Slores && len(s.Y) != len(s.Theta):
		return fmt.Errorf("the step's Y has %d elements, and its Theta %d", len(s.Y), len(s.Theta))
	}
	return errors.Join(s.checkPlane("Fitted", s.Fitted), s.checkPlane("First", s.First))
}

func (s *Step) checkPlane(name string, h HalfSpace) error {
	if h.Normal != nil && len(h.Normal) != len(s.Theta) {
		return fmt.Errorf("the normal of %s has %d elements, and the step's Theta %d", name, len(h.Normal), len(s.Theta))
	}
	return nil
}

// deepest asks the Dictionary, and checks its answer.
func (s *Step) deepest(b Ball) (HalfSpace, error) {
	if s.Dictionary == nil {
		return HalfSpace{}, errNoDictionary
	}
	h, err := s.Dictionary.Deepest(b)
	if err == nil {
		err = s.checkPlane("the Dictionary's plane", h)
	}
	if err != nil {
		return HalfSpace{}, err
	}
	return h, nil
}
