//go:build linux && !race

package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// streaming reports whether a process has a file open in dir that is large enough to hold columns.
func streaming(pid int, dir string) bool {
	open, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	for _, link := range open {
		path, _ := os.Readlink(link)
		if info, err := os.Stat(link); err == nil && strings.HasPrefix(path, dir+"/") && info.Size() > 1<<20 {
			return true
		}
	}
	return false
}

func TestAKilledSolveLeavesNoScratchFile(t *testing.T) {
	const rows, features = 8000, 500
	w := newWorkspace(t)
	w.writeArray("x.npy", rows, features)
	w.write("ys.csv", "", rows, randomCells(20))
	w.within("ingest x.npy s", 64)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		scratch := t.TempDir()
		cmd := command(strings.Fields("dass solve s ys.csv --ratio 0.01 --intercept --memory 32MiB --workers 2")...)
		var stderr strings.Builder
		cmd.Dir, cmd.Env, cmd.Stderr = w.dir, append(cmd.Env, "TMPDIR="+scratch), &stderr
		must(t, cmd.Start())
		ended := make(chan error, 1)
		go func() { ended <- cmd.Wait() }()
		for !streaming(cmd.Process.Pid, scratch) {
			select {
			case err := <-ended:
				t.Fatalf("the command ended without streaming: %v\n%s", err, &stderr)
			case <-time.After(time.Millisecond):
			}
		}
		must(t, cmd.Process.Signal(signal))
		if err := <-ended; err == nil || signal == syscall.SIGINT && !strings.HasSuffix(stderr.String(), "interrupted\n") {
			t.Errorf("%v: the command ended with %v\n%s", signal, err, &stderr)
		}
		if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
			t.Errorf("%v: left %v, %v", signal, left, err)
		}
	}
}
