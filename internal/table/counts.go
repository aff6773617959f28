package table

import (
	"bytes"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

// cellCounts are what one pass tells of a side file's table, held against an index.
type cellCounts struct {
	index               *names.Index // nil if there are no names
	people, needsValues bool
	// first is the first row, which may be a header. All counts are of the others.
	first   []input.Cell
	rows    int
	columns []columnCounts
	// pairs counts the rows whose first two cells are a person's family and ID, and doubles
	// those that start like a person without a family.
	pairs, doubles int
}

type columnCounts struct {
	words, numbers int
	// hits counts the cells that are names of the index, and distinct the different ones.
	hits, distinct int
	seen           names.Set
	names.Counter
}

func (v *cellCounts) add(_ int, cells []input.Cell) error {
	if v.first == nil {
		v.first = input.CloneCells(cells)
	} else {
		v.addRow(cells)
	}
	return nil
}

func (v *cellCounts) addRow(cells []input.Cell) {
	if v.columns == nil {
		v.columns = make([]columnCounts, len(cells))
	}
	v.rows++
	for at, cell := range cells[:min(len(cells), len(v.columns))] {
		c := &v.columns[at]
		if cell.Word() {
			c.words++
		} else if !cell.Missing() {
			c.numbers++
		}
		c.Add(cell.Text)
		if v.index != nil && mayHoldKey(at, len(cells)) {
			c.hit(v.index.Find(cell.Text))
		}
	}
	v.addPerson(cells)
}

func (c *columnCounts) hit(place int) {
	if place == none {
		return
	}
	if !c.seen.Has(place) {
		c.distinct++
	}
	c.seen.Add(place)
	c.hits++
}

// headings returns the first row as a header.
func (v *cellCounts) headings() (headings []string) {
	if len(v.first) == len(v.columns)-1 { // R gives the rows' names no heading
		headings = append(headings, "")
	}
	for _, cell := range v.first {
		headings = append(headings, heading(cell))
	}
	return headings
}

// heading returns the name of a column, without the mark that starts PLINK's headers.
func heading(cell input.Cell) string {
	return strings.TrimSpace(strings.TrimPrefix(string(cell.Text), "#"))
}

const (
	// leastShuffled whole numbers are not the rows' numbers in another order by chance.
	leastShuffled = 8
	// keyColumns come first, and are searched for known names. More would cost much.
	keyColumns = 32
)

// mayHoldKey reports whether a column is searched for known names.
func mayHoldKey(at, width int) bool { return at < keyColumns || at == width-1 }

// none is the place of a name that an index lacks, and the number of a column that a file does.
const none = names.None

func (v *cellCounts) addPerson(cells []input.Cell) {
	if v.isPerson(cells) {
		v.pairs++
	}
	if len(cells) > 2 && (bytes.Equal(cells[0].Text, cells[1].Text) || string(cells[0].Text) == names.NoFamily) {
		v.doubles++
	}
}

// isPerson reports whether a row starts with the family and the ID of one in the index.
func (v *cellCounts) isPerson(cells []input.Cell) bool {
	return v.people && v.index != nil && len(cells) > 1 && v.index.FindPerson(cells[0].Text, cells[1].Text) != none
}
