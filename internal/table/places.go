package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// ReadPlaces reads a list of places on the axis, by name or by number from 1, into Listed.
func (t *Aligned) ReadPlaces() error {
	if t.delim == input.Blanks && t.index != nil && !t.Axis.People && t.index.HasSpaces() {
		t.delim = input.WholeLine
		if err := t.align(); err != nil {
			return err
		}
	}
	if t.key == none {
		return t.readRowNumbers()
	}
	err := t.eachRow(func(_, place int, _ []input.Cell) error {
		if place != none {
			t.Listed[place] = true
		}
		return nil
	})
	if t.others.Count > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%d of the %d names in %s are not among the store's %s, such as %.60q", t.others.Count, t.rows, t.name(), t.Axis.Noun(), t.others.First))
	}
	return err
}

// readRowNumbers takes every cell for the number of a row.
func (t *Aligned) readRowNumbers() error {
	t.Listed = make([]bool, t.Axis.Len)
	first := true
	return t.Last(func(line int, cells []input.Cell) error {
		header := first && t.header && slices.ContainsFunc(cells, input.Cell.Word)
		first = false
		if header {
			return nil
		}
		if len(t.Variables) == 1 && len(cells) == t.width {
			cells = cells[t.Variables[0].at:][:1]
		}
		for _, cell := range cells {
			number, err := t.Number(cell)
			if t.index != nil && (err != nil || t.Axis.People && len(cells) == 2 && t.rows > 1) {
				return t.Errorf(0, "found none of the names of the store's %s, such as %.60q, expected those or their numbers from 1", t.Axis.Noun(), t.NameAt(0))
			}
			if err != nil || !MarkRow(t.Listed, number) {
				return t.Errorf(line, "found %.40q, expected the number of a row, from 1 to %d", cell.Text, t.Axis.Len)
			}
		}
		return nil
	})
}

// MarkRow lists the row with this number from 1, and reports whether there is one.
func MarkRow(listed []bool, number float64) bool {
	valid := number == math.Trunc(number) && number >= 1 && number <= float64(len(listed))
	if valid {
		listed[int(number)-1] = true
	}
	return valid
}
