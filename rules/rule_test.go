package rules_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/dass-lasso/dass/rules"
)

func TestApplies(t *testing.T) {
	for traits, want := range map[rules.Traits]string{
		{Projection: true, Scalar: true}: "[sphere st3 dynamic-st3 dome tht irdt dpp dpp-ray dpp-firm edpp gap-safe strong sis none]",
		{Projection: true}:               "[sphere st3 dynamic-st3 dpp dpp-ray dpp-firm edpp gap-safe strong sis none]",
		{Logistic: true, Scalar: true}:   "[gap-safe slores strong sis none]",
		{Logistic: true}:                 "[gap-safe strong sis none]",
		{Scalar: true}:                   "[gap-safe strong sis none]",
	} {
		var got []rules.Rule
		for _, rule := range append(rules.All(), "unheard-of") {
			if rule.Applies(traits) {
				got = append(got, rule)
			}
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%+v admits %v, want %v", traits, got, want)
		}
	}
}

var errUnreadable = errors.New("unreadable")

type unreadable struct{}

func (unreadable) Deepest(rules.Ball) (rules.HalfSpace, error) {
	return rules.HalfSpace{}, errUnreadable
}
func (unreadable) Ranked(int) (float64, error) { return 0, errUnreadable }

func TestDictionaryErrorsAreReturned(t *testing.T) {
	p := newProblem(rand.New(rand.NewPCG(5, 0)), kind{})
	for previous, asking := range map[float64][]rules.Rule{
		p.lambdaMax:     {rules.Dome, rules.THT, rules.IRDT, rules.SIS},
		p.lambdaMax / 2: {rules.THT, rules.IRDT, rules.SIS, rules.Slores},
	} {
		s := p.step(p.solve(previous, 10), previous, 0.8*previous)
		s.Dictionary = unreadable{}
		for _, rule := range asking {
			if _, err := rule.Region(s); !errors.Is(err, errUnreadable) {
				t.Errorf("%s from λ = %v returns %v", rule, previous, err)
			}
		}
	}
}
