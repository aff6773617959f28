package main

import (
	"cmp"
	"fmt"
	"strings"
)

// A source is a file and the way that it becomes a dictionary. Like job, it is
// said once: to the commands as flags, and to the scripts as JSON.
type source struct {
	Path      string `json:"path"`
	Features  string `json:"features"`
	Binary    bool   `json:"binary"`
	Normalize bool   `json:"normalize"`
	Response  string `json:"response"`
	// Shifts, if any, say that the dictionary is the copies that writeCopies makes.
	Shifts []int `json:"shifts"`
}

// A job is a problem, and how dass is to run it.
type job struct {
	Source    source `json:"source"`
	Targets   string `json:"targets"`
	Select    []int  `json:"select"`
	Loss      string `json:"loss"`
	Positive  string `json:"positive"`
	MultiTask bool   `json:"multitask"`
	// Time and Event name the columns of Targets for the Cox loss.
	Time  string `json:"time"`
	Event string `json:"event"`
	// Standard turns on glmnet's defaults: standardising, and an intercept if the loss has one.
	Standard bool    `json:"standard"`
	Ratio    float64 `json:"ratio"`
	// Lambda, if not 0, takes the place of Ratio.
	Lambda float64 `json:"lam"`
	// Grid is 0 for a single λ. Folds is a file with each row's fold.
	Grid   int    `json:"grid"`
	Linear bool   `json:"linear"`
	Folds  string `json:"folds"`

	store string
	// base has the budget, and any further flags.
	base command
	// apart gives each selected target a process of its own.
	apart bool
	// stride, if not 0, has only every stride-th result checked.
	stride int
}

// unitRows returns the source whose features are a file's rows, with unit norm.
func unitRows(path string) source { return source{Path: path, Features: "rows", Normalize: true} }

// lasso returns the usual job, at λ = 0.1 λmax.
func lasso(s source, targets string) job {
	return job{Source: s, Targets: targets, Loss: "squared", Ratio: 0.1}
}

// usualPath returns the job with glmnet's defaults for wide data: an intercept,
// standardising, and 100 λ down to 0.01 λmax.
func (j job) usualPath() job {
	j.Standard, j.Ratio, j.Grid = true, 0.01, 100
	j.stride = 9 // checks 12 points, with the first and the last
	return j
}

// sampled returns the job on count of its targets, evenly spread; on all if count is 0.
func (j job) sampled(count int) job {
	all := j.Select
	j.Select = nil
	for _, k := range spread(len(all), count) {
		j.Select = append(j.Select, all[k-1])
	}
	return j
}

func (j job) hasOneOutput() bool { return !j.MultiTask && j.Loss != "multinomial" }

func (s source) isDense() bool {
	return strings.HasSuffix(s.Path, ".npy") || strings.HasSuffix(s.Path, ".csv")
}

// ingestion returns the command that builds a store. A base with a feed is piped.
func (s source) ingestion(store string, base command) command {
	input := s.Path
	if base.feed != nil {
		input = "-"
	}
	args := []string{"ingest", input, store, "--force", "--features", s.Features}
	args = when(args, s.Binary, "--weighting", "binary")
	args = when(args, s.Normalize, "--normalize")
	args = when(args, s.Response != "", "--response", s.Response)
	base.store, base.args = store, append(args, base.args...)
	return base
}

// command returns the command that does the job for these targets.
func (j job) command(selected []int) command {
	verb := "solve"
	if j.Folds != "" {
		verb = "cv"
	} else if j.Grid > 0 {
		verb = "path"
	}
	args := when([]string{"dass", verb, j.store}, j.Targets != "", j.Targets)
	args = append(args, "--json")
	args = when(args, j.Lambda == 0, "--ratio", fmt.Sprint(j.Ratio))
	args = when(args, j.Lambda > 0, "--lambda", fmt.Sprint(j.Lambda))
	args = when(args, selected != nil, "--select", ranges(selected))
	args = when(args, j.Loss != "squared", "--loss", j.Loss)
	args = when(args, j.Positive != "", "--positive", j.Positive)
	args = when(args, j.MultiTask, "--multitask")
	args = when(args, j.Loss == "cox", "--time", j.Time, "--event", j.Event)
	args = when(args, j.Standard && j.Loss != "cox", "--intercept")
	args = when(args, j.Standard, "--standardize")
	args = when(args, j.Grid > 0, "--grid", fmt.Sprint(j.Grid))
	args = when(args, j.Linear, "--spacing", "linear")
	args = when(args, j.Folds != "", "--fold-ids", j.Folds)
	c := j.base
	c.store, c.args = j.store, append(args, c.args...)
	return c
}

func when(args []string, wanted bool, more ...string) []string {
	if wanted {
		return append(args, more...)
	}
	return args
}

// ranges writes ascending numbers as --select takes them, such as 2,5-9.
func ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		part, first := fmt.Sprint(numbers[i]), i
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if i > first {
			part += fmt.Sprint("-", numbers[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}

// spread returns count numbers evenly spread from 1 to last; all of them if count is 0.
func spread(last, count int) []int {
	numbers := make([]int, cmp.Or(count, last))
	for i := range numbers {
		numbers[i] = 1 + i*(last-1)/max(1, len(numbers)-1)
	}
	return numbers
}
