package journal

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
)

// pathJob has two lines for each target, except that badTarget fails in one.
var pathJob = Identity{Command: "path", Store: "s", Targets: "t", Options: "o", Count: 3, Points: 2}

const badTarget = 1

func result(target, point int) dass.Result {
	r := dass.Result{Target: target, Lambda: 1 / float64(point+1), Status: dass.Converged, Intercept: []float64{0}}
	r.Model.Features = 9
	if target == badTarget {
		r.Status, r.Error = dass.Failed, "it is not finite"
	} else if point > 0 { // a name that looks like the end of a line and the start of a stamp
		r.Coefficients = []dass.Coefficient{{Feature: 4, Name: "}\n" + stampKey, Values: []float64{0.5}, Scale: 1}}
	}
	return r
}

func encode(t testing.TB, v any) []byte {
	t.Helper()
	text, err := json.Marshal(v)
	must(t, err)
	return text
}

func object(t testing.TB, v any) Object { return Object{Text: encode(t, v)} }

func each(ctx context.Context, parts *Parts, visit func(Line) error) error {
	for line, err := range parts.Lines(ctx) {
		if err == nil {
			err = visit(line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

// save writes a file in a new folder.
func save(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func ignore(Line) error { return nil }

// A run does what is left of a shard, as the command does, and counts its lines.
type run struct {
	id                 Identity
	shard              Shard
	mode               Mode
	checkpoints        bool
	replayed, appended int
}

func (r *run) do(ctx context.Context, t testing.TB, path string) error {
	j, err := Open(ctx, path, r.id, r.shard, r.mode, func(Line) error { r.replayed++; return nil }, nil)
	if err != nil {
		return err
	}
	_, to := r.shard.Range(r.id.Count)
	for target, point, _ := j.Position(); target < to && err == nil; target, point, _ = j.Position() {
		line := object(t, result(target, point))
		if r.checkpoints {
			err = j.Checkpoint(object(t, result(target, point)))
		}
		if err == nil {
			if err = j.Append(line, target == badTarget); err == nil {
				r.appended++
			}
		}
	}
	return errors.Join(err, j.Close())
}

// finished returns the text of a shard that ran undisturbed.
func finished(t testing.TB, id Identity, shard Shard) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "part.jsonl")
	must(t, (&run{id: id, shard: shard}).do(t.Context(), t, path))
	return read(t, path)
}

func firstLines(text string, n int) string {
	return strings.Join(strings.SplitAfter(text, "\n")[:n], "")
}
