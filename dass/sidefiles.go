package dass

import (
	"cmp"
	"context"
	"fmt"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/targets"
	"github.com/dass-lasso/dass/internal/names"
)

// An Axis is what a file has an item for each of, such as a store's rows.
type Axis struct {
	Len int
	// Names, if not nil, visits the names in order. A file that has the same
	// names beside its items may have them in any order.
	Names func(visit func(name string) error) error
	// People reports that the names are IDs as PLINK has them, and Families, if not nil,
	// visits those of their families. A file may then lack some people, and list others.
	People   bool
	Families func(visit func(name string) error) error
}

// Rows returns their axis.
func (d *Dictionary) Rows() Axis {
	if err := d.check(); err != nil {
		return failingAxis(err)
	}
	return Axis(reading.RowsOf(d.source))
}

// Features returns their axis.
func (d *Dictionary) Features() Axis {
	if err := d.check(); err != nil {
		return failingAxis(err)
	}
	return Axis(reading.FeaturesOf(d.source))
}

// failingAxis returns an axis that check refuses with err.
func failingAxis(err error) Axis {
	return Axis{Len: -1, Names: func(func(string) error) error { return err }}
}

func (a Axis) check() error {
	if a.Len >= 0 {
		return nil
	}
	if a.Names != nil {
		if err := a.Names(func(string) error { return nil }); err != nil {
			return err
		}
	}
	return fmt.Errorf("the axis has the length %d, which must not be negative", a.Len)
}

// A ListReader reads side files: labels, groups, folds, weights and the like,
// with an item for each row or feature.
type ListReader struct {
	// Input's Encoding, Decimal, Delimiter, Header and Stdin apply.
	Input
	Resources
	// Notes gathers what was guessed.
	Notes []string
}

// Numbers reads a file with a number for each place on the axis. People who lack one get 0.
func (l *ListReader) Numbers(ctx context.Context, path string, axis Axis) ([]float64, error) {
	return readList(l, axis, func(r *targets.ListReader, a names.Axis) ([]float64, error) { return r.Weights(ctx, path, a, false) })
}

// Factors is Numbers for penalty factors and limits, which may be infinite.
func (l *ListReader) Factors(ctx context.Context, path string, axis Axis) ([]float64, error) {
	return readList(l, axis, func(r *targets.ListReader, a names.Axis) ([]float64, error) { return r.Weights(ctx, path, a, true) })
}

// Offsets is Numbers for Model.Offset. People who lack one get NaN.
func (l *ListReader) Offsets(ctx context.Context, path string, axis Axis) (values []float64, err error) {
	read, err := readList(l, axis, func(r *targets.ListReader, a names.Axis) (targets.Numbers, error) {
		return r.Numbers(ctx, path, a, false)
	})
	return read.Values, err
}

// List reads a file with any count of numbers up to a million, such as Options.Lambdas.
func (l *ListReader) List(ctx context.Context, path string) (values []float64, err error) {
	return readList(l, Axis{}, func(r *targets.ListReader, _ names.Axis) ([]float64, error) { return r.List(ctx, path, maxSteps) })
}

// Categories reads a file with a name for each place on the axis. It numbers the
// distinct ones from 0 in order of first appearance, and returns each place's
// number, and the names. People who lack one get −1.
func (l *ListReader) Categories(ctx context.Context, path string, axis Axis) (items []int, distinct []string, err error) {
	read, err := readList(l, axis, func(r *targets.ListReader, a names.Axis) (targets.Categories, error) {
		return r.Categories(ctx, path, a)
	})
	return read.Items, read.Names, err
}

// Covariates reads a table of them, which is lined up with the axis by name. It may lack
// some names, and have others. A column that is mostly text holds labels.
func (l *ListReader) Covariates(ctx context.Context, path string, axis Axis) (covariates []Covariate, err error) {
	read, err := readList(l, axis, func(r *targets.ListReader, a names.Axis) (targets.Covariates, error) {
		return r.Covariates(ctx, path, a, nil)
	})
	for _, c := range read.Columns {
		covariates = append(covariates, Covariate(c))
	}
	return covariates, err
}

// Rows reads a list of places on the axis, by name or by number from 1. It returns them in
// order, numbered from 0.
func (l *ListReader) Rows(ctx context.Context, path string, axis Axis) (rows []int, err error) {
	return readList(l, axis, func(r *targets.ListReader, a names.Axis) ([]int, error) { return r.Rows(ctx, path, a) })
}

// readList checks the arguments, has one file read, and keeps the notes.
func readList[T any](l *ListReader, axis Axis, read func(*targets.ListReader, names.Axis) (T, error)) (list T, err error) {
	if err := cmp.Or(axis.check(), l.resolve()); err != nil {
		return list, err
	}
	r := targets.ListReader{Input: reading.Input(l.Input), Allowance: l.forFiles()}
	list, err = read(&r, names.Axis(axis))
	l.Notes = append(l.Notes, r.Notes...)
	return list, publicError(err)
}

// LevelGroups returns Model.Groups in which the levels of each of a store's categories are one
// group, and any other feature is alone.
func (d *Dictionary) LevelGroups() (groups []int, err error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	joins := make([]int, d.Info().Features) // 1 for a feature that is in the group before it
	for _, c := range d.Info().Source.Categories {
		for k := 1; k < len(c.Levels); k++ {
			joins[c.First+k] = 1
		}
	}
	groups, last := joins, -1
	for j, joined := range joins {
		last += 1 - joined
		groups[j] = last
	}
	return groups, nil
}
