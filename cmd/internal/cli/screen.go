package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

func (a *app) screenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "screen STORE [TARGETS]",
		Short: "Apply one screening rule, without solving",
		Long:  "Apply one screening rule, knowing only λmax, and report what survives." + targetsHelp,
		Example: `  # How much does the dome test reject?
  dass screen corpus.store --explain 17 --ratio 0.7 --rule dome

  # Hand the survivors to another solver; their numbers go to kept.features.txt
  dass screen corpus.store new.txt --select 1 --ratio 0.7 --rule tht --export kept.mtx`,
	}
	var export string
	p := a.newProblem(cmd, 0, func(ctx context.Context, p *problem) error {
		if export != "" && p.targets.Len() > 1 && !p.opt.MultiTask {
			return usagef("--export takes one target, and there are %d; pick one with --select", p.targets.Len())
		}
		numbers, err := dass.ExportNumbers(export)
		if err = cmp.Or(err, p.mayWrite(export), p.mayWrite(numbers)); err != nil && export != "" && !p.resume {
			return err
		}
		return job[dass.Screening]{format: render.Screenings{}, points: 1, run: func(t *dass.Targets, emit func(dass.Screening) error) error {
			return p.dictionary.Screen(ctx, t, p.opt, func(s dass.Screening) error {
				if export != "" && s.Error == "" {
					if err := p.dictionary.Export(ctx, s.Survivors, export); err != nil {
						return err
					}
					a.note(fmt.Sprintf("the survivors are the columns of %s, and %s has their numbers", export, numbers))
				}
				return emit(s)
			})
		}}.execute(ctx, p)
	})
	p.files.Screen = true
	cmd.Flags().StringVar(&export, "export", "", "write the surviving features as the columns of a .mtx or .npy `FILE`")
	p.commonFlags()
	return cmd
}
