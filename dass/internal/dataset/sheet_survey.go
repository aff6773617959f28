package dataset

import (
	"bytes"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/table"
)

// A survey is what one pass tells of a sheet, by holding it against the roster.
type survey struct {
	roster *roster
	people bool
	// first is the first row, which may be a header. All counts are of the others.
	first []input.Cell
	rows  int
	cells []cellCounts
	// pairs counts the rows whose first two cells are a person's family and ID.
	pairs int
	// doubles counts those whose first two cells are the same, or that start with no family.
	doubles int
	// values reports that a row needs more than its name.
	values bool
}

// cellCounts are those of one column.
type cellCounts struct {
	words, numbers int
	// hits counts the cells that are names of the roster, and distinct the different ones.
	hits, distinct int
	seen           rowSet
	counter
}

func (v *survey) add(_ int, cells []input.Cell) error {
	if v.first == nil {
		v.first = input.CloneCells(cells)
		return nil
	}
	v.count(cells)
	return nil
}

func (v *survey) count(cells []input.Cell) {
	if v.cells == nil {
		v.cells = make([]cellCounts, len(cells))
	}
	v.rows++
	for at, cell := range cells[:min(len(cells), len(v.cells))] {
		c := &v.cells[at]
		if cell.Word() {
			c.words++
		} else if !cell.Missing() {
			c.numbers++
		}
		if !c.broken {
			c.add(string(cell.Text))
		}
		if v.roster != nil && (at < table.KeyColumns || at == len(cells)-1) {
			c.hit(v.roster.find(cell.Text))
		}
	}
	if v.isPair(cells) {
		v.pairs++
	}
	if len(cells) > 2 && (bytes.Equal(cells[0].Text, cells[1].Text) || bytes.Equal(cells[0].Text, noFamily)) {
		v.doubles++
	}
}

func (v *survey) isPair(cells []input.Cell) bool {
	return v.people && v.roster != nil && len(cells) > 1 && v.roster.findPerson(cells[0].Text, cells[1].Text) != none
}

func (c *cellCounts) hit(place int) {
	if place == none {
		return
	}
	if !c.seen.has(place) {
		c.distinct++
	}
	c.seen.add(place)
	c.hits++
}

// heading returns the name of a column, without the mark that starts PLINK's headers.
func heading(cell input.Cell) string {
	return strings.TrimSpace(strings.TrimPrefix(string(cell.Text), "#"))
}

func headed(names []string, name string) int {
	return slices.IndexFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
}

// hasHeader reports whether the first row is one.
func (v *survey) hasHeader(given string) bool {
	first, key := v.first, v.bestKey(none)
	own := none // the place that the first row names
	if key != none && key < len(first) && len(first) == len(v.cells) {
		own = v.roster.find(first[key].Text)
	}
	switch {
	case own != none && !v.people && !v.roster.repeats && (first[key].Word() || given == ""): // whatever was given for another file
		return v.cells[key].seen.has(own) || len(first[0].Text) == 0
	case given != "":
		return given == "yes"
	case len(first) == len(v.cells)-1, len(first[0].Text) == 0 && len(first) > 1: // as R and pandas write
		return true
	case v.people && (bytes.HasPrefix(first[0].Text, []byte{'#'}) || headed([]string{"FID", "IID"}, heading(first[0])) != none):
		return true
	case v.isPair(first):
		return false
	}
	if own != none {
		return false
	}
	textual := false
	for at, cell := range first[:min(len(first), len(v.cells))] {
		if cell.Word() && v.cells[at].numbers > v.cells[at].words {
			return true
		}
		textual = textual || cell.Word() && at != key && (!v.people || at >= key)
	}
	// Above columns of text, a row that is not one of ours is of no use but as a header.
	return key != none && textual
}

// nearlyAll of a column's numbers must be names, if it is to count as naming the rows.
const nearlyAll = 0.9

// mayBeKey reports whether a column has names. One of values may hit some by chance, but then
// hits the same ones again and again.
func (v *survey) mayBeKey(at int) bool {
	c, alone := &v.cells[at], len(v.cells) == 1
	switch {
	case c.distinct == 0 || alone && v.values:
		return false
	case v.people || c.words > c.numbers:
		return 2*c.distinct > c.hits || v.roster.repeats || alone
	case c.counts() && !alone && at < len(v.first) && v.first[at].Word() && !table.IsKeyHeading(heading(v.first[at])) && v.roster.names.counting():
		return false // it is as likely a time or a dose, and the order is the same either way
	case !alone && c.distinct > 1 && 2*c.distinct > v.rows && (c.distinct >= table.LeastShuffled || at == 0 && len(v.cells) == 2 || !v.roster.names.counting()):
		return true // if some are wrong, that is an error
	}
	return (c.distinct == c.hits || v.roster.repeats || alone) && float64(c.hits) >= nearlyAll*float64(min(v.rows, v.roster.names.len()))
}

// namesAcross reports whether the first row has the roster's names, and no column does.
func (v *survey) namesAcross() bool {
	if v.roster == nil || v.rows == 0 || len(v.first) < v.roster.names.len() {
		return false
	}
	var across cellCounts
	for _, cell := range v.first {
		across.hit(v.roster.find(cell.Text))
	}
	key := v.bestKey(none)
	return across.distinct == v.roster.names.len() && across.distinct > 1 && v.rows < across.distinct && (key == none || v.cells[key].distinct < across.distinct-1 || v.rows == 1)
}

// bestKey returns the column that has most of the roster's names, or none.
func (v *survey) bestKey(skipped int) int {
	best := none
	for at, c := range v.cells {
		if at == skipped || !v.mayBeKey(at) {
			continue
		}
		// A family that is not known repeats the ID, before it.
		if best == none || c.distinct > v.cells[best].distinct || v.people && at == 1 && c.distinct == v.cells[best].distinct {
			best = at
		}
	}
	return best
}

// repeatsKey reports whether a column has the rows' names again, as IID does after FID.
func (v *survey) repeatsKey(at int, name string, key int) bool {
	return key != none && !v.people && v.cells[at].distinct == v.rows && v.rows > 1 && (table.IsKeyHeading(name) || !v.roster.names.counting())
}
