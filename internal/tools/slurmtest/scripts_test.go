//go:build unix

// Package slurmtest tests the scripts in docs/cluster. The Go tests need no
// scheduler: this test program stands in for the commands that the scripts call.
package slurmtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "sbatch":
		fmt.Fprintln(os.Stderr, strings.Join(os.Args[1:], "\n"))
		fmt.Println(1)
	case "dass":
		if os.Getenv("ENDING") == "crash" {
			panic("a crash")
		}
		os.Exit(exitUsage)
	default:
		os.Exit(m.Run())
	}
}

const exitUsage = 2

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run runs a shell in a new folder, with the stand-ins first on its PATH.
func run(t *testing.T, shell string, args ...string) (output string, status int) {
	if _, err := exec.LookPath(shell); err != nil {
		t.Skip(err)
	}
	self, err := os.Executable()
	must(t, err)
	cmd := exec.Command(shell, args...)
	cmd.Dir = t.TempDir()
	for _, name := range []string{"sbatch", "dass"} {
		must(t, os.Symlink(self, filepath.Join(cmd.Dir, name)))
	}
	cmd.Env = append(os.Environ(), "PATH="+cmd.Dir+":"+os.Getenv("PATH"), "GOTRACEBACK=")
	out, _ := cmd.CombinedOutput() // the status says how it ended
	return string(out), cmd.ProcessState.ExitCode()
}

func TestAPodTellsACrashFromWrongUsage(t *testing.T) {
	manifest, err := os.ReadFile("../../../docs/cluster/job.yaml")
	must(t, err)
	_, script, _ := strings.Cut(string(manifest), "- |\n")
	script, _, _ = strings.Cut(script, "resources:")
	if out, status := run(t, "sh", "-c", script); status != exitUsage {
		t.Errorf("wrong usage gave %d: %s", status, out)
	}
	t.Setenv("ENDING", "crash")
	if out, status := run(t, "sh", "-c", script); status == exitUsage || status == 0 {
		t.Errorf("a crash gave %d: %s", status, out)
	}
}

func TestSlurmTakesTheFolderLiterally(t *testing.T) {
	script, err := filepath.Abs("../../../docs/cluster/dass.sbatch")
	must(t, err)
	out, _ := run(t, "bash", script, "100%a", "2", "solve", "store")
	for _, want := range []string{"--output=100%%a/task-%a.log\n", "--output=100%%a/merge.log\n", "--task\n100%a\n"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
	for _, folder := range []string{`a\b`, "a{shard}"} {
		if out, status := run(t, "bash", script, folder, "2", "solve", "store"); status != exitUsage {
			t.Errorf("%s gave %d: %s", folder, status, out)
		}
	}
}
