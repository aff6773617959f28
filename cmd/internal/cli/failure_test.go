//go:build unix

package cli

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
)

// wantFailure runs a command, and checks its exit status and the code on its last line.
// testdata/codes.txtar has the codes that need no second process or device.
func wantFailure(t *testing.T, cmd *exec.Cmd, want dass.Code) {
	t.Helper()
	var said strings.Builder
	cmd.Stderr = &said
	_ = cmd.Run() // the status is checked below
	lines := strings.Split(strings.TrimSpace(said.String()), "\n")
	var last struct{ Error failure }
	err := json.Unmarshal([]byte(lines[len(lines)-1]), &last)
	if status := cmd.ProcessState.ExitCode(); err != nil || last.Error.Code != want || status != exitFailed {
		t.Errorf("want the code %s, got status %d and %s", want, status, &said)
	}
}

func TestAFullDiskIsAFailureOfTheSystem(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer func() { _ = full.Close() }()
	cmd := command("dass", "info", "store", "--json")
	cmd.Dir, cmd.Stdout = folderWithStore(t), full
	wantFailure(t, cmd, dass.CodeSystem)
}

func TestASecondWriterIsAConflict(t *testing.T) {
	dir := folderWithStore(t)
	first, err := colstore.Create(t.Context(), filepath.Join(dir, "store"), colstore.WriterOptions{Mode: colstore.Append})
	must(t, err)
	defer first.Close()
	cmd := command("ingest", "--append", "--json", "words.txt", "store")
	cmd.Dir = dir
	wantFailure(t, cmd, dass.CodeConflict)
}

const interruptVariable = "DASS_TEST_INTERRUPT"

// interrupted is the child process of the test below.
func interrupted(stops bool) int {
	if !stops {
		interruptGrace = time.Millisecond
	}
	root := &cobra.Command{Use: "dass", RunE: func(cmd *cobra.Command, _ []string) error {
		_ = syscall.Kill(os.Getpid(), syscall.SIGTERM)
		<-cmd.Context().Done()
		if !stops {
			time.Sleep(time.Minute)
			return nil
		}
		return context.Canceled
	}}
	root.Flags().Bool("json", false, "")
	root.SetArgs([]string{"--quiet", "--json"})
	return new(app).execute(root)
}

func TestAnInterruptHasItsCodeWhetherOrNotTheCommandStops(t *testing.T) {
	if how := os.Getenv(interruptVariable); how != "" {
		syscall.Exit(interrupted(how == "stops"))
	}
	self, err := os.Executable()
	must(t, err)
	for _, how := range []string{"stops", "hangs"} {
		cmd := command(self, "-test.run=^"+t.Name()+"$")
		cmd.Env = append(cmd.Env, interruptVariable+"="+how, "TMPDIR="+t.TempDir())
		wantFailure(t, cmd, dass.CodeInterrupted)
	}
}
