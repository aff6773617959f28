package cli

import (
	"context"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

func (a *app) gridCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grid STORE [TARGETS]",
		Short: "List the values of λ that path would take",
		Long:  "List the values of λ that path would take, and solve at none below λmax." + targetsHelp,
		Example: `  # Fit a constrained model on the grid of the plain one
  dass grid houses.store --intercept --standardize --grid 20 > lambdas.txt
  dass path houses.store --intercept --standardize --nonneg --lambdas lambdas.txt`,
	}
	p := a.newProblem(cmd, 0.01, writeGrids)
	cmd.Flags().IntVar(&p.opt.Grid, "grid", 100, "the number `N` of λ, both ends included")
	cmd.Flags().Var(spacing{&p.opt.Linear}, "spacing", "what is evenly spaced on the grid")
	p.commonFlags()
	cmd.Flags().Lookup("resume").Hidden = true
	cmd.Flags().Lookup("shard").Hidden = true
	return cmd
}

func writeGrids(ctx context.Context, p *problem) error {
	if p.resume || p.shard != "" {
		return usagef("a grid is found in one step, so leave out --resume and --shard")
	}
	return write(ctx, p.app, &p.output, new(grids), func(emit func(dass.Grid) error) error {
		return p.dictionary.Grids(ctx, p.targets, p.opt, func(g dass.Grid) error {
			p.reviewResult(g.Start)
			p.countUncertified(g.Start.Status)
			return emit(g)
		})
	})
}

// grids is the render.Format of grid. One target's table is a file for --lambdas.
type grids struct{ started bool }

func (f *grids) Table(g dass.Grid) string {
	var text strings.Builder
	if f.started {
		text.WriteString("\n")
	}
	f.started = true
	if g.Start.Status == dass.Failed {
		fmt.Fprintf(&text, "target %d failed: %s\n", g.Start.Target+1, render.Printable(g.Start.Error))
	}
	for _, lambda := range g.Lambdas {
		fmt.Fprintln(&text, lambda)
	}
	return text.String()
}

func (*grids) CSV(g dass.Grid) (header []string, records iter.Seq[[]string]) {
	return []string{"target", "lambda"}, func(yield func([]string) bool) {
		for _, lambda := range g.Lambdas {
			if !yield([]string{strconv.Itoa(g.Start.Target + 1), fmt.Sprint(lambda)}) {
				return
			}
		}
	}
}
