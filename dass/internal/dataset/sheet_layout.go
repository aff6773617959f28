package dataset

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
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

func (s *sheet) survey() (*survey, error) {
	blank := survey{roster: s.roster, people: s.axis.People, values: s.needsValues}
	v := blank
	if err := s.records.Each(v.add); err != nil || s.records.HasNames() || !v.namesAcross() {
		return &v, err
	}
	if err := s.records.Transpose(); err != nil {
		return nil, err
	}
	s.notes = append(s.notes, input.Name(s.path)+" has the store's names in its first line, and was read the other way round")
	return &blank, s.records.Each(blank.add)
}

func (s *sheet) findLayout() error {
	v, err := s.survey()
	if err != nil {
		return err
	}
	if v.first == nil {
		return s.records.Errorf(0, "found no rows, expected a table; check the step that wrote the file")
	}
	s.header = s.records.HasNames() || v.hasHeader(s.in.Header)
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
	s.width, s.rows, s.key = len(v.cells), v.rows, v.bestKey(none)
	if s.header && len(names) != s.width {
		return s.records.Errorf(0, "found %d names in the header and %d cells below it, expected as many; correct it, or give Input.Delimiter", len(names), s.width)
	}
	// R and pandas number the rows of a table that has no names for them.
	index := slices.Index(names, "")
	if index != none && (!s.isIndex(index) || !v.cells[index].counts()) {
		index = none
	}
	if err := s.findKeys(v, names, index); err != nil {
		return err
	}
	s.listColumns(v, names, index)
	return nil
}

// isIndex reports whether a column without a heading is an index. In text, only the first is.
func (s *sheet) isIndex(at int) bool { return s.width > 1 && (at == 0 || s.records.HasNames()) }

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
		namesRows := at == s.key || at == s.family || v.repeatsKey(at, c.name, s.key) ||
			at == 0 && s.key == none && s.width > 1 && s.in.RowLabels == "yes"
		numbersRows := at == index || c.name == "" && s.header && s.isIndex(at) && (s.in.RowLabels != "no" || s.key == none)
		empty := c.name == "" && counts.words+counts.numbers == 0
		afterClosingDelimiter := empty && (s.header || at == s.width-1 && (at > 1 || !s.axis.People))
		ignored := slices.Contains(s.in.Ignore, c.name) || slices.Contains(s.in.Ignore, strconv.Itoa(at+1))
		skipped := namesRows || numbersRows || afterClosingDelimiter || ignored
		pedigree := slices.Contains([]string{"SID", "PAT", "MAT"}, c.name) || extension == ".fam" && at < famColumns
		if !skipped && (!s.axis.People || !pedigree) {
			s.columns = append(s.columns, c)
		}
	}
}
