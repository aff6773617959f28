package cli

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/dass-lasso/dass/internal/budget"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"ingest": func() { exit(Ingest()) },
		"dass":   func() { exit(Dass()) },
	})
}

// peakVariable names a file in which a command leaves its peak resident size. The
// figure that a parent is given would include the parent's own size.
const peakVariable = "DASS_TEST_PEAK"

func exit(status int) {
	if path := os.Getenv(peakVariable); path != "" {
		_ = os.WriteFile(path, strconv.AppendInt(nil, budget.Peak(), 10), 0o666) // the test misses the file
	}
	os.Exit(status)
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			// The race detector otherwise sleeps for a second at each exit.
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			env.Setenv("DASS_SIMD", os.Getenv("DASS_SIMD"))
			testdata, err := filepath.Abs(filepath.Join("..", "..", "..", "testdata"))
			env.Setenv("TESTDATA", testdata)
			env.Setenv("COHORT", filepath.Join(testdata, "cohort"))
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// status N COMMAND... runs a command that must exit with N.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got, err := 0, ts.Exec(args[1], args[2:]...)
				if exit := new(exec.ExitError); errors.As(err, &exit) {
					got = exit.ExitCode()
				} else {
					ts.Check(err)
				}
				if strconv.Itoa(got) != args[0] {
					ts.Fatalf("exit status %d, want %s", got, args[0])
				}
			},
		},
	})
}

func FuzzParseRanges(f *testing.F) {
	f.Add("2,5-9")
	f.Add("7-8,1-3,2-7, 2147483647")
	f.Fuzz(func(t *testing.T, text string) {
		r, err := parseRanges("--select", text)
		if err != nil {
			return
		}
		for i := range min(r.count(), 200) {
			if n := r.at(i); !r.has(n) || i > 0 && (n <= r.at(i-1) || r.has(n-1) != (n-1 == r.at(i-1))) {
				t.Fatalf("%q: number %d is %d", text, i, n)
			}
		}
		if r.at(r.count()-1) != r.last() {
			t.Fatalf("%q ends with %d", text, r.last())
		}
	})
}
