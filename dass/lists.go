package dass

import (
	"context"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/matrix"
)

// A ListReader reads side files: labels, groups, folds, weights and the like,
// with an item for each row or feature.
type ListReader struct {
	// Encoding and Decimal are as in Input.
	Encoding, Decimal string
	Resources
	// Notes gathers what was guessed.
	Notes []string
}

func (l *ListReader) options() (matrix.Options, error) {
	if err := l.resolve(); err != nil {
		return matrix.Options{}, err
	}
	in := Input{Encoding: l.Encoding, Decimal: l.Decimal}
	return in.options(&l.Resources, max(budget.Live(l.Memory)/4, 4<<20))
}

// Numbers reads a file of want numbers.
func (l *ListReader) Numbers(ctx context.Context, path string, want int) ([]float64, error) {
	opt, err := l.options()
	if err == nil {
		err = budget.Require(l.Memory, leastReading+16*int64(want), path)
	}
	if err != nil {
		return nil, err
	}
	values, notes, err := matrix.ReadNumbers(ctx, path, opt, want)
	l.Notes = append(l.Notes, notes...)
	return values, err
}

// Categories reads a file of want names. It numbers the distinct ones from 0 in
// order of first appearance, and returns each item's number, and the names.
func (l *ListReader) Categories(ctx context.Context, path string, want int) (items []int, names []string, err error) {
	opt, err := l.options()
	if err == nil {
		err = budget.Require(l.Memory, leastReading+8*int64(want), path)
	}
	if err != nil {
		return nil, nil, err
	}
	items = make([]int, 0, want)
	numbers, held := map[string]int{}, leastReading+8*int64(want)
	notes, err := matrix.ReadList(ctx, path, opt, want, func(name string) error {
		number, known := numbers[name]
		if !known {
			name = strings.Clone(name)
			number, numbers[name], names = len(names), len(names), append(names, name)
			if held += int64(len(name) + 80); held > budget.Live(l.Memory) {
				return budget.Require(l.Memory, held/int64(len(items)+1)*int64(want), "the "+strconv.Itoa(want)+" names in "+path)
			}
		}
		items = append(items, number)
		return nil
	})
	l.Notes = append(l.Notes, notes...)
	return items, names, err
}
