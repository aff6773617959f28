package targets

import (
	"context"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/table"
)

// Numbers has one for each place on an axis. People who lack one have NaN.
type Numbers struct {
	Values []float64
	// Zeros bounds how many are 0, after a dry run.
	Zeros int
}

// Numbers reads a file of them. With infinite, one may be +Inf.
func (l *ListReader) Numbers(ctx context.Context, path string, axis names.Axis, infinite bool) (n Numbers, err error) {
	kind := plainItems
	if infinite {
		kind = factorItems
	}
	err = l.read(ctx, path, axis, kind, perNumber, &n)
	return n, err
}

// NumbersUpTo is a dry run of Numbers for an axis of which only the greatest length is known.
func (l *ListReader) NumbersUpTo(ctx context.Context, path string, most int) (Numbers, error) {
	l.Expect(besideTable(perNumber * int64(most)))
	if err := l.RequireIndex((names.PerName + names.PerLevel) * int64(most)); err != nil {
		return Numbers{}, err
	}
	return l.Numbers(ctx, path, new(names.List).Axis(0), true)
}

// Weights is Numbers, but gives 0 to people who lack one.
func (l *ListReader) Weights(ctx context.Context, path string, axis names.Axis, infinite bool) ([]float64, error) {
	n, err := l.Numbers(ctx, path, axis, infinite)
	if lacking := n.Lacking(); lacking > 0 {
		l.Notes = append(l.Notes, fmt.Sprintf("%s has no number for %d people, who get 0", input.Name(path), lacking))
	}
	for i, v := range n.Values {
		if math.IsNaN(v) {
			n.Values[i] = 0
		}
	}
	return n.Values, err
}

// Lacking counts the values that are NaN.
func (n *Numbers) Lacking() (count int) {
	for _, v := range n.Values {
		if math.IsNaN(v) {
			count++
		}
	}
	return count
}

func (n *Numbers) readPlain(f *sideFile) error {
	var read Numbers
	err := matrix.Numbers(f.Records, f.axis.Len, func(v float64) {
		if !f.Dry() {
			read.Values = append(read.Values, v)
		} else if v == 0 {
			read.Zeros++
		}
	})
	if err == nil {
		*n = read
	}
	return err
}

func (n *Numbers) readKeyed(f *sideFile) error {
	values, err := f.onlyVariable(table.Numeric)
	if err == nil {
		n.Values = values
	}
	return err
}

func (n *Numbers) countKeyed(f *sideFile) error {
	zeros := make([]int, len(f.table.Variables))
	return f.table.CountLevels(func(k int, cell input.Cell) {
		if value, _, isNumber := input.AnyNumber(cell.Text); isNumber && value == 0 {
			zeros[k]++
			n.Zeros = max(n.Zeros, zeros[k])
		}
	})
}

// List reads a plain list of numbers, of which there must be some, and at most so many.
func (l *ListReader) List(ctx context.Context, path string, most int) (values []float64, err error) {
	err = l.use(ctx, l.file(path, names.Axis{}), l.Input, plainItems, func(f *sideFile) error {
		err := matrix.Numbers(f.Records, 0, func(v float64) {
			if len(values) <= most {
				values = append(values, v)
			}
		})
		if err == nil && (len(values) == 0 || len(values) > most) {
			return f.Errorf(0, "expected from 1 to %d numbers, one on each line", most)
		}
		return err
	})
	return values, err
}
