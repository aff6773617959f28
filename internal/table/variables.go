package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// eachRow visits the rows below the header, for the last time, with their places or none.
func (t *Aligned) eachRow(visit func(line, place int, cells []input.Cell) error) error {
	t.Listed = make([]bool, t.Axis.Len)
	header, row := t.header, -1
	return t.Last(func(line int, cells []input.Cell) error {
		if header {
			header = false
			return nil
		}
		if len(cells) != t.width {
			return t.Errorf(line, "found %d cells, expected %d as on the other lines; write NA for a value that is missing", len(cells), t.width)
		}
		row++
		place := t.place(row, cells)
		if place == none {
			t.others.Add(string(cells[t.key].Text))
		} else if place != row {
			t.shuffled = true
		}
		return visit(line, place, cells)
	})
}

func (t *Aligned) place(row int, cells []input.Cell) int {
	switch {
	case t.key == none:
		return row
	case t.byFamily && t.index.Paired:
		return t.index.Take([]byte(names.Pair(string(cells[t.family].Text), string(cells[t.key].Text))))
	case t.byFamily:
		return t.index.FindPerson(cells[t.family].Text, cells[t.key].Text)
	}
	return t.index.Take(cells[t.key].Text)
}

// Read hands over the values of some variables, by their places in that list. A missing one
// is NaN. A cell that cannot be read is the Fault of its variable.
func (t *Aligned) Read(variables []*Variable, take func(variable, place int, value float64)) error {
	if t.key == none && t.rows != t.Axis.Len {
		return t.unmatched()
	}
	err := t.eachRow(func(line, place int, cells []input.Cell) error {
		if place == none {
			return nil
		}
		if t.Listed[place] {
			return t.Errorf(line, "found %.60q a second time, expected one line for each name; remove one", cells[t.key].Text)
		}
		t.Listed[place] = true
		before := t.LevelBytes
		for k, v := range variables {
			value, err := t.value(v, cells[v.at])
			if err != nil && v.Fault == nil {
				v.Fault = t.Errorf(line, "column %d%s: %w", v.at+1, inBrackets(v.Name), err)
			}
			take(k, place, value)
		}
		if t.LevelBytes > before {
			return t.Allow(t.LevelBytes)
		}
		return nil
	})
	for _, v := range variables {
		v.Levels.Seal()
	}
	t.noteMatch()
	return err
}

// ReadAll returns the values of some variables, and fails if any cannot be read.
func (t *Aligned) ReadAll(variables []*Variable) ([][]float64, error) {
	values := make([][]float64, len(variables))
	for k := range values {
		values[k] = slices.Repeat([]float64{math.NaN()}, t.Axis.Len)
	}
	err := t.Read(variables, func(k, place int, value float64) { values[k][place] = value })
	for _, v := range variables {
		err = cmp.Or(err, v.Fault)
	}
	return values, err
}

func inBrackets(name string) string {
	if name == "" {
		return ""
	}
	return fmt.Sprintf(" (%.60s)", name)
}

// noteMatch says how the table was lined up, unless there is nothing to say.
func (t *Aligned) noteMatch() {
	t.Notes = append(t.Notes, t.NamedNotes()...)
	switch found := t.rows - t.others.Count; {
	case t.key == none && t.index != nil:
		t.Notes = append(t.Notes, fmt.Sprintf("%s does not name the %s, so it was matched by position", t.name(), t.Axis.Noun()))
	case found < t.Axis.Len || t.others.Count > 0:
		t.Notes = append(t.Notes, fmt.Sprintf("%s has %d of the store's %d names, and %d others", t.name(), found, t.Axis.Len, t.others.Count))
	case t.shuffled && !t.Axis.People:
		t.Notes = append(t.Notes, fmt.Sprintf("%s has the store's names in another order, and was matched by name", t.name()))
	}
}

func (t *Aligned) value(v *Variable, cell input.Cell) (float64, error) {
	switch missing := t.isMissing(v, cell); {
	case missing && t.RefusesGaps:
		return math.NaN(), option.Errorf("found %q, which is a missing value; Options.Missing=drop leaves such rows out", cell.Text)
	case missing:
		return math.NaN(), nil
	case v.Type == Numeric:
		value, err := t.Number(cell)
		if t.Axis.People && value == plinkMissing { // with a decimal comma
			value = math.NaN()
		}
		return value, err
	case v.Type == Categorical && v.Levels.Count == MostCategories && v.Levels.Find(cell.Text) == none:
		return math.NaN(), option.Errorf("found more than %d different texts, expected numbers or categories; Input.Ignore leaves a column out", MostCategories)
	}
	return float64(t.addLevel(v, cell) + 1), nil
}

func (t *Aligned) isMissing(v *Variable, cell input.Cell) bool {
	switch {
	case v.Type == Verbatim:
		return len(cell.Text) == 0
	case t.Axis.People:
		return IsMissingPhenotype(cell)
	}
	return cell.Missing()
}

func (t *Aligned) addLevel(v *Variable, cell input.Cell) int {
	before := v.Levels.Bytes
	number := v.Levels.Add(cell.Text)
	t.LevelBytes += v.Levels.Bytes - before
	return number
}

// fewLevels may be as many as the rows, without being their names.
const fewLevels = 10

// CheckCategories refuses a variable that has been read, if its levels are too many to be categories.
func (t *Aligned) CheckCategories(v *Variable) error {
	switch {
	case v.Levels.Count <= max(fewLevels, (t.rows-t.others.Count)/2):
		return nil
	case t.key == none && t.index != nil:
		return t.unmatched()
	}
	return t.Errorf(0, "column %.60q has %d different texts, which are names and not categories; leave it out with Input.Ignore=%s", v.Name, v.Levels.Count, v.Name)
}

// IsShort reports whether the rows are too few to tell names from categories.
func (t *Aligned) IsShort() bool { return t.rows <= fewLevels }

// MayBeCategories reports whether CheckCategories may pass a variable, after CountLevels.
func (t *Aligned) MayBeCategories(v *Variable) bool {
	const extra = 2 // the header, and a missing value
	return v.Levels.Count > 0 && v.Levels.Count-extra <= max(fewLevels, t.rows/2)
}

// CountLevels stands in for Read where there is no room for an index, so that the key and the
// header are not known. It visits every cell, and gives each variable the levels of all rows.
// One whose cells all differ, or have too many levels for a category, is left with none.
func (t *Aligned) CountLevels(visit func(variable int, cell input.Cell)) error {
	// A file may have other rows than the axis's, so twice as many levels are counted, in a few MiB.
	const mostCounted, mostBytes = 2 * MostCategories, 5 << 20
	rows, varied := 0, make([]bool, len(t.Variables))
	giveUp := func(k int) {
		t.LevelBytes -= t.Variables[k].Levels.Bytes
		t.Variables[k].Levels, varied[k] = names.Levels{}, true
	}
	err := t.Each(func(_ int, cells []input.Cell) error {
		rows++
		for k, v := range t.Variables {
			if v.at >= len(cells) {
				break
			}
			visit(k, cells[v.at])
			if varied[k] {
				continue
			}
			if t.addLevel(v, cells[v.at]); v.Levels.Count > mostCounted || t.LevelBytes > mostBytes {
				giveUp(k)
			}
		}
		return nil
	})
	for k, v := range t.Variables {
		if v.Levels.Count == rows && rows > fewLevels {
			giveUp(k)
		}
	}
	return err
}
