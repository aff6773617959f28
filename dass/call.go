package dass

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/plan"
	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/dict"
)

// A call is one function's work on a dictionary, with its arguments checked. It translates
// them for the packages that do the work, and their solutions back.
type call struct {
	source  dict.Source
	info    colstore.Info
	opt     Options
	targets *Targets
	model   *response.Model
}

// newCall checks the arguments. The options are refused as well if alsoCheck does so.
func newCall(d *Dictionary, targets *Targets, opt Options, alsoCheck func(*Options) error) (c *call, err error) {
	if err := cmp.Or(d.check(), targets.check(), opt.resolve()); err != nil {
		return nil, err
	}
	if err := alsoCheck(&opt); err != nil {
		return nil, err
	}
	c = &call{source: d.source, info: d.source.Info(), opt: opt}
	if c.targets, err = targets.forModel(&c.opt, c.info); err != nil {
		return nil, err
	}
	o := &c.opt
	c.model = &response.Model{
		Core: *o.core(c.info.Rows), Loss: o.loss(), MultiTask: o.MultiTask, Positive: o.Positive, Offset: o.Offset,
		Rows: o.Rows, Holdout: o.Holdout, Missing: response.Missing(o.missing(c.info)), RowNoun: "rows",
	}
	if c.info.Genotypes {
		c.model.RowNoun = "people"
	}
	for _, covariate := range o.Covariates {
		c.model.Covariates = append(c.model.Covariates, response.Covariate(covariate))
	}
	return c, nil
}

// target returns the i-th, in storage that later calls leave alone.
func (c *call) target(i int) (response.Target, fit.Position, error) {
	t, err := c.targets.keep(i)
	own, from := t.forFit(c.info.Features)
	return own, from, err
}

// job returns the options of a job that does this work.
func (c *call) job(work plan.Work) fit.Options {
	o, layout := &c.opt, c.opt.layout(c.info.Features)
	job := fit.Options{
		Source: c.source, Layout: layout, Demand: o.demand(c.info, layout.Shape(), work), Traits: o.traits(),
		Lambdas:   fit.Lambdas{Ratio: o.Ratio, Lambda: o.Lambda, PerSample: o.LambdaPerSample, Given: o.Lambdas, Points: o.Grid, Linear: o.Linear},
		Tolerance: o.Tolerance, Schedule: string(o.Schedule), WarmStart: string(o.WarmStart), Radius: o.Radius, Steps: o.Steps,
		Solver: o.Solver, Checkpoint: o.Checkpoint, Progress: o.Progress,
	}
	if o.Solving != nil {
		job.Solving = func(s fit.State) { o.Solving(SolveState(s)) }
	}
	return job
}

// runBatch completes a batch with the call's targets, and runs it. The work is what the batch
// itself needs. With showSweeps, the sweeps of a single target are reported as progress.
func runBatch[T any](ctx context.Context, c *call, work plan.Work, showSweeps bool, b fit.Batch[T]) error {
	targets := c.targets
	if b.Emit == nil {
		return errNoEmit
	}
	if targets.Len() == 0 {
		return nil
	}
	first, _, err := c.target(0)
	if err != nil {
		return err
	}
	work.Outputs, work.Held, work.Growth = c.model.Outputs(&first), work.Held+targets.memory, targets.growth
	if targets.borrowed {
		work.PerRun += stringHeader * int64(len(first.Labels))
	}
	work.Runs, work.ByRows = usefulRuns(&c.opt, c.info, &first, targets.Len())
	c.opt.addSample(&work, c.info, covariateSize(c.opt.Covariates), targets.Len())
	if s, err := response.NewSample(&first, c.model); err == nil { // otherwise its fit will say so
		work.Weighted, b.Weights = s.Weights != nil, s.Weights
	}
	b.Model, b.Count, b.Target, b.Alone = c.model, targets.Len(), c.target, targets.alone
	return fit.Run(ctx, c.job(work), showSweeps && b.Count == 1, func(j *fit.Job) error { return b.Run(ctx, j) })
}

// describe returns a Result that has only the target and the model.
func (c *call) describe(t *response.Response) Result {
	o := &c.opt
	r := Result{
		Target: t.Number, TargetName: t.Name, TargetNorm: t.Norm, MemoryBudget: o.Memory,
		Model: Description{
			Name: strings.TrimPrefix(o.describe(), "the "), Loss: o.Loss, Parameters: o.Parameters, Classes: t.Classes, Tolerance: o.Tolerance,
			MultiOutput: o.multiOutput(), Features: c.info.Features, Layout: c.info.Layout, Genotypes: c.info.Genotypes,
			FillsMeans: o.Covariates != nil && o.Missing == MissingMean, Offset: o.Offset != nil,
		}.detached(),
	}
	if c.info.Genotypes || t.Partial() {
		r.RowsUsed = t.Used
	}
	return r
}

// result returns a solution as a Result, which takes over its storage.
func (c *call) result(t *response.Response, s fit.Solution) (Result, error) {
	r := c.describe(t)
	r.Lambda, r.LambdaMax, r.Status = s.Lambda, s.LambdaMax, Status(s.Status)
	r.Objective, r.Gap, r.RelativeGap, r.Deviance, r.NullDeviance = s.Objective, s.Gap, s.RelativeGap, s.Deviance, s.NullDeviance
	r.Sweeps, r.BytesRead, r.Seconds, r.Notes, r.Warnings = s.Sweeps, s.BytesRead, s.Seconds, s.Notes, s.Warnings
	r.Intercept, r.Coefficients = s.Intercept, slices.Grow(r.Coefficients, len(s.Coefficients))
	for _, own := range s.Coefficients {
		r.Coefficients = append(r.Coefficients, Coefficient{Feature: own.Feature, Values: own.Values, Scale: own.Scale})
	}
	for _, term := range s.Covariates {
		r.Covariates = append(r.Covariates, CovariateTerm(term))
	}
	for _, step := range s.Steps {
		r.Steps = append(r.Steps, Step(step))
	}
	if s.Holdout != nil {
		r.Holdout = new(Holdout(*s.Holdout))
	}
	if r.Status == Unfinished { // a checkpoint goes without names
		return r, nil
	}
	r.PeakMemory = budget.Peak()
	return r, addNames(c.source, &c.info, r.Coefficients)
}

// addNames gives the coefficients their features' names, alleles and means, if the store has any.
func addNames(catalog dict.Catalog, info *colstore.Info, coefficients []Coefficient) error {
	features := make([]int, len(coefficients))
	for i, c := range coefficients {
		features[i] = c.Feature
	}
	names, nameErr := catalog.Names(features)
	for i, name := range names {
		coefficients[i].Name = name
	}
	if info.Genotypes {
		alleles, err := catalog.Alleles(features)
		for i, pair := range alleles {
			coefficients[i].Alleles = pair
		}
		return cmp.Or(nameErr, err)
	}
	if info.Source.Missing == "" {
		return nameErr
	}
	means, err := catalog.Means(features)
	for i, mean := range means {
		if !math.IsNaN(mean) {
			coefficients[i].Mean, coefficients[i].HasMean = mean, true
		}
	}
	return cmp.Or(nameErr, err)
}
