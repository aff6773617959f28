package journal

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"slices"
	"strings"
)

// Parts are the files of all shards of one job, checked and in order.
type Parts struct {
	Identity
	parts []part
}

type part struct {
	path  string
	shard Shard
}

// maxListed keeps the message that names missing shards to a few lines.
const maxListed = 50

// Collect checks that the files are the finished shards of one job, and names
// every one that is not, or is missing. A shard given twice counts once.
func Collect(ctx context.Context, paths []string) (*Parts, error) {
	var job *Stamp
	var jobPath string
	var problems []error
	whole, present := map[int]string{}, map[int]bool{}
	for _, path := range paths {
		var due *Stamp
		var problem error
		for line, err := range Lines(path) {
			if err == nil && due == nil {
				if job == nil {
					job, jobPath = line.Job, path
				}
				due = new(Stamp{Identity: job.Identity, Shard: Shard{line.Job.Index, job.Of}}.first())
			}
			problem = err
			if err == nil {
				problem = line.follows(path, *due)
				if problem != nil && line.Number == 1 && path != jobPath {
					problem = fmt.Errorf("%w, unlike %s", problem, jobPath)
				}
			}
			if problem != nil || ctx.Err() != nil {
				break
			}
			*due, present[due.Index] = due.after(line.last()), true
		}
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case problem != nil:
			problems = append(problems, problem)
		case due == nil: // empty, as is a shard of a job with fewer targets than shards
		case !due.finished():
			from, to := due.Range(due.Count)
			problems = append(problems, fmt.Errorf("%s is unfinished: shard %v has %d of its %d %ss; run it again with --resume", path, due.Shard, due.Position-1-from, to-from, due.Unit()))
		default:
			whole[due.Index] = path
		}
	}
	if job == nil {
		return nil, errors.Join(append(problems, fmt.Errorf("there are no results to merge in %s", strings.Join(paths, ", ")))...)
	}
	parts := &Parts{Identity: job.Identity}
	var missing []string
	for shard := (Shard{1, job.Of}); shard.Index <= shard.Of; shard.Index++ {
		if from, to := shard.Range(job.Count); !present[shard.Index] && from < to {
			missing = append(missing, shard.String())
		} else if from < to {
			parts.parts = append(parts.parts, part{whole[shard.Index], shard})
		}
	}
	if len(missing) > 0 {
		list := strings.Join(missing[:min(len(missing), maxListed)], ", ")
		problems = append(problems, fmt.Errorf("missing %d of %d shards: %s%s", len(missing), job.Of, list, emptyAmong(paths)))
	}
	return parts, errors.Join(problems...)
}

// emptyAmong names the files that hold no line, which is likely why a shard is missing.
func emptyAmong(paths []string) string {
	empty := slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || info.Size() > 0
	})
	if len(empty) == 0 {
		return ""
	}
	return " (empty or unfinished: " + strings.Join(empty, ", ") + ")"
}

// Lines yields the lines in order, stamped as those of a job that was never split.
// It checks them again, since a task may have started over after Collect.
func (p *Parts) Lines(ctx context.Context) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		for _, part := range p.parts {
			due := Stamp{Identity: p.Identity, Shard: part.shard}.first()
			for line, err := range Lines(part.path) {
				if err == nil {
					err = cmp.Or(line.follows(part.path, due), ctx.Err())
				}
				if err == nil {
					due, line.Job.Shard = due.after(line.last()), Whole
					line.Text = line.Text[:bytes.LastIndex(line.Text, []byte(stampKey))+1]
					line.Object, err = stamped(line.Object, *line.Job)
				}
				if !yield(line, err) || err != nil {
					return
				}
			}
			if !due.finished() {
				yield(Line{}, fmt.Errorf("%s was cut short during the merge; merge again once its task has finished", part.path))
				return
			}
		}
	}
}
