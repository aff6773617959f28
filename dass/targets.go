package dass

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/fit"
	"github.com/dass-lasso/dass/dass/internal/response"
)

// A Target is what the features are to explain. It is used as given.
type Target struct {
	Name string
	// Values has a number for each row. Under MultiTask it may hold several
	// tasks, one after another.
	Values []float64
	// Labels has a class for each row, in place of Values. A NaN or an empty label is
	// missing: see Options.Missing.
	Labels []string
	// Times are for the Cox loss, whose Values are 1 for an event and 0 for censoring.
	Times []float64
	// Exclude lists features to leave out of the dictionary.
	Exclude []int
	// Resume, if not nil, is an earlier result or checkpoint of this target to go
	// on from. Path skips the first Solved points of its grid.
	Resume *Result
	Solved int

	number int
	norm   float64 // that it was divided by, if any
	err    error   // what is wrong with it
}

// Targets are a numbered sequence of targets, which need not be in memory. They
// serve one job at a time.
type Targets struct {
	// Notes say what was guessed or dropped in reading them.
	Notes []string
	// Digest is a hash of the content of targets that were read from a file.
	Digest uint64

	count int
	at    func(i int) (Target, error)
	name  func(i int) string // if that is cheaper than at
	alone bool               // there never was more than one
	// borrowed reports that at is the caller's, and may reuse what it returns.
	borrowed bool
	footprint
	close func() error
	err   error // what was wrong with the arguments that made them
}

// A footprint is the memory that targets take.
type footprint struct {
	memory int64 // held while they are read
	growth int64 // what a larger budget would add to that, in buffers and names
}

// TargetsFunc returns count targets that at makes on demand. A job asks for them
// in order, one at a time, and may go back to some. It copies what it keeps, so at
// may reuse its buffers.
func TargetsFunc(count int, at func(i int) (Target, error)) *Targets {
	if at == nil {
		return &Targets{err: errNoFunction}
	}
	t := numbered(count, at)
	t.borrowed = true
	return t
}

// numbered returns count targets whose storage stays as at leaves it.
func numbered(count int, at func(i int) (Target, error)) *Targets {
	return &Targets{count: count, alone: count == 1, at: func(i int) (Target, error) {
		t, err := at(i)
		t.number = i
		return t, err
	}}
}

// NewTargets returns the given targets, which must not change during a job.
func NewTargets(targets ...Target) *Targets {
	return numbered(len(targets), func(i int) (Target, error) { return targets[i], nil })
}

// Len returns the number of targets.
func (t *Targets) Len() int {
	if t == nil {
		return 0
	}
	return t.count
}

// At returns the i-th target. It is fastest when i ascends.
func (t *Targets) At(i int) (Target, error) {
	if err := t.check(); err != nil {
		return Target{}, err
	}
	if i < 0 || i >= t.count {
		return Target{}, fmt.Errorf("there is no target %d, only %d", i+1, t.count)
	}
	return t.at(i)
}

// Find returns the number of the one target that has this name.
func (t *Targets) Find(name string) (int, error) {
	if err := t.check(); err != nil {
		return 0, err
	}
	const namesShown = 10
	var found []int
	var names []string
	for i := range t.count {
		own, err := t.nameOf(i)
		if err != nil {
			return 0, err
		}
		if own == name {
			found = append(found, i)
		} else if own != "" && len(names) < namesShown {
			names = append(names, own)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf("targets %d and %d are both named %.60q; pick one by its number", found[0]+1, found[1]+1, name)
	case names == nil:
		return 0, fmt.Errorf("no target is named %.60q, since they have no names; pick one by its number", name)
	}
	return 0, fmt.Errorf("no target is named %.60q; the names include %.300s", name, strings.Join(names, ", "))
}

func (t *Targets) nameOf(i int) (string, error) {
	if t.name != nil {
		return t.name(i), nil
	}
	target, err := t.at(i)
	return target.Name, err
}

// Axis returns that of a side file with an item for each target. It has their names, if they
// come from a file or a store that gives any.
func (t *Targets) Axis() Axis {
	if err := t.check(); err != nil {
		return failingAxis(err)
	}
	axis := Axis{Len: t.count}
	if t.name != nil && t.count > 0 && t.name(0) != "" {
		axis.Names = func(visit func(string) error) (err error) {
			for i := 0; i < t.count && err == nil; i++ {
				err = visit(t.name(i))
			}
			return err
		}
	}
	return axis
}

// View returns count targets, of which the i-th is at(i). That must come from
// t.At, perhaps changed, so that it keeps its number in the results. As with
// TargetsFunc, at may reuse its buffers.
func (t *Targets) View(count int, at func(i int) (Target, error)) *Targets {
	if at == nil {
		return &Targets{err: errNoFunction}
	}
	view := t.ownView(count, at)
	view.borrowed = true
	return view
}

// Pick returns count targets, of which the i-th is t's index(i)-th. Unlike View,
// it costs a job no copies.
func (t *Targets) Pick(count int, index func(i int) int) *Targets {
	if index == nil {
		return &Targets{err: errNoFunction}
	}
	return t.ownView(count, func(i int) (Target, error) { return t.At(index(i)) })
}

// ResumeFirst returns the same targets, with the first one's Resume and Solved set.
func (t *Targets) ResumeFirst(from *Result, solved int) *Targets {
	return t.ownView(t.Len(), func(i int) (Target, error) {
		target, err := t.At(i)
		if i == 0 {
			target.Resume, target.Solved = from, solved
		}
		return target, err
	})
}

// ownView is View for a function that leaves the targets' storage alone.
func (t *Targets) ownView(count int, at func(i int) (Target, error)) *Targets {
	if t == nil {
		return &Targets{err: errNoTargets}
	}
	view := *t
	view.count, view.at, view.name = count, at, nil
	return &view
}

// keep returns the i-th target in storage that later calls leave alone.
func (t *Targets) keep(i int) (Target, error) {
	target, err := t.At(i)
	if t.borrowed {
		target = target.detached()
	}
	return target, err
}

// Close releases any scratch file, for the targets and their views.
func (t *Targets) Close() error {
	if t == nil || t.close == nil {
		return nil
	}
	return t.close()
}

// forModel checks the options against the store, and joins the targets into one
// if the model is multi-task.
func (t *Targets) forModel(opt *Options, info colstore.Info) (*Targets, error) {
	rows := info.Rows
	if err := cmp.Or(opt.check(rows, info.Features), checkHoldout(opt.Holdout, rows)); err != nil {
		return nil, err
	}
	if !opt.MultiTask || t.count <= 1 {
		return t, nil
	}
	if err := fitsAtAll(opt, info, t.count, t.memory+8*int64(rows)*int64(t.count)); err != nil {
		return nil, err
	}
	joined := Target{Values: make([]float64, 0, rows*t.count)}
	for i := range t.count {
		task, err := t.At(i)
		if err == nil && task.err != nil {
			err = task.err
		} else if err == nil && task.norm != 0 && opt.Offset != nil {
			err = refuse("Options.Offset", "the store's IngestOptions.Normalize gives each task a scale of its own, so they cannot share Options.Offset")
		} else if err == nil && len(task.Values) != rows {
			err = fmt.Errorf("target %d has %d values, and the features have %d", task.number+1, len(task.Values), rows)
		}
		if err != nil {
			return nil, err
		}
		if i == 0 {
			joined.Resume, joined.Solved = task.Resume.detached(), task.Solved
		}
		joined.Values, joined.Exclude = append(joined.Values, task.Values...), append(joined.Exclude, task.Exclude...)
	}
	one := NewTargets(joined)
	one.memory, one.growth = t.memory+8*int64(len(joined.Values)), t.growth
	return one, nil
}

// detached returns a copy of the target that shares no storage with it.
func (t Target) detached() Target {
	t.Values, t.Labels, t.Exclude = slices.Clone(t.Values), slices.Clone(t.Labels), slices.Clone(t.Exclude)
	t.Times, t.Resume = slices.Clone(t.Times), t.Resume.detached()
	return t
}

func (t *Targets) check() error {
	switch {
	case t == nil:
		return errNoTargets
	case t.count < 0:
		return fmt.Errorf("the number of targets is %d, and must not be negative", t.count)
	}
	return t.err
}

// check returns what is wrong with the target apart from its values, as a response.Fault.
func (t *Target) check(features int) error {
	for _, j := range t.Exclude {
		if j < 0 || j >= features {
			return response.Faultf("its Exclude has %d, and the features are numbered from 0 to %d", j, features-1)
		}
	}
	if t.Solved < 0 {
		return response.Faultf("its Solved is %d, and must not be negative", t.Solved)
	}
	if t.Resume != nil && !t.Resume.finite() {
		return response.Faultf("the result to resume from has a λ or a coefficient that is not a finite number")
	}
	return nil
}

// forFit returns the target as a fit takes it, and how far it has got.
func (t *Target) forFit(features int) (response.Target, fit.Position) {
	own := response.Target{Number: t.number, Name: t.Name, Values: t.Values, Labels: t.Labels, Times: t.Times, Exclude: t.Exclude, Norm: t.norm}
	own.Err = cmp.Or(t.err, t.check(features))
	return own, fit.Position{Solved: t.Solved, Last: t.Resume.startingPoint()}
}
