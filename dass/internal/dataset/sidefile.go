package dataset

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/matrix"
)

// A ListReader reads side files, which have an item for each place on an axis.
type ListReader struct {
	Input
	Resources
	// Notes gathers what was guessed.
	Notes []string
}

const (
	// The reader, and the names beside the items, each get one part in listShare of
	// the live memory.
	listShare = 4
	// perItem is the number of an item's category.
	perItem = 8
	// perNumber is a number in a list that grows.
	perNumber = 16
	// perCategory is a distinct name in a map and in a list, apart from its text.
	perCategory = 80
)

// read has the items of a file read, and returns their places on the axis, or nil
// if they are in order. Each item will take itemBytes.
func (l *ListReader) read(path string, axis Axis, itemBytes int64, items func(matrix.Options) ([]string, error)) ([]uint32, error) {
	live := budget.Live(l.Memory)
	opt, err := l.options(&l.Resources, max(live/listShare, leastReader))
	if err = cmp.Or(err, budget.Require(l.Memory, LeastReading+itemBytes*int64(axis.Len), path)); err != nil {
		return nil, err
	}
	keys := nameList{limit: live / listShare}
	if axis.Names != nil {
		opt.Keys = keys.add
	}
	notes, err := items(opt)
	if err = cmp.Or(err, keys.fits(l.Memory, path)); err != nil {
		return nil, err
	}
	places, more, err := axis.matchNames(path, &keys)
	for _, note := range notes {
		l.Notes = append(l.Notes, matrix.Name(path)+": "+note)
	}
	l.Notes = append(l.Notes, more...)
	return places, err
}

// Numbers reads a file with a number for each place on the axis.
func (l *ListReader) Numbers(ctx context.Context, path string, axis Axis) (values []float64, err error) {
	if axis.People {
		if values, isSheet, err := l.peopleNumbers(ctx, path, axis); isSheet {
			return values, err
		}
	}
	places, err := l.read(path, axis, perNumber, func(opt matrix.Options) (notes []string, err error) {
		values, notes, err = matrix.ReadNumbers(ctx, path, opt, axis.Len)
		return notes, err
	})
	arrange(values, places)
	return values, err
}

// Categories reads a file with a name for each place on the axis. It numbers the
// distinct ones from 0 in order of first appearance, and returns each place's
// number, and the names.
func (l *ListReader) Categories(ctx context.Context, path string, axis Axis) (items []int, names []string, err error) {
	if axis.People {
		if items, names, isSheet, err := l.peopleCategories(ctx, path, axis); isSheet {
			return items, names, err
		}
	}
	numbers, held := map[string]int{}, LeastReading+perItem*int64(axis.Len)
	places, err := l.read(path, axis, perItem, func(opt matrix.Options) ([]string, error) {
		items = make([]int, 0, axis.Len)
		return matrix.ReadList(ctx, path, opt, axis.Len, func(name string) error {
			number, known := numbers[name]
			if !known {
				number = len(names)
				numbers[name] = number
				names = append(names, name)
				held += int64(len(name) + perCategory)
				if held > budget.Live(l.Memory) {
					return budget.Require(l.Memory, held, "the names in "+matrix.Name(path))
				}
			}
			items = append(items, number)
			return nil
		})
	})
	arrange(items, places)
	return items, names, err
}

// labels reads a file with a class for each place on the axis, as one target.
func (l *ListReader) labels(ctx context.Context, path string, axis Axis) (*Targets, error) {
	var list labelList
	places, err := l.read(path, axis, perLabel, func(opt matrix.Options) ([]string, error) {
		opt.KeepMissing = true // the fit knows what to do about them
		return matrix.ReadList(ctx, path, opt, axis.Len, list.add)
	})
	if err != nil {
		return nil, err
	}
	arrange(list.labels, places)
	t := list.targets("")
	t.Notes = l.Notes
	return t, nil
}
