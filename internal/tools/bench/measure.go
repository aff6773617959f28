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
	budget    int64 // 0 means defaultBudget
	// feed writes standard input, and before runs untimed ahead of each repeat.
	feed   func(io.Writer) error
	before func() error
}

// A measure is what some work took.
type measure struct {
	seconds      float64
	peak, budget int64
	// gap is the worst relative gap, if checked is true.
	gap     float64
	checked bool
	// output is the work's standard output, and summary its standard error.
	output  []byte
	summary string
}

// time returns the median time of a command, and its largest peak.
func (b *bench) time(c command) (measure, error) { return b.timeAtMost(b.repeats, c) }

func (b *bench) timeAtMost(repeats int, c command) (m measure, err error) {
	c.budget = cmp.Or(c.budget, defaultBudget)
	c.args = append(slices.Clip(c.args), "--memory", fmt.Sprintf("%dMiB", c.budget/mib))
	if b.verbose {
		log.Print(strings.Join(slices.Concat(c.env, c.args), " "))
	}
	var times []float64
	var peak int64
	for total := 0.0; len(times) < repeats && total < enoughSeconds; total += m.seconds {
		if m, err = b.timeOnce(c); err != nil {
			return m, fmt.Errorf("%s: %w\n%s", strings.Join(c.args, " "), err, m.summary)
		}
		times, peak = append(times, m.seconds), max(peak, m.peak)
	}
	m.seconds, m.peak = median(times), peak
	return m, nil
}

// timeOnce goes through GNU time, because a direct child's peak resident size
// would start from that of this process.
func (b *bench) timeOnce(c command) (m measure, err error) {
	if c.before != nil {
		if err := c.before(); err != nil {
			return m, err
		}
	}
	usage := b.scratchFile("usage")
	args := []string{"-f", "%M", "-o", usage, filepath.Join(b.work, c.args[0])}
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
	var times []float64
	for _, selected := range selections {
		part, err := b.time(j.command(selected))
		if err != nil {
			return m, err
		}
		times, m.output = append(times, part.seconds), append(m.output, part.output...)
		m.peak, m.budget = max(m.peak, part.peak), part.budget
	}
	results := b.scratchFile("results.jsonl")
	if err := os.WriteFile(results, m.output, 0o666); err != nil {
		return m, err
	}
	r, err := b.ask("check", request{Job: j, Results: results, Stride: max(1, j.stride)})
	m.seconds, m.gap, m.checked = median(times), r.Gap, true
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
