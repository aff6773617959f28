package dass

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/colstore"
)

// This file checks what a program hands to the package, where a command cannot
// go wrong.

var (
	errNoStore    = errors.New("the store is nil or not open; get one from colstore.Open")
	errNoTargets  = errors.New("the targets are nil; get them from NewTargets, TargetsFunc, ReadTargets, Response or Explain")
	errNoFunction = errors.New("the function that gives the targets is nil")
	errNoEmit     = errors.New("emit is nil; give a function that takes the results")
)

func checkStore(store *colstore.Store) error {
	if store == nil || store.Info().Features == 0 {
		return errNoStore
	}
	return nil
}

// checkJob checks what every job is given.
func checkJob(store *colstore.Store, targets *Targets) error {
	return cmp.Or(checkStore(store), targets.check())
}

func (t *Targets) check() error {
	switch {
	case t == nil:
		return errNoTargets
	case t.count < 0:
		return fmt.Errorf("the number of targets is %d, and must not be negative", t.count)
	}
	return t.err
}

// check returns what is wrong with the target apart from its values, as a badTarget.
func (t *Target) check(features int) error {
	for _, j := range t.Exclude {
		if j < 0 || j >= features {
			return badTargetf("its Exclude has %d, and the features are numbered from 0 to %d", j, features-1)
		}
	}
	if t.Solved < 0 {
		return badTargetf("its Solved is %d, and must not be negative", t.Solved)
	}
	if t.Resume != nil && !t.Resume.finite() {
		return badTargetf("the result to resume from has a λ or a coefficient that is not a finite number")
	}
	return nil
}

func (r *Result) finite() bool {
	bad := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	for _, c := range r.Coefficients {
		for _, v := range c.Values {
			if bad(v) {
				return false
			}
		}
	}
	return !bad(r.Lambda)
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
