package table

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

// Aligned is a side file's table, lined up with an axis by the names in its key column. It may
// have them in any order, lack some, and have others. Without a key it goes by position.
type Aligned struct {
	*Records
	Axis names.Axis
	// Variables are the columns that hold values.
	Variables []*Variable
	// Listed marks the places that the rows have had, once they are read.
	Listed []bool
	// Notes say how the file was read.
	Notes []string

	// RefusesGaps makes a missing value the fault of its variable.
	RefusesGaps bool
	// LevelBytes is the memory of all variables' levels. Allow is asked whenever it grows.
	LevelBytes int64
	Allow      func(levelBytes int64) error

	index       *names.Index // nil if the axis has no names
	needsValues bool
	alignment
	// others counts the rows that have none of the axis's names.
	others   input.Incidence
	shuffled bool
}

// An alignment says what the cells of an Aligned table are.
type alignment struct {
	header bool
	// width counts the cells of a row, and rows those below the header.
	width, rows int
	// key is the column that names the rows, and family that of people's families. Either
	// may be none. With byFamily, it takes both to tell people apart.
	key, family int
	byFamily    bool
	// startsLikePeople reports that the rows start as PLINK's do, whoever they are of.
	startsLikePeople bool
}

// Align finds a table's header and key. The index has the axis's names, or is nil, and becomes
// the table's own. With needsValues, a row needs more than a name. The table is returned even
// with an error, so that IsKeyed can say whether that matters.
func Align(records *Records, axis names.Axis, index *names.Index, needsValues bool) (*Aligned, error) {
	t := &Aligned{Records: records, Axis: axis, index: index, needsValues: needsValues}
	err := t.cutAndAlign()
	if t.key == none && index != nil && !axis.People {
		index.Canonicalize()
		err = t.cutAndAlign()
	}
	return t, err
}

func (t *Aligned) cutAndAlign() error {
	var known func(name []byte) bool
	if t.index != nil {
		known = func(name []byte) bool { return t.index.Find(name) != none }
	}
	t.cut(t.Axis.People, known)
	return t.align()
}

// MayHaveKey reports whether a list could have an axis's names beside its items.
func (t *Records) MayHaveKey(axis names.Axis) bool {
	if t.IsArray() || axis.Names == nil {
		return false
	}
	t.cut(axis.People, nil)
	return t.delim != input.WholeLine
}

// IsKeyed reports whether a list has the axis's names beside its items, or is one of people.
// Any other is a plain list, whatever error Align gave, which is passed here.
func (t *Aligned) IsKeyed(alignErr error) bool {
	// The items of one row, or of a column before a closing delimiter, may be names by chance.
	byChance := t.rows == 1 && !t.header && t.Axis.Len > 1 || alignErr == nil && len(t.Variables) == 0
	return t.Axis.People || t.key != none && !byChance
}

// count makes the pass that the header and the key are found from.
func (t *Aligned) count() (*cellCounts, error) {
	blank := cellCounts{index: t.index, people: t.Axis.People, needsValues: t.needsValues}
	counts := blank
	if err := t.Each(counts.add); err != nil || t.HasNames() || !counts.namesAcross() {
		return &counts, err
	}
	if err := t.transpose(); err != nil {
		return nil, err
	}
	t.Notes = append(t.Notes, t.name()+" has the store's names in its first line, and was read the other way round")
	return &blank, t.Each(blank.add)
}

func (t *Aligned) align() error {
	t.alignment, t.Variables = alignment{key: none, family: none}, nil
	counts, err := t.count()
	if err != nil {
		return err
	}
	if counts.first == nil {
		return t.Errorf(0, "found no rows, expected a table; check the step that wrote the file")
	}
	var headings []string
	if t.header = t.hasHeader(counts); t.header {
		headings = counts.headings()
	} else {
		counts.addRow(counts.first)
	}
	if counts.rows == 0 {
		return t.Errorf(0, "found only a header, expected lines below it; check the step that wrote the file")
	}
	t.width, t.rows = len(counts.columns), counts.rows
	if t.header && len(headings) != t.width {
		t.key = counts.bestKey(none) // for IsKeyed
		return t.Errorf(0, "found %d names in the header and %d cells below it, expected as many; correct it, or give Input.Delimiter", len(headings), t.width)
	}
	// R and pandas number the rows of a table that has no names for them.
	numbering := slices.Index(headings, "")
	if numbering != none && (!t.mayNumberRows(numbering) || !counts.columns[numbering].Counts()) {
		numbering = none
	}
	if t.index != nil && t.file.Opt.RowLabels != "no" {
		t.key = counts.bestKey(numbering)
		if t.Axis.People {
			if err := t.findIDs(counts, headings, numbering); err != nil {
				return err
			}
		}
	}
	t.findVariables(counts, headings, numbering)
	return nil
}

func (t *Aligned) hasHeader(v *cellCounts) bool {
	given := t.file.Opt.Header
	oneLineTooMany := given == "" && v.bestKey(none) == none && v.pairs == 0 && v.rows == t.Axis.Len
	return t.HasNames() || oneLineTooMany || v.firstIsHeader(given)
}

// findIDs corrects the key, and finds the column of families.
func (t *Aligned) findIDs(v *cellCounts, headings []string, numbering int) error {
	t.startsLikePeople = t.width > 1 && v.columns[0].words == v.rows || v.doubles == v.rows
	if id := headed(headings, "IID"); id != none {
		t.key = id
	} else if v.pairs > 0 {
		t.key = 1
	}
	t.family = headed(headings, "FID")
	if t.family == none && t.key == 1 && numbering == none && (headings == nil || v.pairs > 0 || v.columns[0].hits == v.columns[1].hits) {
		t.family = 0
	}
	if t.key == none {
		return nil
	}
	ids := v.columns[t.key]
	t.byFamily = t.family != none && (t.index.Paired || ids.hits > ids.distinct && v.pairs > 0)
	if ids.hits == 0 && (!t.byFamily || v.pairs == 0 && t.family == 0 && t.key == 1) {
		return t.unmatched()
	}
	return nil
}

// mayNumberRows reports whether a column without a heading is an index. In text, only the first is.
func (t *Aligned) mayNumberRows(at int) bool { return t.width > 1 && (at == 0 || t.HasNames()) }

func (t *Aligned) findVariables(counts *cellCounts, headings []string, numbering int) {
	opt := &t.file.Opt
	for at, own := range counts.columns {
		v := &Variable{at: at, Words: own.words, Numbers: own.numbers}
		if t.header {
			v.Name = headings[at]
		}
		namesRows := at == t.key || at == t.family || counts.repeatsKey(at, v.Name, t.key) ||
			at == 0 && t.key == none && t.width > 1 && opt.RowLabels == "yes"
		numbersRows := at == numbering || v.Name == "" && t.header && t.mayNumberRows(at) && (opt.RowLabels != "no" || t.key == none)
		empty := v.Name == "" && own.words+own.numbers == 0
		afterClosingDelimiter := empty && (t.header || at == t.width-1 && (at > 1 || !t.Axis.People))
		ignored := slices.Contains(opt.Ignore, v.Name) || slices.Contains(opt.Ignore, strconv.Itoa(at+1))
		if !namesRows && !numbersRows && !afterClosingDelimiter && !ignored && !t.isPedigree(v) {
			t.Variables = append(t.Variables, v)
		}
	}
}

// isPedigree reports whether a column tells of a person's relatives, and is no phenotype.
func (t *Aligned) isPedigree(v *Variable) bool {
	const famColumns = 5 // before the phenotypes of a .fam file
	isFam := strings.EqualFold(filepath.Ext(t.file.Path), ".fam")
	return t.Axis.People && (slices.Contains([]string{"SID", "PAT", "MAT"}, v.Name) || isFam && v.at < famColumns)
}

// CheckVariables refuses a table that has none, or whose rows are plainly not the axis's.
func (t *Aligned) CheckVariables() error {
	if len(t.Variables) == 0 {
		return t.Errorf(0, "found only names, expected columns of values beside them")
	}
	if t.key == none && t.startsLikePeople {
		return t.unmatched()
	}
	return nil
}

// CheckComplete refuses a table that has not listed every place.
func (t *Aligned) CheckComplete(advice string) error {
	place := slices.Index(t.Listed, false)
	switch {
	case place == none:
		return nil
	case t.others.Count > 0:
		return input.Errorf(t.file.Path, "%s has the name %.60q, which the store lacks, and not %.60q; correct it%s", t.name(), t.others.First, t.NameAt(place), advice)
	}
	return t.Errorf(0, "found some of the store's names, but not %.60q; add it%s", t.NameAt(place), advice)
}

// NameAt returns the name of a place, for a message.
func (t *Aligned) NameAt(place int) string {
	if t.index == nil {
		return ""
	}
	return string(t.index.At(place))
}

func (t *Aligned) name() string { return input.Name(t.file.Path) }

// unmatched is the error for a table that can be lined up in no way.
func (t *Aligned) unmatched() error {
	switch {
	case t.index == nil:
		return t.Errorf(0, "found %d rows, expected %d, since there are no names to match them by; Input.Header says whether it has a header", t.rows, t.Axis.Len)
	case t.index.Paired:
		return t.Errorf(0, "found none of the people, such as %.60q; their IIDs repeat across families, so the first two columns must be FID and IID", t.NameAt(0))
	}
	return t.Errorf(0, "found none of the names of the %d %s, such as %.60q, in any column; correct them, or give a line for each in order, without names", t.Axis.Len, t.Axis.Noun(), t.NameAt(0))
}
