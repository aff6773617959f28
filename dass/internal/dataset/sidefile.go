package dataset

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// A ListReader reads side files, which have an item for each place on an axis. If a file has
// the axis's names, it is a sheet. Otherwise it is a plain list, in the axis's order.
type ListReader struct {
	Input
	Resources
	// Notes gathers what was guessed.
	Notes []string
}

const (
	// perItem is the number of an item's category.
	perItem = 8
	// perNumber is a number in a list that grows.
	perNumber = 16
	// perCategory is a distinct name in a map and in a list, apart from its text.
	perCategory = 80
)

// read has a side file read as a sheet or as a list. Each item will take itemBytes.
func (l *ListReader) read(ctx context.Context, path string, axis Axis, kind itemKind, itemBytes int64, keyed, plain func(*sheet) error) error {
	if err := budget.Require(l.Memory, LeastReading+itemBytes*int64(axis.Len), path); err != nil {
		return err
	}
	return l.withSheet(ctx, path, axis, kind, func(s *sheet) error {
		s.in.RowLabels = "" // that is the targets'
		isKeyed, err := s.isKeyed()
		switch {
		case err != nil:
			return err
		case isKeyed:
			return keyed(s)
		}
		defer s.noteReading()
		return plain(s)
	})
}

// onlyColumn reads a sheet that has one column of values. Only people may lack theirs.
func (s *sheet) onlyColumn(categorical bool) (*sheetColumn, []float64, error) {
	if len(s.columns) > 1 {
		return nil, nil, s.records.Errorf(0, "found %d columns beside the names, expected one; save the wanted column by itself, or give the others' headings to Input.Ignore", len(s.columns))
	}
	if err := budget.Require(s.budget, besideSheet(perNumber*int64(s.axis.Len)), s.path); err != nil {
		return nil, nil, err
	}
	if err := s.checkValues(); err != nil {
		return nil, nil, err
	}
	c := s.columns[0]
	c.categorical, c.verbatim = categorical, categorical && !s.axis.People
	all, err := s.readAll(s.columns)
	if err != nil || s.axis.People {
		return c, all[0], err
	}
	if err := s.checkComplete(", or remove all names to go by position"); err != nil {
		return nil, nil, err
	}
	if place := slices.IndexFunc(all[0], math.IsNaN); place != none {
		return nil, nil, s.records.Errorf(0, "found no value for %.60q, expected one for each name; fill it in", s.roster.names.at(place))
	}
	return c, all[0], nil
}

// Numbers reads a file with a number for each place on the axis. With infinite, one may be +Inf.
func (l *ListReader) Numbers(ctx context.Context, path string, axis Axis, infinite bool) (values []float64, err error) {
	kind := plainItems
	if infinite {
		kind = factorItems
	}
	values, err = l.numbers(ctx, path, axis, kind)
	if lacking := countNaN(values); lacking > 0 {
		l.Notes = append(l.Notes, fmt.Sprintf("%s has no number for %d people, who get 0", input.Name(path), lacking))
	}
	for i, v := range values {
		if math.IsNaN(v) {
			values[i] = 0
		}
	}
	return values, err
}

// Offsets is Numbers, but gives NaN to people who lack one.
func (l *ListReader) Offsets(ctx context.Context, path string, axis Axis) ([]float64, error) {
	return l.numbers(ctx, path, axis, plainItems)
}

func (l *ListReader) numbers(ctx context.Context, path string, axis Axis, kind itemKind) (values []float64, err error) {
	err = l.read(ctx, path, axis, kind, perNumber, func(s *sheet) (err error) {
		_, values, err = s.onlyColumn(false)
		return err
	}, func(s *sheet) error {
		return matrix.Numbers(s.records, axis.Len, func(v float64) { values = append(values, v) })
	})
	if err != nil {
		return nil, err
	}
	return values, nil
}

// List reads a plain list of numbers, of which there must be some, and at most so many.
func (l *ListReader) List(ctx context.Context, path string, most int) (values []float64, err error) {
	err = l.withSheet(ctx, path, Axis{}, plainItems, func(s *sheet) error {
		defer s.noteReading()
		err := matrix.Numbers(s.records, 0, func(v float64) {
			if len(values) <= most {
				values = append(values, v)
			}
		})
		if err == nil && (len(values) == 0 || len(values) > most) {
			return s.records.Errorf(0, "expected from 1 to %d numbers, one on each line", most)
		}
		return err
	})
	return values, err
}

func countNaN(values []float64) (count int) {
	for _, v := range values {
		if math.IsNaN(v) {
			count++
		}
	}
	return count
}

// Categories reads a file with a name for each place on the axis. It numbers the
// distinct ones from 0 in order of first appearance, and returns each place's
// number, and the names.
func (l *ListReader) Categories(ctx context.Context, path string, axis Axis) (items []int, names []string, err error) {
	err = l.read(ctx, path, axis, plainItems, perItem, func(s *sheet) error {
		c, values, err := s.onlyColumn(true)
		if err != nil {
			return err
		}
		items, names = slices.Repeat([]int{none}, len(values)), c.levels
		for i, v := range values {
			if !math.IsNaN(v) {
				items[i] = int(v) - 1
			}
		}
		return nil
	}, func(s *sheet) (err error) {
		if items, names, err = s.listCategories(); err == nil {
			err = s.checkItems(names)
		}
		return err
	})
	return items, names, err
}

func (s *sheet) listCategories() (items []int, names []string, err error) {
	numbers, held := map[string]int{}, LeastReading+perItem*int64(s.axis.Len)
	items = make([]int, 0, s.axis.Len)
	err = matrix.Items(s.records, s.axis.Len, func(name string) error {
		number, known := numbers[name]
		if !known {
			number = len(names)
			numbers[name], names = number, append(names, name)
			held += int64(len(name) + perCategory)
		}
		items = append(items, number)
		if held > budget.Live(s.budget) {
			return budget.Require(s.budget, held, "the names in "+input.Name(s.path))
		}
		return nil
	})
	return items, names, err
}

// checkItems refuses a list whose lines all differ only because each starts with a name that
// the store does not have.
func (s *sheet) checkItems(distinct []string) error {
	const leastItems = 4
	if len(distinct) < max(s.axis.Len, leastItems) || s.in.Delimiter != "" {
		return nil
	}
	for _, delimiter := range []string{" ", ",", ";", "|"} {
		items := map[string]bool{}
		for _, line := range distinct {
			name, item, _ := strings.Cut(line, delimiter)
			if name == "" || item == "" || strings.Contains(item, delimiter) || 2*len(items) > len(distinct) {
				items = nil
				break
			}
			items[item] = true
		}
		if items != nil && 2*len(items) <= len(distinct) {
			return s.records.Errorf(0, "each line is a different item, such as %.60q; is it a name and then the item? The store does not have those names, so remove them, or pass %s",
				distinct[0], option.Sprintf("Input.Delimiter=%q", strings.Replace(delimiter, " ", "space", 1)))
		}
	}
	return nil
}

// listLabels reads a plain list with a class for each place on the axis, as one target.
func (s *sheet) listLabels() (*Targets, error) {
	var list labelList
	if err := budget.Require(s.budget, LeastReading+perLabel*int64(s.axis.Len), s.path); err != nil {
		return nil, err
	}
	if err := matrix.Items(s.records, s.axis.Len, list.add); err != nil {
		return nil, err
	}
	s.noteReading()
	t := list.targets("")
	t.Notes = s.notes
	return t, nil
}
