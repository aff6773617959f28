package dass

import (
	"cmp"
	"runtime"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/budget"
)

// Resources say what a job may use. The zero value takes a share of what the
// machine, the cgroup or the scheduler allows.
type Resources struct {
	// Memory is the budget, in bytes, for a process that does only this job. It
	// leaves room for the runtime and the collector, provided that LimitProcess
	// has been called.
	Memory  int64
	Workers int
	// TempDir holds scratch files; empty means the system's folder.
	TempDir string
	// Progress, if not nil, is told what is being done, from any goroutine. The
	// total is 0 when it is unknown.
	Progress func(stage string, done, total int64)
	// Solving, if not nil, is told how far a solve has got, from any goroutine.
	Solving func(SolveState)
}

// A SolveState is a solve that is under way.
type SolveState struct {
	Target   int
	Lambda   float64
	Nonzeros int
	// RelativeGap may cover only the features that the solver has seen so far.
	RelativeGap float64
}

func (r *Resources) resolve() error {
	checkSign := func(field string, v int64) error {
		return require(v >= 0, field, "Resources.Memory and Resources.Workers must be positive")
	}
	if err := cmp.Or(checkSign("Resources.Memory", r.Memory), checkSign("Resources.Workers", int64(r.Workers))); err != nil {
		return err
	}
	if r.Memory == 0 || r.Workers == 0 {
		grant := budget.Default()
		r.Memory, r.Workers = cmp.Or(r.Memory, grant.Memory), cmp.Or(r.Workers, grant.Workers)
	}
	if r.Progress == nil {
		r.Progress = func(string, int64, int64) {}
	}
	return nil
}

// forFiles returns what reading a file may use, once r is resolved.
func (r *Resources) forFiles() reading.Allowance {
	return reading.Allowance{Memory: r.Memory, Workers: r.Workers, TempDir: r.TempDir, Progress: r.Progress}
}

// LimitProcess fills in the defaults of r, and holds the whole process to them:
// it sets the runtime's memory limit and the number of threads that run Go code, and
// under a small budget has the system drop the pages of the program that are not in use.
// A program that does nothing else should call it first.
func (r *Resources) LimitProcess() error {
	if err := r.resolve(); err != nil {
		return err
	}
	memory := r.Memory
	if budget.Live(memory) == 0 {
		// No job will start, and finding a budget that would do must not crawl.
		memory = budget.For(reading.Least)
	}
	budget.Hold(memory)
	if r.Workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(r.Workers)
	}
	return nil
}
