package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/loss"
)

const targetsHelp = `

STORE may also be a .npy array, which is read in place; its columns are the features.
TARGETS is a file laid out like the store's input; one row or column of n values
is one target. Without it, the target is the store's response, or --explain.`

func topFlag(cmd *cobra.Command, table *render.Solutions) {
	cmd.Flags().IntVar(&table.Top, "top", 25, "show the `N` largest weights in the table; 0 shows all")
}

func (a *app) reviewResult(r dass.Result) {
	a.uncertified += r.Uncertified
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

  # Cox regression on two columns of a table
  dass solve genes.store patients.csv --loss cox --time years --event died --standardize --ratio 0.1

  # Xiang, Wang and Ramadge's data-adaptive sequential screening
  dass solve corpus.store new.txt --select 1-6 --ratio 0.1 --schedule dass --radius 0.3`,
	}
	var table render.Solutions
	p := a.newProblem(cmd, 0, func(ctx context.Context, p *problem) error {
		return job[dass.Result]{format: &table, points: 1, review: a.reviewResult, run: func(t *dass.Targets, emit func(dass.Result) error) error {
			return p.dictionary.SolveAll(ctx, t, p.opt, emit)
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
	p.cmd.Flags().StringVar(&p.lambdas, "lambdas", "", "a grid of your own in the units of --lambda: a `LIST` such as 30,10,3, or a file")
	choice(p.cmd, &p.opt.Measure, "measure", "the score on held-out rows (default: mse for the squared loss, else deviance)", loss.MeasureNames()...)
	_ = p.cmd.RegisterFlagCompletionFunc("spacing", cobra.FixedCompletions([]string{"log", "linear"}, cobra.ShellCompDirectiveNoFileComp))
}

func (a *app) pathCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "path STORE [TARGETS]",
		Short: "Solve on a grid from λmax down to λ",
		Long:  "Solve on a grid from λmax down to λ, and certify every point." + targetsHelp,
		Example: `  # See the order in which features enter
  dass path houses.store --intercept --standardize --grid 20

  # Choose λ on rows that are held out, and stop once they gain no more
  dass path cohort.store cohort.pheno --select height --intercept --standardize --holdout validation.txt --patience 5 --out height.jsonl

  # Save a path, and draw it
  dass path corpus.store --explain 17 --ratio 0.1 --out path.jsonl
  dass report path.jsonl --out path.html`,
	}
	p := a.newProblem(cmd, 0.01, func(ctx context.Context, p *problem) error {
		return job[dass.Result]{format: new(render.Paths), points: p.opt.Points(), review: a.reviewResult, run: func(t *dass.Targets, emit func(dass.Result) error) error {
			return p.dictionary.Path(ctx, t, p.opt, emit)
		}}.execute(ctx, p)
	})
	p.gridFlags()
	cmd.Flags().StringVar(&p.files.Holdout, "holdout", "", "leave out the rows that a `FILE` lists, by name or number, and score them at each λ")
	cmd.Flags().IntVar(&p.opt.Patience, "patience", 0, "with --holdout, stop after `N` values of λ with no gain")
	p.commonFlags()
	return cmd
}
