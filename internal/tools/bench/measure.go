package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	mib           = 1 << 20
	defaultBudget = 256 * mib
	// A command is repeated until its runs have taken this many seconds.
	enoughSeconds = 4
)

// A command is one run of ingest or dass.
type command struct {
	args, env []string
	store     string // the argument that is a store
	budget    int64  // 0 means defaultBudget
	// feed writes standard input, and before runs untimed ahead of each repeat.
	feed   func(io.Writer) error
	before func(store string) error
}

// A measure is what some work took.
type measure struct {
	seconds      float64
	peak, budget int64
	// gap is the worst relative gap, if checked is true. A stride over 1 says
	// that only one result in so many was checked.
	stride  int
	gap     float64
	checked bool
	// output is the work's standard output, and summary its standard error.
	output  []byte
	summary string
	// against is the same work by the commands of -against, if any.
	against *measure
	failed  bool
}

// merged returns the median time and the largest peak of some runs, with the rest as in the last.
func merged(runs []measure) measure {
	m := runs[len(runs)-1]
	var times []float64
	var against []measure
	for _, run := range runs {
		times = append(times, run.seconds)
		m.peak = max(m.peak, run.peak)
		m.failed = m.failed || run.failed
		if run.against != nil {
			against = append(against, *run.against)
		}
	}
	m.seconds = median(times)
	if against != nil {
		other := merged(against)
		m.against = &other
	}
	return m
}

// time returns the median time of a command, and its largest peak.
func (b *bench) time(c command) (measure, error) { return b.timeAtMost(b.repeats, c) }

func (b *bench) timeAtMost(repeats int, c command) (m measure, err error) {
	c.budget = cmp.Or(c.budget, defaultBudget)
	c.args = append(slices.Clip(c.args), "--memory", fmt.Sprintf("%dMiB", c.budget/mib))
	if b.verbose {
		log.Print(strings.Join(slices.Concat(c.env, c.args), " "))
	}
	var runs []measure
	for total := 0.0; len(runs) < repeats && total < enoughSeconds; total += m.seconds {
		if m, err = b.timeOnce(b.work, c); err != nil {
			return m, fmt.Errorf("%s: %w\n%s", strings.Join(c.args, " "), err, m.summary)
		}
		if b.against != "" {
			m.against = b.timeAgainst(c)
		}
		runs = append(runs, m)
	}
	return merged(runs), nil
}

// timeAgainst runs a command of -against. It has stores of its own, since its
// format may differ, and its failure is a result like any other.
func (b *bench) timeAgainst(c command) *measure {
	c.args = slices.Clone(c.args)
	at := slices.Index(c.args, c.store)
	c.store += ".against"
	c.args[at] = c.store
	m, err := b.timeOnce(b.against, c)
	if err != nil {
		log.Printf("%s in %s: %v\n%s", c.args[0], b.against, err, m.summary)
	}
	return &measure{seconds: m.seconds, peak: m.peak, budget: m.budget, failed: err != nil}
}

// timeOnce goes through GNU time, because a direct child's peak resident size
// would start from that of this process.
func (b *bench) timeOnce(folder string, c command) (m measure, err error) {
	if c.before != nil {
		if err := c.before(c.store); err != nil {
			return m, err
		}
	}
	usage := b.scratchFile("usage")
	args := []string{"-f", "%M", "-o", usage, filepath.Join(folder, c.args[0])}
	cmd := exec.CommandContext(b.ctx, "/usr/bin/time", append(args, c.args[1:]...)...)
	stdout, err := os.Create(b.scratchFile("stdout"))
	if err != nil {
		return m, err
	}
	var stderr strings.Builder
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), c.env...), stdout, &stderr
	started := time.Now()
	err = runFed(cmd, c.feed)
	m = measure{seconds: time.Since(started).Seconds(), budget: c.budget, summary: stderr.String()}
	if err := errors.Join(err, stdout.Close()); err != nil {
		return m, err
	}
	text, err := os.ReadFile(usage)
	if err != nil {
		return m, err
	}
	kib, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	if err != nil {
		return m, err
	}
	m.peak = kib << 10
	m.output, err = os.ReadFile(stdout.Name())
	return m, err
}

func runFed(cmd *exec.Cmd, feed func(io.Writer) error) error {
	if feed == nil {
		return cmd.Run()
	}
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	return errors.Join(feed(pipe), pipe.Close(), cmd.Wait())
}

// ingest builds the job's store in the case's folder, once.
func (b *bench) ingest(j *job, base command) (measure, error) {
	j.store = b.scratchFile("store")
	return b.timeAtMost(1, j.Source.ingestion(j.store, base))
}

// solve times a job, and has its results checked. With apart, the time is the
// median over the targets.
func (b *bench) solve(j job) (m measure, err error) {
	selections := [][]int{j.Select}
	if j.apart {
		selections = slices.Collect(slices.Chunk(j.Select, 1))
	}
	var parts []measure
	var output []byte
	for _, selected := range selections {
		part, err := b.time(j.command(selected))
		if err != nil {
			return m, err
		}
		parts = append(parts, part)
		output = append(output, part.output...)
	}
	m = merged(parts)
	m.output = output
	results := b.scratchFile("results.jsonl")
	if err := os.WriteFile(results, m.output, 0o666); err != nil {
		return m, err
	}
	r, err := b.ask("check", request{Job: j, Results: results, Stride: max(1, j.stride)})
	m.gap, m.checked = r.Gap, true
	if j.Folds == "" { // cross-validation has one result
		m.stride = j.stride
	}
	return m, err
}

// A result is what the table's notes need from a line of dass's output.
type result struct {
	Coefficients []struct{}
	Steps        []struct{ Survivors int }
	Sweeps       float64
	MeanLoss     []float64 `json:"mean_loss"`
	Class        string
}

func (m measure) results() (all []result, err error) {
	for line := range bytes.Lines(m.output) {
		var r result
		if err := json.Unmarshal(line, &r); err != nil {
			return nil, err
		}
		all = append(all, r)
	}
	return all, nil
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// eachFile opens every file of a store in turn.
func eachFile(store string, visit func(*os.File) error) error {
	return filepath.WalkDir(store, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		return errors.Join(visit(f), f.Close())
	})
}

// readThrough reads a file in large pieces, and keeps nothing.
func readThrough(f *os.File) error {
	for buf := make([]byte, mib); ; {
		if _, err := f.Read(buf); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func diskSize(store string) (total int64, err error) {
	err = eachFile(store, func(f *os.File) error {
		size, err := f.Seek(0, io.SeekEnd)
		total += size
		return err
	})
	return total, err
}
