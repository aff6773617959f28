package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

const targetsHelp = `

TARGETS is a file laid out like the store's input; one row or column of n values
is one target. Without it, the target is the store's response, or --explain.`

func topFlag(cmd *cobra.Command, table *render.Solutions) {
	cmd.Flags().IntVar(&table.Top, "top", 25, "show the `N` largest weights in the table; 0 shows all")
}

func (a *app) reviewResult(r dass.Result) {
	for _, note := range r.Notes {
		if slices.Contains(r.Warnings, note) {
			a.warn(note)
		} else {
			a.note(note)
		}
	}
}

func (a *app) solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve STORE [TARGETS]",
		Short: "Solve at one λ, for each target",
		Long:  "Solve at one λ, for each target." + targetsHelp,
		Example: `  # Explain one document by the others
  dass solve src.store --explain net/http/server.go --ratio 0.1

  # Code new documents in 64 MiB, in a job that survives a kill
  dass solve corpus.store new.txt --ratio 0.1 --memory 64MiB --out codes.jsonl --resume

  # Logistic regression on the stored response, at glmnet's lambda
  dass solve genes.store --loss logistic --intercept --standardize --lambda-per-sample 0.05

  # The survey's data-adaptive sequential screening
  dass solve corpus.store new.txt --select 1-6 --ratio 0.1 --schedule dass --radius 0.3`,
	}
	var table render.Solutions
	p := a.newProblem(cmd, 0, func(ctx context.Context, p *problem) error {
		return job[dass.Result]{format: &table, points: 1, review: a.reviewResult, run: func(t *dass.Targets, emit func(dass.Result) error) error {
			return dass.SolveAll(ctx, p.store, t, p.opt, emit)
		}}.execute(ctx, p)
	})
	choice(cmd, &p.opt.Schedule, "schedule", "how to step down to λ (default auto)", dass.Auto, dass.DASS, dass.Geometric)
	cmd.Flags().Float64Var(&p.opt.Radius, "radius", 0.3, "the diameter `R` of each step's dome, for --schedule dass")
	cmd.Flags().IntVar(&p.opt.Steps, "steps", 30, "the number `N` of steps, for --schedule geometric")
	topFlag(cmd, &table)
	p.commonFlags()
	return cmd
}

// spacing is --spacing, which sets Options.Linear.
type spacing struct{ linear *bool }

func (s spacing) Type() string { return "log|linear" }

func (s spacing) String() string {
	if *s.linear {
		return "linear"
	}
	return "log"
}

func (s spacing) Set(text string) error {
	*s.linear = text == "linear"
	if !*s.linear && text != "log" {
		return usagef("it must be log or linear")
	}
	return nil
}

func (p *problem) gridFlags() {
	p.cmd.Flags().IntVar(&p.opt.Grid, "grid", 100, "the number `N` of λ, both ends included")
	p.cmd.Flags().Var(spacing{&p.opt.Linear}, "spacing", "what is evenly spaced on the grid")
	_ = p.cmd.RegisterFlagCompletionFunc("spacing", cobra.FixedCompletions([]string{"log", "linear"}, cobra.ShellCompDirectiveNoFileComp))
}

func (a *app) pathCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "path STORE [TARGETS]",
		Short: "Solve on a grid from λmax down to λ",
		Long:  "Solve on a grid from λmax down to λ, and certify every point." + targetsHelp,
		Example: `  # See the order in which features enter
  dass path houses.store --intercept --standardize --grid 20

  # Save a path, and draw it
  dass path corpus.store --explain 17 --ratio 0.1 --out path.jsonl
  dass report path.jsonl --out path.html`,
	}
	p := a.newProblem(cmd, 0.01, func(ctx context.Context, p *problem) error {
		return job[dass.Result]{format: new(render.Paths), points: p.opt.Grid, review: a.reviewResult, run: func(t *dass.Targets, emit func(dass.Result) error) error {
			return dass.Path(ctx, p.store, t, p.opt, emit)
		}}.execute(ctx, p)
	})
	p.gridFlags()
	p.commonFlags()
	return cmd
}

func (a *app) cvCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cv STORE [TARGETS]",
		Short: "Choose λ by cross-validation, and refit",
		Long:  "Cross-validate a path, and refit on all rows at the best λ." + targetsHelp,
		Example: `  # As cv.glmnet does by default; then apply the model
  dass cv houses.store --intercept --standardize --out model.jsonl
  dass predict model.jsonl new-houses.csv

  # A classifier, on given folds, as sparse as one standard error allows
  dass cv genes.store --loss logistic --intercept --fold-ids folds.txt --refit 1se`,
	}
	var table render.Solutions
	var folds dass.Folds
	var refit string
	p := a.newProblem(cmd, 0.01, func(ctx context.Context, p *problem) (err error) {
		if refit != "" && refit != "min" && refit != "1se" {
			return usagef("--refit must be min or 1se")
		}
		if p.files.FoldIDs != "" {
			if folds.IDs, err = p.readFolds(ctx, folds.Count); err != nil {
				return err
			}
		}
		p.extra = []any{folds.Count, folds.Seed, hashOf(folds.IDs), refit == "1se"}
		return job[dass.Result]{format: &table, points: 1, review: a.reviewResult, run: func(t *dass.Targets, emit func(dass.Result) error) error {
			result, err := dass.CrossValidate(ctx, p.store, t, folds, refit == "1se", p.opt)
			if err != nil {
				return err
			}
			a.uncertified += result.Uncertified
			return emit(result)
		}}.execute(ctx, p)
	})
	p.gridFlags()
	p.files.Folds = &folds
	cmd.Flags().IntVar(&folds.Count, "folds", 0, "the number `K` of folds (default 10)")
	cmd.Flags().StringVar(&p.files.FoldIDs, "fold-ids", "", "a `FILE` with each row's fold, in place of a random split")
	cmd.Flags().Uint64Var(&folds.Seed, "seed", 1, "the seed `N` of the random split")
	choice(cmd, &refit, "refit", "refit at lambda_min (the default) or lambda_1se", "min", "1se")
	topFlag(cmd, &table)
	p.commonFlags()
	return cmd
}
