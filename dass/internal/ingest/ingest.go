// Package ingest turns a file into a store, or adds it to one. A matrix is sorted into features
// on the way, and a PLINK fileset is only recoded.
package ingest

import (
	"cmp"
	"context"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/budget"
)

// Run reads the input at from into the store at path. A refusal names a budget for the whole
// input, if a dry run can find one.
func Run(ctx context.Context, from, path string, opt Options) (Result, error) {
	if err := opt.CheckFilesetName(from); err != nil {
		return Result{}, err
	}
	run := ingestMatrix
	if opt.IsFileset(from) {
		run = ingestFileset
	}
	done, err := run(ctx, from, path, opt)
	return done, budget.Complete(err, func() (int64, error) {
		return opt.DryRun(func(a reading.Allowance) error {
			opt.Allowance = a
			_, err := run(ctx, from, path, opt)
			return err
		})
	})
}

func ingestMatrix(ctx context.Context, from, path string, opt Options) (_ Result, err error) {
	opt.Allowance = opt.Less(writerBytes)
	if err := cmp.Or(opt.check(from), opt.Require(reading.Least, "ingesting")); err != nil {
		return Result{}, err
	}
	g := &ingestion{Vectors: reading.Vectors{Path: from}, opt: opt}
	if g.destination, err = openDestination(ctx, path, opt.WriterOptions, opt.Dry()); err != nil {
		return Result{}, err
	}
	defer g.close()
	defer func() { _ = g.Close() }() // a scratch file
	defer func() { g.gaps.held.Close() }()
	for _, stage := range []func(context.Context) error{g.prepare, g.sort, g.readNames, g.dropRows} {
		if err := stage(ctx); err != nil {
			return Result{}, err
		}
	}
	shape, err := g.plan()
	if err != nil || opt.Dry() {
		return Result{}, err
	}
	if err := cmp.Or(g.write(shape), g.Close()); err != nil {
		return Result{}, err
	}
	count, _ := g.Shape()
	return g.commit(opt.Progress, count-len(g.gaps.empty), slices.Concat(g.Info.Notes, g.notes, g.gaps.notes()))
}
