// Package targets reads targets and side files, and lines them up with a dictionary's rows or
// features. In a dry run it returns no values, but bounds on what a plan must know of them.
package targets

import (
	"cmp"
	"context"
	"math"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Target is one response: a number or a label for each of a store's rows. A missing one
// is NaN, or empty.
type Target struct {
	Name   string
	Values []float64
	Labels []string
	// Norm is what the values were divided by, or 0.
	Norm float64
	// Err is a fault of this target alone.
	Err error
}

// Targets are a sequence of targets, which need not be in memory.
type Targets struct {
	Count int
	// At returns a target in storage that later calls leave alone.
	At func(i int) (Target, error)
	// Name, if not nil, returns a target's name without reading it.
	Name func(i int) string
	// Notes say what was guessed, and Digest is a hash of the content.
	Notes  []string
	Digest uint64
	// Memory is held while they are read. Growth is what a larger budget would add.
	Memory, Growth int64
	// Classes bounds those of any one target, after a dry run for a loss that has an output for each.
	Classes int
	// Close, if not nil, releases a scratch file.
	Close func() error
}

func single(t Target) *Targets {
	return &Targets{Count: 1, At: func(int) (Target, error) { return t, nil }, Name: func(int) string { return t.Name }}
}

// Features returns each of a dictionary's features as a target.
func Features(source dict.Source) *Targets {
	info, cursor := source.Info(), reading.NewCursor(source)
	at := func(j int) (Target, error) {
		column, err := cursor.Feature(context.Background(), j)
		if err != nil {
			return Target{}, err
		}
		name, err := source.Names([]int{j})
		if err != nil {
			return Target{}, err
		}
		target := Target{Name: name[0], Values: make([]float64, info.Rows)}
		column.AddTo(target.Values, 1)
		return target, nil
	}
	return &Targets{Count: info.Features, At: at, Memory: cursor.Bytes()}
}

// CountClasses sets Classes by reading the targets that are wanted, or all if that is nil.
func (t *Targets) CountClasses(ctx context.Context, wanted func(int) bool) error {
	for i := 0; i < t.Count && t.Classes < loss.MaxClasses; i++ {
		if wanted != nil && !wanted(i) {
			continue
		}
		target, err := t.At(i)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		classes := classSet{}
		for _, value := range target.Values {
			classes.add(value)
		}
		t.Classes = max(t.Classes, len(classes))
	}
	return nil
}

// A classSet has the different values that were added, up to the most that a loss takes.
type classSet map[uint64]bool

func (s classSet) add(value float64) {
	if len(s) < loss.MaxClasses {
		s[math.Float64bits(value)] = true
	}
}
