//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func corpus(t *testing.T, documents int) string {
	rng, path := rand.New(rand.NewPCG(uint64(documents), 1)), filepath.Join(t.TempDir(), "docword.txt")
	text := fmt.Appendf(nil, "%d\n500\n%d\n", documents, 40*documents)
	for range 40 * documents {
		text = fmt.Appendln(text, 1+rng.IntN(documents), 1+min(rng.IntN(500), rng.IntN(500)), 1+rng.IntN(4))
	}
	must(t, os.WriteFile(path, text, 0o666))
	return path
}

func command(args ...string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	return cmd
}

// finish runs a command to its end, and returns how long that took.
func finish(t *testing.T, args ...string) time.Duration {
	t.Helper()
	began := time.Now()
	if output, err := command(args...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", args, err, output)
	}
	return time.Since(began)
}

// interrupt sends a signal after a delay, unless the command has ended by then.
func interrupt(t *testing.T, signal syscall.Signal, delay time.Duration, args ...string) {
	cmd := command(args...)
	must(t, cmd.Start())
	defer time.AfterFunc(delay, func() { _ = cmd.Process.Signal(signal) }).Stop()
	_ = cmd.Wait() // any outcome is possible
}

func features(t *testing.T, path string) int {
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return 0
	}
	store, err := colstore.Open(path)
	must(t, err)
	must(t, store.Verify(t.Context(), nil))
	must(t, store.Close())
	return store.Info().Features
}

func TestAKilledIngestLeavesTheOldStoreOrTheNew(t *testing.T) {
	old, input, rng := corpus(t, 50), corpus(t, 3000), rand.New(rand.NewPCG(1, 1))
	whole := finish(t, "ingest", input, filepath.Join(t.TempDir(), "store"))
	for trial := range 24 {
		dir := t.TempDir()
		store, before, after := filepath.Join(dir, "store"), 50, 3000
		flag := []string{"--quiet", "--force", "--append"}[trial%3]
		if flag == "--quiet" {
			before = 0
		} else {
			finish(t, "ingest", old, store)
		}
		if flag == "--append" {
			after += before
		}
		signal := []syscall.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGINT}[trial/3%3]
		interrupt(t, signal, time.Duration(rng.Float64()*float64(whole)), "ingest", flag, input, store)
		if n := features(t, store); n != before && n != after {
			t.Fatalf("%s, %v: %d features", flag, signal, n)
		}
		if signal == syscall.SIGKILL {
			finish(t, "ingest", "--force", old, store)
		}
		for _, pattern := range []string{".*", "store/.*", "store/writer*"} {
			if left, _ := filepath.Glob(filepath.Join(dir, pattern)); len(left) > 0 {
				t.Fatalf("%s, %v: left %v", flag, signal, left)
			}
		}
	}
}

func results(t *testing.T, path string) (all []dass.Result) {
	text, err := os.ReadFile(path)
	must(t, err)
	for line := range bytes.Lines(text) {
		all = append(all, dass.Result{})
		must(t, json.Unmarshal(line, &all[len(all)-1]))
	}
	return all
}

func TestAKilledJobResumesToTheSameResults(t *testing.T) {
	store, rng := filepath.Join(t.TempDir(), "store"), rand.New(rand.NewPCG(2, 2))
	finish(t, "ingest", "--normalize", corpus(t, 1000), store)
	for _, job := range []string{"solve --explain 1-60", "path --explain 1-5 --grid 30"} {
		dir := t.TempDir()
		args := func(out string, more ...string) []string {
			return append(append(strings.Fields("dass "+job+" --ratio 0.4 --resume"), store, "--out", filepath.Join(dir, out)), more...)
		}
		whole := finish(t, args("whole.jsonl")...)
		for trial := range 8 {
			signal := []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM}[trial%2]
			interrupt(t, signal, time.Duration(rng.Float64()*float64(whole)/2), args("killed.jsonl", "--workers", fmt.Sprint(1+trial%3))...)
		}
		finish(t, args("killed.jsonl", "--memory", "48MiB")...)
		got, want := results(t, filepath.Join(dir, "killed.jsonl")), results(t, filepath.Join(dir, "whole.jsonl"))
		if len(got) != len(want) {
			t.Fatalf("%s: %d results, want %d", job, len(got), len(want))
		}
		for i, w := range want {
			if g := got[i]; g.Target != w.Target || math.Abs(g.Lambda-w.Lambda) > 1e-12 || math.Abs(g.Objective-w.Objective) > g.Gap+w.Gap+1e-12 {
				t.Fatalf("%s: line %d is target %d at %v, and should be %d at %v", job, i+1, g.Target+1, g.Lambda, w.Target+1, w.Lambda)
			}
		}
	}
}

var foldsDone = regexp.MustCompile(`resuming .* after (\d+) of \d+ folds`)

func TestAKilledCrossValidationKeepsItsFinishedFolds(t *testing.T) {
	dir := t.TempDir()
	store, whole, killed := filepath.Join(dir, "store"), filepath.Join(dir, "whole.jsonl"), filepath.Join(dir, "killed.jsonl")
	finish(t, "ingest", "--normalize", corpus(t, 1000), store)
	// One worker takes a few folds at a time, so some finish long before the last.
	job := append(strings.Fields("dass cv --explain 1 --folds 200 --grid 5 --ratio 0.3 --tol 1e-10 --workers 1 --resume"), store, "--out")
	finish(t, append(job, whole)...)

	cmd := command(append(job, killed)...)
	must(t, cmd.Start())
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	for !hasAFinishedFold(killed + ".parts.checkpoint") {
		select {
		case err := <-ended:
			t.Fatalf("the job ended without saving a fold: %v", err)
		case <-time.After(time.Millisecond):
		}
	}
	must(t, cmd.Process.Kill())
	if err := <-ended; err == nil {
		t.Fatal("the job finished before it was killed")
	}

	output, err := command(append(job, killed)...).CombinedOutput()
	must(t, err)
	if done := foldsDone.FindSubmatch(output); done == nil || string(done[1]) == "0" {
		t.Errorf("no fold was kept: %s", output)
	}
	got, want := results(t, killed)[0], results(t, whole)[0]
	for i, loss := range want.MeanLoss {
		if math.Abs(got.MeanLoss[i]-loss) > 1e-4*loss || got.Path[i].Lambda != want.Lambdas[i] {
			t.Fatalf("the curve is %v, and should be %v", got.MeanLoss, want.MeanLoss)
		}
	}
	if left, _ := filepath.Glob(killed + ".*"); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func hasAFinishedFold(checkpoint string) bool {
	text, _ := os.ReadFile(checkpoint) // it may not be there yet
	return bytes.Contains(text, []byte(`"done":true`))
}
