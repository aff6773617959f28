package journal

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/fsys"
)

func TestEachLineIsWrittenOnceInOrder(t *testing.T) {
	var got [][2]int
	for line, err := range Lines(save(t, "out.jsonl", finished(t, pathJob, Whole))) {
		must(t, err)
		got = append(got, [2]int{line.Job.Position, line.Job.Point})
		if bad := line.Job.Position == badTarget+1; line.Failed() != bad || line.Certified() == bad {
			t.Errorf("line %d: failed %v, certified %v", line.Number, line.Failed(), line.Certified())
		}
	}
	if want := [][2]int{{1, 1}, {1, 2}, {2, 1}, {3, 1}, {3, 2}}; !slices.Equal(got, want) {
		t.Errorf("got stamps %v, want %v", got, want)
	}
}

func TestResumeAfterTruncationAtEveryByte(t *testing.T) {
	want, path := finished(t, pathJob, Whole), save(t, "out.jsonl", "")
	// Thousands of real syncs would take minutes on a slow disk.
	skipped := errors.New("skipped")
	ctx := fsys.WithFaults(t.Context(), func(op, _ string) error {
		if op == "sync" {
			return skipped
		}
		return nil
	})
	for size := range len(want) + 1 {
		// A power cut may leave zeros where the last bytes should be.
		must(t, os.WriteFile(path, []byte(want[:size]+strings.Repeat("\x00", size%2*700)), 0o666))
		r := run{id: pathJob, shard: Whole, mode: Resume}
		if err := r.do(ctx, t, path); !errors.Is(err, skipped) {
			t.Fatalf("cut at %d: %v", size, err)
		}
		if kept := strings.Count(want[:size], "\n"); read(t, path) != want || r.replayed != kept {
			t.Fatalf("cut at %d: replayed %d of %d whole lines, and wrote\n%s", size, r.replayed, kept, read(t, path))
		}
	}
}

func TestResumeAfterFailureAtEveryOperation(t *testing.T) {
	want := finished(t, pathJob, Whole)
	for _, c := range []struct {
		name    string
		cause   error
		lasting bool
		message string
	}{
		{"one error", errors.New("bad sector"), false, "bad sector"},
		{"full disk", syscall.ENOSPC, true, "the disk is full"},
	} {
		t.Run(c.name, func(t *testing.T) {
			failed := map[string]bool{}
			for n := 1; ; n++ {
				dir, ops := t.TempDir(), 0
				path := filepath.Join(dir, "out.jsonl")
				ctx := fsys.WithFaults(t.Context(), func(op, file string) error {
					ops++
					if ops < n || ops > n && !c.lasting {
						return nil
					}
					failed[op] = true
					if op == "write" && file == path { // some bytes got through
						must(t, os.WriteFile(path, []byte(read(t, path)+lineStart), 0o666))
					}
					return c.cause
				})
				first := run{id: pathJob, shard: Whole, mode: Resume, checkpoints: true}
				err := first.do(ctx, t, path)
				if ops < n {
					must(t, err)
					break
				}
				wantError(t, err, c.message)
				second := run{id: pathJob, shard: Whole, mode: Resume}
				must(t, second.do(t.Context(), t, path))
				left, err := os.ReadDir(dir)
				if err != nil || len(left) != 1 || read(t, path) != want || second.replayed != first.appended {
					t.Fatalf("operation %d: left %v (%v), kept %d of %d lines, and wrote\n%s", n, left, err, second.replayed, first.appended, read(t, path))
				}
			}
			for _, op := range []string{"open", "truncate", "write", "sync", "rename", "close", "remove"} {
				if !failed[op] {
					t.Errorf("no %s was made to fail", op)
				}
			}
		})
	}
}

func TestAppendSyncsNowAndThen(t *testing.T) {
	syncs := 0
	ctx := fsys.WithFaults(t.Context(), func(op, _ string) error {
		if op == "sync" {
			syncs++
		}
		return nil
	})
	j, err := Open(ctx, save(t, "out.jsonl", ""), pathJob, Whole, Refuse, ignore, nil)
	must(t, err)
	for point, age := range []time.Duration{-time.Hour, time.Hour} {
		j.synced = time.Now().Add(-age)
		must(t, j.Append(object(t, result(0, point)), false))
		if syncs != point {
			t.Errorf("%d syncs with the last one %v old, want %d", syncs, age, point)
		}
	}
	must(t, j.Close())
}

func TestRefusalsLeaveTheFileAlone(t *testing.T) {
	whole := finished(t, pathJob, Whole)
	lines := strings.SplitAfter(whole, "\n")
	other := func(change func(*Identity)) string {
		id := pathJob
		change(&id)
		return finished(t, id, Whole)
	}
	for _, c := range []struct {
		text string
		mode Mode
		want string
	}{
		{whole, Refuse, "exists; go on with it by --resume"},
		{other(func(id *Identity) { id.Command = "solve" }), Resume, "another command (dass solve)"},
		{other(func(id *Identity) { id.Store = "x" }), Resume, "another store"},
		{other(func(id *Identity) { id.Targets = "x" }), Resume, "other targets"},
		{other(func(id *Identity) { id.Count++ }), Resume, "other targets"},
		{other(func(id *Identity) { id.Options = "x" }), Resume, "other options"},
		{other(func(id *Identity) { id.Points++ }), Resume, "other options"},
		{finished(t, pathJob, Shard{1, 2}), Resume, "shard 1/2, and not to 1/1"},
		{lines[0] + lines[2], Resume, ":2: it is out of order"},
		{lines[0] + lines[0], Resume, ":2: it is out of order"},
		{whole + strings.Replace(lines[3], `"position":3`, `"position":4`, 1), Resume, ":6: it is out of order"},
		{lines[0][:40] + "\n" + lines[1], Resume, ":1: it is not a line that dass wrote"},
		{string(encode(t, result(0, 0))) + "\n", Resume, ":1: it is not a line that dass wrote"},
		{`{"precious": true}`, Resume, ":1: it is not a line that dass wrote"},
		{"a,b\n1,2\n", Resume, ":1: it is not a result in JSON Lines"},
	} {
		path := save(t, "out.jsonl", c.text)
		wantError(t, (&run{id: pathJob, shard: Whole, mode: c.mode}).do(t.Context(), t, path), path, c.want)
		if read(t, path) != c.text {
			t.Errorf("%s: the file changed", c.want)
		}
		must(t, (&run{id: pathJob, shard: Whole, mode: Overwrite}).do(t.Context(), t, path))
		if read(t, path) != whole {
			t.Errorf("%s: overwriting gave\n%s", c.want, read(t, path))
		}
	}
}

func TestPositionGoesOnFromTheLatestState(t *testing.T) {
	whole, otherJob := finished(t, pathJob, Whole), pathJob
	otherJob.Options = "x"
	const saved = 0.75
	checkpoint := func(id Identity, position, point int) string {
		line, err := stamped(object(t, dass.Result{Lambda: saved, Status: dass.Unfinished}), Stamp{id, Whole, position, point})
		must(t, err)
		return string(line.Text)
	}
	for _, c := range []struct {
		name, checkpoint       string
		mode                   Mode
		lines, targets, points int
		lambda                 float64 // 0 for a fresh start
	}{
		{"nothing", "", Resume, 0, 0, 0, 0},
		{"the path's last point", "", Resume, 1, 0, 1, 1},
		{"not the previous target", "", Resume, 2, 1, 0, 0},
		{"after a failed target", "", Resume, 3, 2, 0, 0},
		{"a first solve", checkpoint(pathJob, 1, 1), Resume, 0, 0, 0, saved},
		{"within a path", checkpoint(pathJob, 1, 2), Resume, 1, 0, 1, saved},
		{"overtaken", checkpoint(pathJob, 1, 1), Resume, 1, 0, 1, 1},
		{"ahead of lost lines", checkpoint(pathJob, 3, 1), Resume, 2, 1, 0, 0},
		{"foreign", checkpoint(otherJob, 1, 1), Resume, 0, 0, 0, 0},
		{"damaged", checkpoint(pathJob, 1, 2)[:50], Resume, 1, 0, 1, 1},
		{"told to start again", checkpoint(pathJob, 1, 1), Overwrite, 0, 0, 0, 0},
	} {
		path := save(t, "out.jsonl", firstLines(whole, c.lines))
		if c.checkpoint != "" {
			must(t, os.WriteFile(path+".checkpoint", []byte(c.checkpoint), 0o666))
		}
		j, err := Open(t.Context(), path, pathJob, Whole, c.mode, ignore, nil)
		must(t, err)
		targets, points, from := j.Position()
		if targets != c.targets || points != c.points || (from == nil) != (c.lambda == 0) || from != nil && from.Lambda != c.lambda {
			t.Errorf("%s: got target %d, point %d, from %+v", c.name, targets, points, from)
		}
		must(t, j.Close())
	}
}

func TestCheckpointOutlivesAnEmptyFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.jsonl")
	j, err := Open(t.Context(), path, pathJob, Whole, Resume, ignore, nil)
	must(t, err)
	must(t, errors.Join(j.Checkpoint(object(t, result(0, 0))), j.Checkpoint(object(t, result(0, 3))), j.Close()))
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("an unfinished file that is empty was left: %v", err)
	}
	j, err = Open(t.Context(), path, pathJob, Whole, Resume, ignore, nil)
	must(t, err)
	if _, _, from := j.Position(); from == nil || from.Lambda != 0.25 || len(from.Coefficients) != 1 {
		t.Errorf("got %+v, want the later checkpoint", from)
	}
	must(t, j.Close())
}

func TestASecondWriterWaitsOrIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.jsonl")
	first, err := Open(t.Context(), path, pathJob, Whole, Resume, ignore, nil)
	must(t, err)
	for _, mode := range []Mode{Refuse, Overwrite} {
		if _, err := Open(t.Context(), path, pathJob, Whole, mode, ignore, nil); !errors.Is(err, fsys.ErrLocked) {
			t.Errorf("mode %d: got %v, want ErrLocked", mode, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Open(ctx, path, pathJob, Whole, Resume, ignore, cancel); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the wait to end with its context", err)
	}
	second, err := Open(t.Context(), path, pathJob, Whole, Resume, ignore, func() {
		must(t, errors.Join(first.Append(object(t, result(0, 0)), false), first.Close()))
	})
	must(t, err)
	if _, points, _ := second.Position(); points != 1 {
		t.Errorf("the second writer sees %d lines, want the first's one", points)
	}
	must(t, second.Close())
}
