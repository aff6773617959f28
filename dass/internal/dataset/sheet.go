package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/internal/table"
)

// A sheet is a table of text that is lined up with an axis by the names in one of its
// columns. It may have them in any order, lack some, and have others. Without such a
// column it goes by position.
type sheet struct {
	path    string
	in      Input
	axis    Axis
	records *table.Records
	roster  *roster // nil if the axis has no names
	sheetLayout
	needsValues bool
	// refusesGaps makes a missing value the fault of its column.
	refusesGaps bool
	// listed marks the places that the rows so far have had, and others counts the rest.
	listed     []bool
	others     int
	firstOther string
	shuffled   bool
	// spare is the memory that is left for levels.
	spare, budget int64
	notes         []string
}

// A sheetColumn is one that holds values.
type sheetColumn struct {
	name string
	at   int // among the cells
	// words and numbers count the cells of each kind.
	words, numbers int
	// With categorical, a cell's value is the place of its text in levels, counting from 1.
	categorical bool
	// verbatim reports that they are names, of which there may be any number, and none is missing.
	verbatim bool
	levels   []string
	placeOf  map[string]int
	// fault is the first cell that could not be read.
	fault error
}

// An itemKind says what a side file's items may be, beside ordinary ones.
type itemKind int

const (
	plainItems  itemKind = iota
	labelItems           // missing
	factorItems          // infinite
)

// openSheet opens a side file, which must be closed.
func openSheet(ctx context.Context, path string, axis Axis, in Input, res Resources, kind itemKind) (*sheet, error) {
	opt, err := in.options(&res, max(budget.Live(res.Memory)/sheetReaderShare, leastReader))
	if err != nil {
		return nil, err
	}
	opt.KeepMissing, opt.Infinite = kind == labelItems, kind == factorItems
	s := &sheet{path: path, in: in, axis: axis, spare: budget.Live(res.Memory) / levelShare, budget: res.Memory}
	s.key, s.family = none, none
	s.records, err = table.OpenRecords(ctx, path, opt)
	return s, err
}

// examine finds out how the sheet is laid out. With values, its rows need more than a name.
func (s *sheet) examine(values bool) error {
	if s.records.IsArray() {
		return s.records.Errorf(0, "found a NumPy file, expected a table; save it as .csv")
	}
	s.needsValues, s.listed = values, make([]bool, s.axis.Len)
	if s.axis.Names == nil {
		s.records.Cut(s.axis.People, nil)
		return s.findLayout()
	}
	err := s.lineUp(s.axis, false)
	if s.key == none && s.roster != nil && !s.axis.People {
		err = s.lineUp(s.axis.loosely(), true)
	}
	return err
}

// lineUp looks for the layout in which the sheet has the axis's names.
func (s *sheet) lineUp(axis Axis, loose bool) error {
	s.roster, s.sheetLayout = nil, sheetLayout{key: none, family: none}
	roster, err := loadRoster(axis, s.budget)
	if err != nil {
		return err
	}
	s.roster, roster.loose = roster, loose
	s.records.Cut(axis.People, func(name []byte) bool { return roster.find(name) != none })
	return s.findLayout()
}

// mayHaveNames reports whether a list could have names beside its items.
func mayHaveNames(records *table.Records, axis Axis) bool {
	if records.IsArray() || axis.Names == nil {
		return false
	}
	records.Cut(axis.People, nil)
	return !records.Narrow()
}

// isKeyed reports whether a list is to be read as a sheet: if it has the axis's names beside
// its items, or is one of people. Any other is a plain list, whatever is wrong with it.
func (s *sheet) isKeyed() (bool, error) {
	if !mayHaveNames(s.records, s.axis) {
		return false, nil
	}
	err := s.examine(true)
	// The items of one row, or of a column before a closing delimiter, may be names by chance.
	byChance := s.rows == 1 && !s.header && s.axis.Len > 1 || err == nil && len(s.columns) == 0
	if s.axis.People || s.key != none && !byChance || s.roster == nil {
		return true, err
	}
	s.roster, s.listed = nil, nil
	return false, nil
}

// checkComplete refuses a sheet that has not listed every place.
func (s *sheet) checkComplete(advice string) error {
	place := slices.Index(s.listed, false)
	if place == none {
		return nil
	}
	if s.others > 0 {
		return fileErrorf(s.path, "%s has the name %.60q, which the store lacks, and not %.60q; correct it%s", input.Name(s.path), s.firstOther, s.roster.names.at(place), advice)
	}
	return s.records.Errorf(0, "found some of the store's names, but not %.60q; add it%s", s.roster.names.at(place), advice)
}

// The reader gets one part in sheetReaderShare of the live memory, and the levels of all
// columns one in levelShare.
const sheetReaderShare, levelShare = 8, 8

func (s *sheet) close() { s.records.Close() }

// eachRow visits the rows below the header, for the last time.
func (s *sheet) eachRow(visit func(line int, cells []input.Cell) error) error {
	header := s.header
	return s.records.Last(func(line int, cells []input.Cell) error {
		if header {
			header = false
			return nil
		}
		if len(cells) != s.width {
			return s.records.Errorf(line, "found %d cells, expected %d as on the other lines; write NA for a value that is missing", len(cells), s.width)
		}
		return visit(line, cells)
	})
}

// place returns that of a row with a key, or none.
func (s *sheet) place(cells []input.Cell) int {
	if s.byFamily && !s.roster.paired {
		return s.roster.findPerson(cells[s.family].Text, cells[s.key].Text)
	}
	name := cells[s.key].Text
	if s.byFamily {
		name = slices.Concat(cells[s.family].Text, []byte(pairSeparator), name)
	}
	return s.roster.take(name)
}

// read hands over the values of some columns, by their places in that list. A missing one
// is NaN. A cell that cannot be read is the fault of its column.
func (s *sheet) read(columns []*sheetColumn, take func(column, place int, value float64)) error {
	if s.key == none && s.rows != s.axis.Len {
		return s.unmatched()
	}
	row := 0
	err := s.eachRow(func(line int, cells []input.Cell) error {
		place := row
		row++
		if s.key != none {
			place = s.place(cells)
		}
		if place == none {
			if s.others++; s.others == 1 {
				s.firstOther = string(cells[s.key].Text)
			}
			return nil
		}
		if s.listed[place] {
			return s.records.Errorf(line, "found %.60q a second time, expected one line for each name; remove one", cells[s.key].Text)
		}
		s.listed[place], s.shuffled = true, s.shuffled || place != row-1
		for k, c := range columns {
			value, err := s.value(c, cells[c.at])
			if errors.As(err, new(*budget.TooSmall)) {
				return err
			}
			if err != nil && c.fault == nil {
				c.fault = s.records.Errorf(line, "column %d%s: %w", c.at+1, inBrackets(c.name), err)
			}
			take(k, place, value)
		}
		return nil
	})
	s.noteMatch(row - s.others)
	return err
}

func inBrackets(name string) string {
	if name == "" {
		return ""
	}
	return fmt.Sprintf(" (%.60s)", name)
}

// unmatched is the error for a sheet that can be lined up in no way.
func (s *sheet) unmatched() error {
	if s.roster == nil {
		return s.records.Errorf(0, "found %d rows, expected %d, since there are no names to match them by; Input.Header says whether it has a header", s.rows, s.axis.Len)
	}
	if s.roster.paired {
		return s.records.Errorf(0, "found none of the people, such as %.60q; their IIDs repeat across families, so the first two columns must be FID and IID", s.roster.names.at(0))
	}
	return s.records.Errorf(0, "found none of the names of the %d %s, such as %.60q, in any column; correct them, or give a line for each in order, without names", s.axis.Len, s.axis.noun(), s.roster.names.at(0))
}

func (a Axis) noun() string {
	if a.People {
		return "people"
	}
	return "rows"
}

// noteMatch says how the sheet was lined up, unless there is nothing to say.
func (s *sheet) noteMatch(found int) {
	name := input.Name(s.path)
	s.noteReading()
	switch {
	case s.key == none && s.roster != nil:
		s.notes = append(s.notes, fmt.Sprintf("%s does not name the %s, so it was matched by position", name, s.axis.noun()))
	case found < s.axis.Len || s.others > 0:
		s.notes = append(s.notes, fmt.Sprintf("%s has %d of the store's %d names, and %d others", name, found, s.axis.Len, s.others))
	case s.shuffled && !s.axis.People:
		s.notes = append(s.notes, fmt.Sprintf("%s has the store's names in another order, and was matched by name", name))
	}
}

func (s *sheet) noteReading() {
	for _, note := range s.records.Notes() {
		s.notes = append(s.notes, input.Name(s.path)+": "+note)
	}
}

// plinkMissing is the number that PLINK writes for a missing value.
const plinkMissing = -9

// isMissing reports whether a cell stands for no value, among those of people or others.
func isMissing(cell input.Cell, people bool) bool {
	if people && len(cell.Text) > 1 && cell.Text[0] == '-' {
		value, err := strconv.ParseFloat(string(cell.Text), 64)
		return err == nil && value == plinkMissing
	}
	return cell.Missing()
}

// mostLevels catches a column of names or measurements that is taken for categories.
const mostLevels = loss.MaxClasses

var errLevels = fmt.Errorf("found more than %d different texts, expected numbers or categories", mostLevels)

func (s *sheet) value(c *sheetColumn, cell input.Cell) (float64, error) {
	if len(cell.Text) == 0 || !c.verbatim && isMissing(cell, s.axis.People) {
		if s.refusesGaps {
			return math.NaN(), option.Errorf("found %q, which is a missing value; Options.Missing=drop leaves such rows out", cell.Text)
		}
		return math.NaN(), nil
	}
	if !c.categorical {
		value, err := s.records.Number(cell)
		if s.axis.People && value == plinkMissing { // with a decimal comma
			value = math.NaN()
		}
		return value, err
	}
	if place, known := c.placeOf[string(cell.Text)]; known {
		return float64(place), nil
	}
	if len(c.levels) == mostLevels && !c.verbatim {
		return math.NaN(), option.Errorf("%w; Input.Ignore leaves a column out", errLevels)
	}
	if c.placeOf == nil {
		c.placeOf = map[string]int{}
	}
	c.levels = append(c.levels, string(cell.Text))
	c.placeOf[c.levels[len(c.levels)-1]] = len(c.levels)
	if s.spare -= int64(len(cell.Text) + perCategory); s.spare < 0 {
		return 0, budget.Require(s.budget, 2*budget.Live(s.budget), "the categories in "+input.Name(s.path))
	}
	return float64(len(c.levels)), nil
}

// labels returns the texts that the values of a categorical column stand for.
func (c *sheetColumn) labels(values []float64) []string {
	labels := make([]string, len(values))
	for i, v := range values {
		if !math.IsNaN(v) {
			labels[i] = c.levels[int(v)-1]
		}
	}
	return labels
}

// readAll returns the values of some columns, and fails if any cannot be read.
func (s *sheet) readAll(columns []*sheetColumn) ([][]float64, error) {
	values := make([][]float64, len(columns))
	for k := range values {
		values[k] = slices.Repeat([]float64{math.NaN()}, s.axis.Len)
	}
	err := s.read(columns, func(k, place int, value float64) { values[k][place] = value })
	for _, c := range columns {
		err = cmp.Or(err, c.fault)
	}
	return values, err
}
