package cli

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
)

// A validation is the cv command. It writes the parts of its work as they come, and joins
// them at the end, so that no path is ever in memory.
type validation struct {
	*problem
	table render.Solutions
	folds dass.Folds
	refit string
	// parts is the identity of the parts.
	parts journal.Identity
}

func (a *app) cvCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cv STORE [TARGETS]",
		Short: "Choose λ by cross-validation, and refit",
		Long:  "Cross-validate a path, and give its fit on all rows at the best λ." + targetsHelp,
		Example: `  # As cv.glmnet does by default; then apply the model
  dass cv houses.store --intercept --standardize --out model.jsonl
  dass predict model.jsonl new-houses.csv --lambda 1se

  # A classifier by its AUC, on given folds, as sparse as one standard error allows
  dass cv genes.store --loss logistic --intercept --measure auc --fold-ids folds.txt --refit 1se

  # One of four shares of the folds and the path, for dass merge
  dass cv genes.store --loss logistic --intercept --shard 1/4 --out part-1.jsonl --resume`,
	}
	v := new(validation)
	v.problem = a.newProblem(cmd, 0.01, func(ctx context.Context, _ *problem) error { return v.run(ctx) })
	v.gridFlags()
	v.files.Folds = &v.folds
	cmd.Flags().IntVar(&v.folds.Count, "folds", 0, "the number `K` of folds (default 10)")
	cmd.Flags().StringVar(&v.files.FoldIDs, "fold-ids", "", "a `FILE` with each row's fold, in place of a random split")
	cmd.Flags().Uint64Var(&v.folds.Seed, "seed", 1, "the seed `N` of the random split")
	choice(cmd, &v.refit, "refit", "refit at lambda_min (the default) or lambda_1se", "min", "1se")
	topFlag(cmd, &v.table)
	v.commonFlags()
	return cmd
}

func (v *validation) run(ctx context.Context) (err error) {
	if v.refit != "" && v.refit != "min" && v.refit != "1se" {
		return usagef("--refit must be min or 1se")
	}
	if v.files.FoldIDs != "" {
		if v.folds.IDs, err = v.readFolds(ctx, v.folds.Count); err != nil {
			return err
		}
	}
	count, err := v.folds.Number(v.dictionary.Info().Rows)
	if err != nil {
		return err
	}
	v.extra = []any{v.folds.Count, v.folds.Seed, hashOf(v.folds.IDs), v.refit == "1se"}
	v.parts = v.identity(1).InParts(count, v.opt.Points(), v.refit == "1se")
	if v.share.Of > 1 && !v.resumesWholeResult() {
		return v.runShard(ctx)
	}
	whole := job[dass.Result]{format: &v.table, points: 1, review: v.reviewResult, run: func(_ *dass.Targets, emit func(dass.Result) error) error {
		return v.runWhole(ctx, emit)
	}}
	if err := whole.execute(ctx, v.problem); err != nil || !v.journaled() {
		return err
	}
	return fsys.From(ctx).RemoveAll(v.partsPath())
}

// resumesWholeResult reports that --out has a whole result, as an earlier release wrote for
// the first shard.
func (v *validation) resumesWholeResult() bool {
	for line, err := range journal.Lines(v.out) {
		return v.resume && err == nil && line.Job.Folds == 0
	}
	return false
}

// partsPath is where the parts wait until --out has the result.
func (v *validation) partsPath() string { return v.out + ".parts" }

// runWhole does all parts, and emits their result.
func (v *validation) runWhole(ctx context.Context, emit func(dass.Result) error) error {
	started := time.Now()
	parts, err := v.openParts(ctx)
	if err != nil {
		return err
	}
	err = v.runParts(ctx, parts, journal.Whole)
	if err == nil {
		err = v.emitAssembled(parts.Lines(), v.parts.OneSE, func(r dass.Result) error {
			r.Seconds, r.PeakMemory = max(r.Seconds, time.Since(started).Seconds()), max(r.PeakMemory, budget.Peak())
			return emit(r)
		})
	}
	return errors.Join(err, parts.Close())
}

// emitAssembled emits the result of a cross-validation's parts, for a writer to add the path to.
func (o *output) emitAssembled(parts journalLines, oneSE bool, emit func(dass.Result) error) error {
	result, path, err := journal.Assemble(parts, oneSE)
	if err != nil {
		return err
	}
	o.path = path
	return emit(result)
}

func (v *validation) openParts(ctx context.Context) (*journal.Journal, error) {
	if !v.journaled() {
		return journal.Scratch(ctx, v.resources.TempDir, v.parts)
	}
	mode := journal.Overwrite
	if v.resume {
		mode = journal.Resume
	}
	return journal.Open(ctx, v.partsPath(), v.parts, journal.Whole, mode, func(journal.Line) error { return ctx.Err() }, nil)
}

// runShard writes a share of the parts, for merge.
func (v *validation) runShard(ctx context.Context) error {
	switch {
	case v.journaled():
		parts, err := v.openJournal(ctx, v.parts, nil)
		if err != nil {
			return err
		}
		return errors.Join(v.runParts(ctx, parts, v.share), parts.Close())
	case v.out == "" && v.asJSON:
		return v.runParts(ctx, printedParts{v.app, journal.NewStamper(v.parts, v.share)}, v.share)
	}
	return usagef("a shard of cv has only parts of the result, for dass merge; give --out FILE.jsonl or --json")
}

// printedParts is a partsFile on standard output.
type printedParts struct {
	*app
	stamper *journal.Stamper
}

func (p printedParts) Position() (parts, points int, from *dass.Result) { return 0, 0, nil }
func (p printedParts) Scores() []dass.FoldScore                         { return nil }
func (p printedParts) SaveScores([]dass.FoldScore) error                { return nil }

func (p printedParts) Append(object journal.Object, last bool) error {
	line, err := p.stamper.Stamp(object, last)
	if err != nil {
		return err
	}
	return p.printJSON(line)
}
