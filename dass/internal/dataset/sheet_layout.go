package dataset

import (
	"bytes"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/matrix"
)

// A sheetLayout says what the cells of a sheet are.
type sheetLayout struct {
	header bool
	// width counts the cells of a row, and rows those below the header.
	width, rows int
	// key is the column that names the rows, and family that of people's families. Either
	// may be none. With byFamily, it takes both to tell people apart.
	key, family int
	byFamily    bool
	columns     []*sheetColumn
	// hasStrangers reports that the rows start as PLINK's do, whoever they are of.
	hasStrangers bool
}

// A survey is what one pass tells of a sheet, by holding it against the roster.
type survey struct {
	roster *roster
	people bool
	// first is the first row, which may be a header. All counts are of the others.
	first []matrix.Cell
	rows  int
	cells []cellCounts
	// pairs counts the rows whose first two cells are a person's family and ID.
	pairs int
	// doubles counts those whose first two cells are the same, or that start with no family.
	doubles int
	// counting reports that the first column counts the rows, from 0 or from 1.
	counting [2]bool
}

// cellCounts are those of one column.
type cellCounts struct {
	words, numbers int
	// hits counts the cells that are names of the roster, and distinct the different ones.
	hits, distinct int
	seen           []uint64
}

// Names are looked for in the first mostKeyColumns, and in the last.
const mostKeyColumns = 32

func (v *survey) add(_ int, cells []matrix.Cell) error {
	if v.first == nil {
		v.first = matrix.CloneCells(cells)
		return nil
	}
	for from := range v.counting {
		v.counting[from] = (v.rows == 0 || v.counting[from]) && string(cells[0].Text) == strconv.Itoa(from+v.rows)
	}
	v.count(cells)
	return nil
}

func (v *survey) count(cells []matrix.Cell) {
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
		if v.roster != nil && (at < mostKeyColumns || at == len(cells)-1) {
			c.hit(v.roster.find(cell.Text), v.roster.names.len())
		}
	}
	if v.isPair(cells) {
		v.pairs++
	}
	if len(cells) > 2 && (bytes.Equal(cells[0].Text, cells[1].Text) || bytes.Equal(cells[0].Text, noFamily)) {
		v.doubles++
	}
}

func (v *survey) isPair(cells []matrix.Cell) bool {
	return v.people && v.roster != nil && len(cells) > 1 && v.roster.findPerson(cells[0].Text, cells[1].Text) != none
}

func (c *cellCounts) hit(place, places int) {
	if place == none {
		return
	}
	if c.seen == nil {
		c.seen = make([]uint64, places/64+1)
	}
	word, bit := &c.seen[place/64], uint64(1)<<(place%64)
	if *word&bit == 0 {
		c.distinct++
	}
	*word |= bit
	c.hits++
}

// heading returns the name of a column, without the mark that starts PLINK's headers.
func heading(cell matrix.Cell) string {
	return strings.TrimSpace(strings.TrimPrefix(string(cell.Text), "#"))
}

func headed(names []string, name string) int {
	return slices.IndexFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
}

// hasHeader reports whether the first row is one.
func (v *survey) hasHeader(given string) bool {
	first := v.first
	switch {
	case given != "":
		return given == "yes"
	case len(first) == len(v.cells)-1, len(first[0].Text) == 0 && len(first) > 1: // as R and pandas write
		return true
	case v.people && (bytes.HasPrefix(first[0].Text, []byte{'#'}) || headed([]string{"FID", "IID"}, heading(first[0])) != none):
		return true
	case v.isPair(first):
		return false
	}
	key := v.bestKey(none)
	if key != none && key < len(first) && v.roster.find(first[key].Text) != none {
		return false
	}
	textual := false
	for at, cell := range first[:min(len(first), len(v.cells))] {
		if cell.Word() && v.cells[at].numbers > v.cells[at].words {
			return true
		}
		textual = textual || cell.Word() && at != key && !(v.people && at < key)
	}
	// Above columns of text, a row that is not one of ours is of no use but as a header.
	return key != none && textual
}

// bestKey returns the column that has most of the roster's names, or none. A column of
// values may hit some by chance, but then hits the same ones again and again.
func (v *survey) bestKey(skipped int) int {
	best := none
	for at, c := range v.cells {
		if at == skipped || c.distinct == 0 || 2*c.distinct <= c.hits && !v.roster.repeats {
			continue
		}
		// A family that is not known repeats the ID, before it.
		if best == none || c.distinct > v.cells[best].distinct || v.people && at == 1 && c.distinct == v.cells[best].distinct {
			best = at
		}
	}
	return best
}

func (s *sheet) findLayout() error {
	v := &survey{roster: s.roster, people: s.axis.People}
	if err := s.records.Each(v.add); err != nil {
		return err
	}
	if v.first == nil {
		return s.records.Errorf(0, "found no rows, expected a table; check the step that wrote the file")
	}
	s.header = v.hasHeader(s.in.Header)
	if s.in.Header == "" && v.bestKey(none) == none && v.pairs == 0 && v.rows == s.axis.Len {
		s.header = true // there is one line too many for anything else
	}
	var names []string
	if s.header {
		names = v.headings()
	} else {
		v.count(v.first)
	}
	if v.rows == 0 {
		return s.records.Errorf(0, "found only a header, expected lines below it; check the step that wrote the file")
	}
	s.width, s.rows = len(v.cells), v.rows
	if s.header && len(names) != s.width {
		return s.records.Errorf(0, "found %d names in the header and %d cells below it, expected as many; correct it, or give Input.Delimiter", len(names), s.width)
	}
	index := none
	if s.header && names[0] == "" && (v.counting[0] || v.counting[1]) {
		index = 0 // R and pandas number the rows of a table that has no names for them
	}
	if err := s.findKeys(v, names, index); err != nil {
		return err
	}
	s.listColumns(v, names, index)
	return nil
}

func (v *survey) headings() (names []string) {
	if len(v.first) == len(v.cells)-1 { // R gives the rows' names no heading
		names = append(names, "")
	}
	for _, cell := range v.first {
		names = append(names, heading(cell))
	}
	return names
}

func (s *sheet) findKeys(v *survey, names []string, index int) error {
	s.key, s.family = none, none
	if s.roster == nil || s.in.RowLabels == "no" {
		return nil
	}
	s.key = v.bestKey(index)
	if !s.axis.People {
		return nil
	}
	s.hasStrangers = s.width > 1 && v.cells[0].words == v.rows || v.doubles == v.rows
	id := headed(names, "IID")
	if id != none {
		s.key = id
	} else if v.pairs > 0 {
		s.key = 1
	}
	s.family = headed(names, "FID")
	if s.family == none && s.key == 1 && index == none && (names == nil || v.pairs > 0 || v.cells[0].hits == v.cells[1].hits) {
		s.family = 0
	}
	if s.key == none {
		return nil
	}
	ids := v.cells[s.key]
	s.byFamily = s.family != none && (s.roster.paired || ids.hits > ids.distinct && v.pairs > 0)
	if ids.hits == 0 && (!s.byFamily || v.pairs == 0 && s.family == 0 && s.key == 1) {
		return s.unmatched()
	}
	return nil
}

// famColumns come before the phenotypes of a .fam file.
const famColumns = 5

// listColumns finds those that hold values.
func (s *sheet) listColumns(v *survey, names []string, index int) {
	extension := strings.ToLower(filepath.Ext(s.path))
	for at, counts := range v.cells {
		c := &sheetColumn{at: at, words: counts.words, numbers: counts.numbers}
		if s.header {
			c.name = names[at]
		}
		skipped := at == s.key || at == s.family || at == index ||
			c.name == "" && counts.words+counts.numbers == 0 && s.header || // after a closing delimiter
			at == 0 && s.key == none && s.width > 1 && (s.in.RowLabels == "yes" || s.header && c.name == "") ||
			slices.Contains(s.in.Ignore, c.name) || slices.Contains(s.in.Ignore, strconv.Itoa(at+1))
		pedigree := slices.Contains([]string{"SID", "PAT", "MAT"}, c.name) || extension == ".fam" && at < famColumns
		if !skipped && !(s.axis.People && pedigree) {
			s.columns = append(s.columns, c)
		}
	}
}
