package journal

import (
	"errors"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/dass-lasso/dass/internal/fsys"
)

func TestWithoutLocksTheFirstToWriteGoesOn(t *testing.T) {
	warned := false
	ctx := fsys.WithWarnings(t.Context(), func(string) { warned = true })
	ctx = fsys.WithFaults(ctx, func(op, _ string) error {
		if op == "lock" {
			return syscall.ENOLCK
		}
		return nil
	})
	path := filepath.Join(t.TempDir(), "part.jsonl")
	slow, err := Open(ctx, path, pathJob, Whole, Resume, ignore, nil)
	must(t, err)
	must(t, (&run{id: pathJob, shard: Whole, mode: Resume, checkpoints: true}).do(ctx, t, path))
	if err := slow.Append(object(t, result(0, 1)), false); !errors.Is(err, fsys.ErrLocked) {
		t.Errorf("the slower writer got %v", err)
	}
	must(t, slow.Close())
	if read(t, path) != finished(t, pathJob, Whole) || !warned {
		t.Errorf("warned: %v, and left %s", warned, read(t, path))
	}
}

func TestLinesAreSyncedInTimeAndOnClosing(t *testing.T) {
	syncs := 0
	ctx := fsys.WithFaults(t.Context(), func(op, _ string) error {
		if op == "sync" {
			syncs++
		}
		return nil
	})
	j, err := Open(ctx, filepath.Join(t.TempDir(), "part.jsonl"), pathJob, Whole, Refuse, ignore, nil)
	must(t, err)
	j.synced = j.synced.Add(-time.Minute)
	must(t, j.Append(object(t, result(0, 0)), false))
	must(t, j.Close())
	if syncs != 2 {
		t.Errorf("synced %d times, want 2", syncs)
	}
}
