package cli

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/cmd/internal/report"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/journal"
)

// The commands in this file work on saved results, and need no store.

// The live memory for drawing a page and for merging, however short the lines.
const leastReporting, leastMerging = 8 << 20, 4 << 20

func (a *app) predictCommand() *cobra.Command {
	var o output
	var opt dass.PredictOptions
	var target string
	var lambda float64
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

  # The point of a path that is nearest to a given λ
  dass predict path.jsonl new-houses.csv --lambda 12.5`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.check(cmd); err != nil {
				return err
			}
			opt.Resources = a.resources
			// A small model is read whatever the budget, since it says how to read DATA.
			decoding := perDecodedByte * longestLine(args[0])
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
	cmd.Flags().Float64Var(&lambda, "lambda", 0, "use the result whose λ is nearest to `L` (default: the last)")
	o.outputFlags(cmd, false)
	inputFlags(cmd, &opt.Input)
	return cmd
}

// pick returns one result of a file.
func (a *app) pick(path, target string, lambda float64) (best dass.Result, err error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return best, usagef("%s is a folder; MODEL is the .jsonl file that solve, path or cv wrote with --out", path)
	}
	number, err := strconv.ParseInt(target, 0, 0)
	if err == nil && number == 0 {
		return best, usagef("--select must be above 0")
	}
	found := 0
	for r, err := range journal.Results(path) {
		switch {
		case err != nil:
			return best, err
		case number != 0 && int64(r.Target+1) != number, number == 0 && target != "" && r.TargetName != target:
			continue
		case found > 0 && r.Target != best.Target:
			return best, usagef("%s has results for several targets; pick one with --select", path)
		case found == 0 || lambda == 0 || math.Abs(r.Lambda-lambda) < math.Abs(best.Lambda-lambda):
			best = r
		}
		found++
	}
	if found == 0 {
		return best, fmt.Errorf("%s has no result for target %s", path, target)
	}
	if found > 1 || lambda != 0 && lambda != best.Lambda {
		a.note(fmt.Sprintf("using the result at λ = %.6g, of %s in %s", best.Lambda, render.Plural(found, "value"), path))
	}
	if best.Status != dass.Converged && best.Status != dass.Failed {
		a.note(fmt.Sprintf("that result is not certified: its relative gap is %.1e", best.RelativeGap))
	}
	return best, nil
}

func (a *app) reportCommand() *cobra.Command {
	o := output{force: true} // a page can always be drawn again
	cmd := &cobra.Command{
		Use:   "report RESULTS --out FILE.html",
		Short: "Draw saved results as one HTML page",
		Long:  "Draw the .jsonl output of solve, path or cv as one HTML page that needs no network.",
		Example: `  dass path houses.store --intercept --standardize --out path.jsonl
  dass report path.jsonl --out path.html`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if ext := strings.ToLower(filepath.Ext(o.out)); ext != ".html" && ext != ".htm" {
				return usagef("report needs --out FILE.html")
			}
			if err := budget.RequireAll(a.resources.Memory, max(leastReporting, perDecodedByte*longestLine(args[0])), "drawing a report"); err != nil {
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

func (a *app) mergeCommand() *cobra.Command {
	var o output
	cmd := &cobra.Command{
		Use:   "merge --out FILE PART...",
		Short: "Join the results of a job's shards",
		Long: `Join the .jsonl results of a job's shards, in the order of their targets.

It refuses parts that are missing, unfinished or from another job. One finished
file counts as a job of one shard, so merge also converts to .csv, .mtx and .score.`,
		Example: `  dass solve corpus.store new.txt --ratio 0.1 --shard 1/2 --out part-1.jsonl
  dass solve corpus.store new.txt --ratio 0.1 --shard 2/2 --out part-2.jsonl
  dass merge --out codes.jsonl part-*.jsonl`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			if err := o.check(cmd); err != nil || o.out == "" {
				return cmp.Or(err, usagef("merge needs --out FILE"))
			}
			perByte := int64(perDecodedByte)
			if o.kind == "jsonl" {
				perByte = perCopiedByte
			}
			if err := budget.RequireAll(a.resources.Memory, max(leastMerging, perByte*longestLine(args...)), "merging"); err != nil {
				return err
			}
			parts, err := journal.Collect(ctx, args)
			if err != nil {
				return err
			}
			each := func(visit func(journal.Line) error) error {
				return parts.Each(ctx, func(line journal.Line) error {
					if !line.Certified() {
						a.uncertified++
					}
					return visit(line)
				})
			}
			if o.kind != "jsonl" {
				if parts.Command == "screen" || parts.Command == "classify" {
					return usagef("the results of dass %s merge only into a .jsonl file", parts.Command)
				}
				return write(ctx, a, &o, new(render.Solutions), func(emit func(dass.Result) error) error {
					return each(func(line journal.Line) error {
						var r dass.Result
						if err := json.Unmarshal(line.Text, &r); err != nil {
							return err
						}
						return emit(r)
					})
				})
			}
			if _, err := os.Stat(o.out); err == nil { // merging twice does no harm
				earlier, err := journal.Collect(ctx, []string{o.out})
				o.force = o.force || err == nil && earlier.Identity == parts.Identity
			}
			return o.replace(ctx, func(_ *fsys.File, w *bufio.Writer) error {
				return each(func(line journal.Line) error {
					_, err := w.Write(line.Text)
					return err
				})
			})
		},
	}
	o.outputFlags(cmd, false)
	return cmd
}
