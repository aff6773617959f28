package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

// A partsFile takes the parts of a cross-validation in order. It is a journal.Journal.
type partsFile interface {
	Position() (parts, points int, from *dass.Result)
	Append(object journal.Object, last bool) error
	Scores() []dass.FoldScore
	SaveScores([]dass.FoldScore) error
}

// runParts does what the file lacks of a share. The points of the path are written as they
// come. The folds run beside it, so their scores wait in a checkpoint until the end.
func (v *validation) runParts(ctx context.Context, file partsFile, shard journal.Shard) error {
	start, end := shard.Range(v.parts.Count)
	next, points, last := file.Position()
	next = max(next, start)
	board := newScoreboard(file)
	if points > 0 || next > start || len(board.scores) > 0 {
		v.note(board.describe(v.out, max(start, 1), next, end))
	}
	if next >= end {
		return nil
	}
	targets := v.targets.ResumeFirst(last, points)
	if next > 0 {
		targets = v.targets
	}
	share := dass.Share{From: next, To: end, Scores: file.Scores(), Score: board.record}
	share.Point = func(point dass.Result) error {
		if shard != journal.Whole {
			v.reviewResult(point)
			v.countUncertified(point.Status)
		}
		text, err := point.MarshalJSON()
		if err != nil {
			return err
		}
		return file.Append(journal.Object{Text: text}, false)
	}
	if err := v.dictionary.CrossValidateShare(ctx, targets, v.folds, share, v.opt); err != nil {
		return errors.Join(err, board.save())
	}
	for fold := max(next, 1); fold < end; fold++ {
		if shard != journal.Whole {
			v.uncertified += board.scores[fold].Uncertified
		}
		line, err := journal.FoldLine(board.scores[fold])
		if err == nil {
			err = file.Append(line, true)
		}
		if err != nil {
			return errors.Join(err, board.save())
		}
	}
	return nil
}

// A scoreboard has each fold's score so far, and saves them now and then.
type scoreboard struct {
	file   partsFile
	scores map[int]dass.FoldScore
	// saved is when that was last done, and cost how long it took.
	saved time.Time
	cost  time.Duration
	stale bool
}

// savingShare keeps saving to one part in so many of the time, where folds are many and quick.
const savingShare = 10

func newScoreboard(file partsFile) *scoreboard {
	b := &scoreboard{file: file, scores: map[int]dass.FoldScore{}, saved: time.Now()}
	for _, s := range file.Scores() {
		b.scores[s.Fold] = s
	}
	return b
}

func (b *scoreboard) record(s dass.FoldScore) error {
	b.scores[s.Fold], b.stale = s, true
	if since := time.Since(b.saved); since < savingShare*b.cost || since < checkpointPeriod && !s.Done {
		return nil
	}
	return b.save()
}

func (b *scoreboard) save() error {
	if !b.stale {
		return nil
	}
	started := time.Now()
	err := b.file.SaveScores(slices.Collect(maps.Values(b.scores)))
	b.saved, b.cost, b.stale = time.Now(), time.Since(started), false
	return err
}

// describe says how far an earlier run got with the folds from first to before end, of which
// those before next have their lines.
func (b *scoreboard) describe(out string, first, next, end int) string {
	done := 0
	for fold := first; fold < end; fold++ {
		if fold < next || b.scores[fold].Done {
			done++
		}
	}
	return fmt.Sprintf("resuming %s after %s of %s", out, render.Count(done), render.Plural(end-first, "fold"))
}
