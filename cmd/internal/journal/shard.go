package journal

import (
	"fmt"
	"strconv"
	"strings"
)

// A Shard is one of several equal, consecutive shares of a job's targets.
type Shard struct {
	Index int `json:"shard"` // from 1
	Of    int `json:"shards"`
}

// Whole is the only shard of a job that is not split.
var Whole = Shard{1, 1}

// maxShards is beyond any array job, and bounds a merge's search for missing ones.
const maxShards = 1_000_000

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Of) }

// Range returns the shard's share of count targets.
func (s Shard) Range(count int) (from, to int) {
	bound := func(i int) int { return int((int64(count)*int64(i) + int64(s.Of) - 1) / int64(s.Of)) }
	return bound(s.Index - 1), bound(s.Index)
}

// ParseShard reads I/N, or auto/N to take I from the scheduler's environment.
// N is never taken from there: resubmitting some tasks of a Slurm array changes
// the array's count, and its least index too.
func ParseShard(text string, env func(string) string) (Shard, error) {
	index, of, _ := strings.Cut(text, "/")
	var s Shard
	var err error
	if s.Of, err = strconv.Atoi(of); err != nil || s.Of < 1 || s.Of > maxShards {
		return s, fmt.Errorf("--shard %s: write I/N or auto/N, with N from 1 to %d", text, maxShards)
	}
	source, first := "", 1
	if index == "auto" {
		for _, name := range []string{"AWS_BATCH_JOB_ARRAY_INDEX", "JOB_COMPLETION_INDEX", "SLURM_ARRAY_TASK_ID"} {
			if env(name) != "" {
				source, index, first = " ("+name+" is "+strconv.Quote(env(name))+")", env(name), 0
			}
		}
		if source == "" {
			return s, fmt.Errorf("--shard %s: none of SLURM_ARRAY_TASK_ID, JOB_COMPLETION_INDEX and AWS_BATCH_JOB_ARRAY_INDEX is set; outside an array job, write I/N", text)
		}
		if env("SLURM_ARRAY_TASK_ID") != "" {
			first = 1
			// Task 0 takes the last share, so that arrays 1-N and 0-(N−1) both cover all.
			if index == "0" {
				index = of
			}
		}
	}
	s.Index, err = strconv.Atoi(index)
	s.Index += 1 - first
	if err != nil || s.Index < 1 || s.Index > s.Of {
		return s, fmt.Errorf("--shard %s: the shard must be from 1 to %d%s", text, s.Of, source)
	}
	return s, nil
}
