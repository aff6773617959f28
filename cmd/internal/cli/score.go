package cli

import (
	"bufio"
	"fmt"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/loss"
)

// scoreKind is the extension of the file that plink2 --score reads.
const scoreKind = "score"

var (
	errScoreStore   = usagef("a .score file lists variants, and needs a store that was made from a PLINK fileset")
	errScoreOutputs = usagef("a .score file holds one weight for each variant; pick one target with --select, and a loss with one output, or write a .jsonl file")
)

// checkScore refuses a job whose result a .score file could not hold, before it is done.
func (p *problem) checkScore() error {
	switch {
	case p.out == "" || p.kind != scoreKind:
		return nil
	case !p.dictionary.Info().Genotypes:
		return errScoreStore
	case p.cmd.Name() == "path" && p.opt.Holdout == nil:
		return usagef("a .score file holds one model, and a path has many; give --holdout for the best, or write a .jsonl file")
	case p.targets.Len() > 1 || loss.OrDefault(p.opt.Loss).Form().OutputPerClass:
		return errScoreOutputs
	}
	return nil
}

// writeScore writes the only result, or the best of a path with a holdout.
func writeScore[T any](a *app, w *bufio.Writer, produce source[T]) error {
	var best *dass.Result
	err := produce(func(item T) error {
		result := any(item).(dass.Result)
		switch {
		case !result.Model.Genotypes:
			return errScoreStore
		case len(result.Intercept) > 1, best != nil && (result.Holdout == nil || result.Target != best.Target):
			return errScoreOutputs
		case result.Status == dass.Failed:
			return fmt.Errorf("target %d: %s", result.Target+1, result.Error)
		case best == nil || result.Holdout.SinceBest == 0:
			best = &result
		}
		return nil
	})
	if err != nil || best == nil {
		return err
	}
	a.note("a .score file has no place for the intercept and the covariates; a .jsonl file keeps them, and dass merge turns that into a .score file")
	if id := unusableID(best.Coefficients); id != "" {
		a.warn(fmt.Sprintf("the ID %.60q does not name one variant, and plink2 --score needs that; name them with plink2 --set-all-var-ids, and ingest again", id))
	}
	_, err = w.WriteString(render.Score(*best))
	return err
}

// unusableID returns one that stands for none, or is there twice.
func unusableID(coefficients []dass.Coefficient) string {
	seen := map[string]bool{".": true}
	for _, c := range coefficients {
		if seen[c.Name] {
			return c.Name
		}
		seen[c.Name] = true
	}
	return ""
}
