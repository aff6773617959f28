// Package ingest turns a file into a store, or adds it to one. A matrix is sorted into features
// on the way, and a PLINK fileset is only recoded.
package ingest

import (
	"context"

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
