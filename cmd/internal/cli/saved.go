package cli

import (
	"bufio"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/cmd/internal/report"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
)

// The commands in this file work on saved results, and need no store.

// A saved result is read a line at a time, and a line may be long: a cv with a fine
// grid has all of its curve there.
const (
	// perCopiedByte is the memory for a byte of a line in a buffer that grows, and
	// perDecodedByte adds that of the Result it becomes.
	perCopiedByte, perDecodedByte = 3, 8
	// smallModel is the memory for decoding that even the least budget has.
	smallModel = 4 << 20
)

// The live memory for drawing a page and for merging, however short the lines.
const leastReporting, leastMerging = 8 << 20, 4 << 20

func (a *app) predictCommand() *cobra.Command {
	var o output
	var opt dass.PredictOptions
	var target string
	var lambda lambdaChoice
	cmd := &cobra.Command{
		Use:   "predict MODEL DATA",
		Short: "Apply a saved result to new rows",
		Long: `Apply a saved result to new rows, giving values, or classes with probabilities.

MODEL is the .jsonl output of solve, path or cv. DATA is laid out like the store's
input, in any format, or is a store or a PLINK fileset. Its features are matched by
name if it has names.`,
		Example: `  dass predict model.jsonl new-houses.csv --out prices.csv

  # Other people's genotypes
  dass predict height.jsonl others.bed --covariates others.covar

  # The sparser model of a cross-validation
  dass predict model.jsonl new-houses.csv --lambda 1se

  # The point of a path that is nearest to a given λ
  dass predict path.jsonl new-houses.csv --lambda 12.5`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.check(cmd); err != nil {
				return err
			}
			opt.Resources = a.resources
			// A small model is read whatever the budget, since it says how to read DATA.
			decoding := perDecodedByte * journal.Longest(args[0])
			if err := budget.Require(a.resources.Memory, decoding, "reading "+args[0]); err != nil && decoding > smallModel {
				return budget.Complete(err, func() (int64, error) {
					forData, err := opt.Budget(cmd.Context(), nil, args[1])
					return budget.For(budget.Live(forData) + decoding), err
				})
			}
			result, err := a.pick(args[0], target, lambda)
			if err != nil {
				return err
			}
			return write(cmd.Context(), a, &o, &render.Predictions{Model: result.Model}, func(emit func(dass.Prediction) error) error {
				notes, err := dass.PredictWith(cmd.Context(), result, args[1], opt, emit)
				a.note(notes...)
				return err
			})
		},
	}
	cmd.Flags().StringVar(&target, "select", "", "use the result for `TARGET`, by name or number, if MODEL has several")
	cmd.Flags().StringVar(&opt.Covariates, "covariates", "", "a table `FILE` with the new rows' covariates, if the model has any")
	cmd.Flags().StringVar(&opt.Text, "text", "", "the table's `COLUMN` of documents (default: the one of the store's input)")
	missingFlag(cmd, &opt.Missing, "what to do about a missing value (default: mean if the model was made so, drop for genotypes, else error)")
	cmd.Flags().StringVar(&opt.Offset, "offset", "", "a `FILE` with the new rows' offsets, if the model was fitted with one")
	cmd.Flags().Var(&lambda, "lambda", "use the fit at min, at 1se, or whose λ is nearest to `L` (default: cv's refit, a holdout's best, or the last)")
	o.outputFlags(cmd, false)
	inputFlags(cmd, &opt.Input)
	return cmd
}

func (a *app) reportCommand() *cobra.Command {
	o := output{force: true} // a page can always be drawn again
	cmd := &cobra.Command{
		Use:   "report RESULTS --out FILE.html",
		Short: "Draw saved results as one HTML page",
		Long: `Draw the .jsonl output of solve, path or cv as one HTML page that needs no network.

For cv and for path --holdout, the coefficient paths stand beside the held-out curve.
The shards of a cv must first be joined by dass merge.`,
		Example: `  dass path houses.store --intercept --standardize --out path.jsonl
  dass report path.jsonl --out path.html`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if ext := strings.ToLower(filepath.Ext(o.out)); ext != ".html" && ext != ".htm" {
				return usagef("report needs --out FILE.html")
			}
			if info, err := os.Stat(args[0]); err == nil && info.Mode()&os.ModeNamedPipe != 0 {
				return usagef("%s is a pipe, and report reads RESULTS twice; save them with --out FILE.jsonl", args[0])
			}
			if err := budget.RequireAll(a.resources.Memory, max(leastReporting, perDecodedByte*journal.Longest(args[0])), "drawing a report"); err != nil {
				return err
			}
			return o.replace(cmd.Context(), func(_ *fsys.File, w *bufio.Writer) error {
				return report.Write(cmd.Context(), w, filepath.Base(args[0]), journal.Results(args[0]))
			})
		},
	}
	cmd.Flags().StringVar(&o.out, "out", "", "the page to write, `FILE.html`")
	return cmd
}
