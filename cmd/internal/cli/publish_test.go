//go:build unix

package cli

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/fsys"
)

// folderWithStore returns a folder that holds words.txt, and its store of two features.
func folderWithStore(t *testing.T) string {
	dir := t.TempDir()
	input := filepath.Join(dir, "words.txt")
	if err := os.WriteFile(input, []byte("red green blue\nblue sky above\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := dass.Ingest(t.Context(), input, filepath.Join(dir, "store"), dass.IngestOptions{}); err != nil {
		t.Fatal(err)
	}
	return dir
}

func wantFeatures(t *testing.T, dir string, want int) {
	t.Helper()
	store, err := colstore.Open(filepath.Join(dir, "store"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = store.Close() }()
	if got := store.Info().Features; got != want {
		t.Errorf("the store has %d features, want %d", got, want)
	}
}

func TestSixtyAppendsUnderALowLimitOnFiles(t *testing.T) {
	cmd := exec.Command("sh", "-ec", `
		ulimit -n 128
		i=0
		while [ $((i += 1)) -le 60 ]; do
			echo "blue word$i" | ingest --quiet --append - store
		done
		dass verify store
		dass solve store words.txt --ratio 0.1 --workers 16`)
	cmd.Dir = folderWithStore(t)
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	wantFeatures(t, cmd.Dir, 62)
}

func TestAnAppendSucceedsThoughNobodyReadsItsSummary(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = writer.Close() }()
	_ = reader.Close()
	var messages strings.Builder
	cmd := exec.Command("ingest", "--append", "words.txt", "store")
	cmd.Dir, cmd.Stdout, cmd.Stderr = folderWithStore(t), writer, &messages
	if err := cmd.Run(); err != nil || !strings.Contains(messages.String(), "warning: the store was written") {
		t.Errorf("%v: %s", err, &messages)
	}
	wantFeatures(t, cmd.Dir, 4)
}

// troubles are what an append may meet at a file operation, with what it must then say.
var troubles = map[string]struct {
	at   func(op string, published bool) error
	says string
}{
	"no locks": {func(op string, _ bool) error {
		if op == "lock" {
			return syscall.ENOSYS
		}
		return nil
	}, "warning: the file system of"},
	"a failed sync": {func(_ string, published bool) error {
		if published {
			return syscall.EIO
		}
		return nil
	}, "may not survive a power cut"},
	"a late interrupt": {func(op string, published bool) error {
		if op == "sync" && published {
			_ = syscall.Kill(os.Getpid(), syscall.SIGTERM)
			time.Sleep(300 * time.Millisecond) // far beyond the child's interruptGrace
		}
		return nil
	}, "added 2 features"},
}

const troubleVariable = "DASS_TEST_TROUBLE"

// appendInTrouble is the child process of the test below.
func appendInTrouble(name string) int {
	interruptGrace = time.Millisecond
	var a app
	var published atomic.Bool
	withTrouble := func(ctx context.Context) context.Context {
		return fsys.WithFaults(ctx, func(op, _ string) error {
			err := troubles[name].at(op, published.Load())
			if op == "rename" {
				published.Store(true)
			}
			return err
		})
	}
	root := &cobra.Command{Use: "ingest", RunE: func(cmd *cobra.Command, _ []string) error {
		opt := dass.IngestOptions{WriterOptions: colstore.WriterOptions{Mode: colstore.Append}}
		return a.ingest(withTrouble(cmd.Context()), "words.txt", "store", opt)
	}}
	root.SetArgs([]string{"--quiet"})
	return a.execute(root)
}

func TestAnAppendThatPublishesExitsWithZero(t *testing.T) {
	if name := os.Getenv(troubleVariable); name != "" {
		syscall.Exit(appendInTrouble(name)) // a test may not call os.Exit(0)
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for name, trouble := range troubles {
		cmd := exec.Command(self, "-test.run=^"+t.Name()+"$")
		cmd.Dir = folderWithStore(t)
		cmd.Env = append(os.Environ(), fmt.Sprintf("%s=%s", troubleVariable, name), "TMPDIR="+t.TempDir())
		out, err := cmd.CombinedOutput()
		if err != nil || strings.Count(string(out), trouble.says) != 1 {
			t.Errorf("%s: %v: %s", name, err, out)
		}
		wantFeatures(t, cmd.Dir, 4)
	}
}
