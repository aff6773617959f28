package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
)

// resources leave room for every survivor, so that a rule's own count is seen.
var resources = dass.Resources{Memory: 4 << 30, Workers: 1}

// A job is dass.SolveAll or dass.Path.
type job func(context.Context, *colstore.Store, *dass.Targets, dass.Options, func(dass.Result) error) error

// timed runs a job on the data set, and returns its results with the processor
// time that it took: reading, screening, solving and certifying.
func (l *lab) timed(do job, d dataset, opt dass.Options) (results []dass.Result, seconds float64, err error) {
	opt.Resources = resources
	runtime.GC() // so that no job pays for the garbage of the one before
	started := cpuSeconds()
	err = do(l.ctx, d.store, dass.NewTargets(d.targets...), opt, func(r dass.Result) error {
		if r.Status != dass.Converged {
			return fmt.Errorf("%s, rule %s, λ = %g: the solve ended as %s %s", d.name, opt.Rule, r.Lambda, r.Status, r.Error)
		}
		results = append(results, r)
		return nil
	})
	return results, cpuSeconds() - started, err
}

// screened returns the mean percentage of features that one-shot screening
// rejects, and the mean λmax.
func (l *lab) screened(d dataset, opt dass.Options) (percent, lambdaMax float64, err error) {
	opt.Resources = resources
	share := 1 / float64(len(d.targets))
	err = dass.Screen(l.ctx, d.store, dass.NewTargets(d.targets...), opt, func(s dass.Screening) error {
		if s.Error != "" {
			return fmt.Errorf("%s: %s", d.name, s.Error)
		}
		percent, lambdaMax = percent+100*s.Rejection*share, lambdaMax+s.LambdaMax*share
		return nil
	})
	return percent, lambdaMax, err
}

// survivors returns how many features the solver was handed at the result's λ.
func survivors(r dass.Result) float64 { return float64(r.Steps[len(r.Steps)-1].Survivors) }

// zerosRejected is the "rejection ratio" of Wang et al., in percent: of the
// features that are zero in the solution, the share that did not survive.
func (d dataset) zerosRejected(survivors float64, solution dass.Result) float64 {
	return 100 * (d.features() - survivors) / (d.features() - float64(len(solution.Coefficients)))
}
