package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

func (a *app) classifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "classify STORE [TARGETS] --labels FILE",
		Short: "Classify targets by their sparse representation",
		Long:  "Solve for each target, and pick the class whose features leave the smallest residual." + targetsHelp,
		Example: `  ingest --features rows --normalize train.npy images.store
  dass classify images.store test.npy --labels train-labels.txt --truth test-labels.txt`,
	}
	p := a.newProblem(cmd, 0.1, func(ctx context.Context, p *problem) error {
		if p.files.Labels == "" {
			return usagef("classify needs --labels FILE, with a class for each feature")
		}
		labels, classes, err := p.lists.Categories(ctx, p.files.Labels, p.dictionary.Features())
		var truth []int
		var truths []string
		if err == nil && p.files.Truth != "" {
			truth, truths, err = p.lists.Categories(ctx, p.files.Truth, p.available)
		}
		if err != nil {
			return err
		}
		a.note(p.lists.Notes...)
		labels, classes = unifyNumbers(labels, classes)
		truth, truths = unifyNumbers(truth, truths)
		p.extra = []any{hashOf(labels), classes}
		confusion := render.Confusion{}
		count := func(c dass.Classification) {
			if c.Target >= 0 && c.Target < len(truth) {
				confusion[[2]string{truths[truth[c.Target]], c.Class}]++
			}
		}
		err = job[dass.Classification]{
			format: new(render.Classifications), points: 1, review: count,
			run: func(t *dass.Targets, emit func(dass.Classification) error) error {
				return p.dictionary.Classify(ctx, t, labels, classes, p.opt, emit)
			},
			replay: func(line journal.Line) error {
				var c struct {
					Target int
					Class  string
				}
				err := json.Unmarshal(line.Text, &c)
				count(dass.Classification{Target: c.Target - 1, Class: c.Class})
				return err
			},
		}.execute(ctx, p)
		switch {
		case err != nil || truth == nil:
			return err
		case p.asJSON && p.out == "": // standard output must stay JSON Lines
			a.progress.aside(func() { fmt.Fprint(os.Stderr, confusion) })
			return nil
		}
		return a.print(confusion.String())
	})
	cmd.Flags().StringVar(&p.files.Labels, "labels", "", "a `FILE` with the class of each feature")
	cmd.Flags().StringVar(&p.files.Truth, "truth", "", "a `FILE` with the true class of each target, selected or not, to score against")
	p.commonFlags()
	return cmd
}

// Whole numbers below mostExact keep all their digits in a float64, so no two
// such classes are merged.
const mostExact = 1e15

// unifyNumbers gives each class one spelling if all are numbers, so that 7 and
// 7.000e+00 are the same.
func unifyNumbers(items []int, names []string) ([]int, []string) {
	var unified []string
	places, renumber := map[float64]int{}, make([]int, len(names))
	for i, name := range names {
		v, err := strconv.ParseFloat(name, 64)
		if err != nil || !(math.Abs(v) < mostExact) {
			return items, names
		}
		if _, known := places[v]; !known {
			places[v], unified = len(unified), append(unified, strconv.FormatFloat(v, 'f', -1, 64))
		}
		renumber[i] = places[v]
	}
	for i, item := range items {
		items[i] = renumber[item]
	}
	return items, unified
}
