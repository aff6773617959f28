package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

// A job is a command's work on some targets.
type job[T any] struct {
	format render.Format[T]
	// points is how many items a target gives.
	points int
	run    func(targets *dass.Targets, emit func(T) error) error
	// If set, review looks at each item, and replay at each that an earlier run wrote.
	review func(T)
	replay func(journal.Line) error
}

const checkpointPeriod = 500 * time.Millisecond

// execute runs the job on this shard's share of the targets that are still to do.
func (j job[T]) execute(ctx context.Context, p *problem) error {
	id := p.identity(j.points)
	from, to := p.share.Range(id.Count)
	var solved int
	var resume *dass.Result
	produce := func(emit func(T) error) error {
		count := to - from
		if p.opt.MultiTask && count > 0 {
			count = p.targets.Len()
		}
		remaining := p.targets.Pick(count, func(i int) int { return from + i })
		return j.run(remaining.ResumeFirst(resume, solved), func(item T) error {
			if j.review != nil {
				j.review(item)
			}
			p.countUncertified(statusOf(item))
			return emit(item)
		})
	}
	if p.shard != "" {
		p.stamper = journal.NewStamper(id, p.share)
	}
	if !p.journaled() {
		return write(ctx, p.app, &p.output, j.format, produce)
	}
	results, err := p.openJournal(ctx, id, j.replay)
	if err != nil {
		return err
	}
	start := from
	from, solved, resume = results.Position()
	if from > start || resume != nil {
		p.note(fmt.Sprintf("resuming %s after %s of %s", p.out, render.Count(from-start), render.Plural(to-start, "target")))
	}
	p.opt.Checkpoint = checkpointPeriod
	if from < to {
		err = produce(func(item T) error {
			object, err := p.object(item)
			switch {
			case err != nil:
				return err
			case statusOf(item) == dass.Unfinished:
				return results.Checkpoint(object)
			}
			return results.Append(object, isLast(item))
		})
	}
	if done, _, _ := results.Position(); err != nil && done > start {
		p.note(fmt.Sprintf("%s has %s of %s; --resume goes on from there", p.out, render.Count(done-start), render.Plural(to-start, "target")))
	}
	return errors.Join(err, results.Close())
}

// openJournal opens --out. Unless replay is nil, it looks at each line that an earlier run wrote.
func (p *problem) openJournal(ctx context.Context, id journal.Identity, replay func(journal.Line) error) (*journal.Journal, error) {
	mode := journal.Refuse
	if p.resume {
		mode = journal.Resume
	} else if p.force {
		mode = journal.Overwrite
	}
	return journal.Open(ctx, p.out, id, p.share, mode, func(line journal.Line) error {
		if !line.Certified() {
			p.uncertified++
		}
		if replay == nil {
			return ctx.Err()
		}
		return replay(line)
	}, func() { p.note("another process is writing " + p.out + "; waiting for it") })
}

func (a *app) countUncertified(status dass.Status) {
	if status != dass.Converged && status != dass.Unfinished {
		a.uncertified++
	}
}

// isLast reports that an item's target has no more, although the job may have more for others.
func isLast(item any) bool {
	result, _ := item.(dass.Result)
	return statusOf(item) == dass.Failed || result.Holdout != nil && result.Holdout.Stopped
}

func statusOf(item any) dass.Status {
	switch item := item.(type) {
	case dass.Result:
		return item.Status
	case dass.Classification:
		return item.Status
	case dass.Screening:
		if item.Error != "" {
			return dass.Failed
		}
	}
	return dass.Converged
}
