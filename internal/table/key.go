package table

import (
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// This file finds a table's key: the column that names its rows. In a file of features it is
// told from the first rows, by names that are expected or by cells that all differ. In an
// aligned table it is the column that has most of the axis's names.

// keyHeading matches what people call a column of row numbers.
var keyHeading = input.Pattern(`^(?i:row[ ._]?(names?|num(ber)?|no|id)?s?|[fi]?id|index|idx|obs(ervation)?|case|record|sample|instant|order|` +
	`((s|sr|sl|serial)[ ._]*)?(no|nr)\.?|#|(\pL+[ ._])+id)$|^\p{Lu}?\p{Ll}+(Id|ID)$`)

// savedIndex matches what R and pandas call an index that they have read back as a column.
var savedIndex = input.Pattern(`^(Unnamed: 0(\.\d)?|\.\.\.1)$`)

// isKeyHeading reports whether a column of this name is likely to tell rows apart.
func isKeyHeading(name string) bool {
	const longest = 24
	// The test of the last letter spares most names of a wide table the pattern.
	return name != "" && len(name) <= longest && strings.ContainsAny(name[len(name)-1:], "dDsSeEwWxXoOrRmMnNtT.#") && keyHeading().MatchString(name)
}

// mayName reports whether the rows' names are to be looked for. New rows without a header
// must have just the model's columns.
func (c *classifier) mayName() bool {
	return c.Opt.RowLabels != "no" && c.width > 1 && (c.named || c.Opt.Categories == nil)
}

// isRowCount reports whether a column is the numbers that R and pandas give to rows without names.
func (c *classifier) isRowCount(index int) bool {
	p := c.profiles[index]
	return c.declared(index).index && p.words == 0 || c.saved[index] && p.counts && !c.isWanted(index)
}

func (c *classifier) name(index int, advice string) {
	c.found.set(index, NameColumn)
	c.names, c.Keyed = index, !c.declared(index).index
	if index == 0 {
		c.Notef("took the first column for row names; pass Input.RowLabels=no if it holds data%s", advice)
	} else {
		c.Notef("took %s for row names; pass Input.RowLabels=no if it holds data%s", c.Label(index), advice)
	}
}

// findExpectedNames searches for the column that has the names which the caller expects.
func (c *classifier) findExpectedNames() error {
	if c.Opt.Recognise == nil || c.names >= 0 || !c.mayName() {
		return nil
	}
	cells := map[string]bool{}
	for _, p := range c.profiles {
		for level := range p.levels {
			cells[level] = false
		}
	}
	expected, err := c.Opt.Recognise(cells)
	for _, index := range c.open() {
		p, known := c.profiles[index], 0
		for level := range p.levels {
			if cells[level] {
				known++
			}
		}
		byChance := p.words == 0 && expected.Counting && !c.keyed[index] && (p.counts || p.counted < leastShuffled)
		share := float64(known) / float64(max(p.counted, 1))
		switch {
		case err != nil || expected.InHeader || known < 2 || byChance || c.isRowCount(index):
		case c.names < 0 && (share >= nearlyDistinct || share > 0.5 && !expected.Counting):
			c.name(index, "") // if some are wrong, that is an error
		case c.names >= 0 && share == 1 && (c.keyed[index] || !expected.Counting):
			c.found.set(index, IgnoredColumn)
			c.Notef("left out %s, which names the rows again", c.Label(index))
		}
	}
	return err
}

// textAdvice follows a note on row names that might be something else.
func (c *classifier) textAdvice(index int) string {
	if c.Opt.Expand && strings.Contains(c.profiles[index].first, " ") {
		return option.Sprintf(", or IngestOptions.Text=%d if it holds documents", index+1)
	}
	return ""
}

// findFirstNames settles the usual case without reading the whole table.
func (c *classifier) findFirstNames() error {
	for _, index := range c.open() {
		p := c.profiles[index]
		hasWords := p.words > p.numbers+p.vague
		switch {
		case c.names >= 0 || !c.mayName():
		case hasWords && c.declared(index).index:
			c.name(index, "")
		case hasWords && index == 0 && c.declared(0).kind == untyped:
			if are, err := c.firstAreNames(); err != nil {
				return err
			} else if !are {
				continue
			}
			if err := c.checkDelimiters(index); err != nil {
				return err
			}
			c.name(index, c.textAdvice(index))
		}
	}
	return nil
}

// firstAreNames reports whether the words of the first column are, beyond doubt. A category
// may go through all its levels before one comes again.
func (c *classifier) firstAreNames() (bool, error) {
	areNames := func() bool { return c.profiles[0].distinct() >= nearlyDistinct && c.tellsRowsApart(0) }
	if !c.Opt.Expand || !areNames() || c.width > wideTable || isKeyHeading(c.nameOf(0)) {
		return !c.Opt.Expand || areNames(), nil
	}
	c.profiles[0] = newProfile()
	err := c.fill(map[int]*profile{0: c.profiles[0]}, MostLevels+1)
	return areNames(), err
}

// tellsRowsApart reports whether a column tells the rows apart, by its text or by counting them.
func (c *classifier) tellsRowsApart(index int) bool {
	p := c.profiles[index]
	switch {
	case !p.isText():
		return c.keyed[index] && p.counts && p.numbers >= leastCounted && !c.isWanted(index)
	case index == 0:
		return p.distinct() >= mostlyDistinct && p.missing < p.words
	case c.Opt.Categories != nil: // they are all known, so other text is none
		return p.distinct() >= nearlyDistinct && !c.isWanted(index)
	}
	return p.distinct() >= nearlyDistinct && p.counted >= leastNames && p.missing < p.words
}

// isWanted reports whether the caller has asked for a column by its name.
func (c *classifier) isWanted(index int) bool {
	if c.Opt.Recognise == nil {
		return false
	}
	cells := map[string]bool{c.nameOf(index): false}
	_, _ = c.Opt.Recognise(cells) // it has worked before, or its failure is still to come
	return cells[c.nameOf(index)]
}

func (c *classifier) findOtherNames() error {
	if !c.mayName() {
		return nil
	}
	for _, index := range c.open() {
		switch {
		case !c.tellsRowsApart(index):
		case c.names < 0:
			if err := c.checkDelimiters(index); err != nil {
				return err
			}
			c.name(index, c.textAdvice(index))
		case c.Opt.Expand && (c.Opt.Only == nil || c.Opt.Only(c.nameOf(index))):
			return c.Errorf(c.headerLine, "%s has a different value in nearly every row, and %s names the rows already; leave one out with Input.Ignore, or name it with IngestOptions.Text if it holds documents, or with IngestOptions.Categorical",
				c.Label(index), c.Label(c.names))
		}
	}
	for _, index := range c.open() {
		switch {
		case !c.isRowCount(index):
		case c.names < 0:
			c.name(index, "")
		default:
			c.found.set(index, IgnoredColumn)
			c.Notef("left out %s, which only numbers the rows", c.Label(index))
		}
	}
	return nil
}

// bestKey returns the column that has most of the index's names, or none.
func (v *cellCounts) bestKey(skipped int) int {
	best := none
	for at, c := range v.columns {
		if at == skipped || !v.mayBeKey(at) {
			continue
		}
		// A family that is not known repeats the ID, before it.
		if best == none || c.distinct > v.columns[best].distinct || v.people && at == 1 && c.distinct == v.columns[best].distinct {
			best = at
		}
	}
	return best
}

// mayBeKey reports whether a column has names. One of values may hit some by chance, but then
// hits the same ones again and again.
func (v *cellCounts) mayBeKey(at int) bool {
	c, alone := &v.columns[at], len(v.columns) == 1
	switch {
	case c.distinct == 0 || alone && v.needsValues:
		return false
	case v.people || c.words > c.numbers:
		return 2*c.distinct > c.hits || v.index.Repeats() || alone
	case c.Counts() && !alone && at < len(v.first) && v.first[at].Word() && !isKeyHeading(heading(v.first[at])) && v.index.Counting():
		return false // it is as likely a time or a dose, and the order is the same either way
	case !alone && c.distinct > 1 && 2*c.distinct > v.rows && (c.distinct >= leastShuffled || at == 0 && len(v.columns) == 2 || !v.index.Counting()):
		return true // if some are wrong, that is an error
	}
	return (c.distinct == c.hits || v.index.Repeats() || alone) && float64(c.hits) >= nearlyDistinct*float64(min(v.rows, v.index.Len()))
}

// namesAcross reports whether the first row has the index's names, and no column does.
func (v *cellCounts) namesAcross() bool {
	if v.index == nil || v.rows == 0 || len(v.first) < v.index.Len() {
		return false
	}
	var across columnCounts
	for _, cell := range v.first {
		across.hit(v.index.Find(cell.Text))
	}
	key := v.bestKey(none)
	betterThanKey := key == none || v.columns[key].distinct < across.distinct-1 || v.rows == 1
	return across.distinct == v.index.Len() && across.distinct > 1 && v.rows < across.distinct && betterThanKey
}

// repeatsKey reports whether a column has the rows' names again, as IID does after FID.
func (v *cellCounts) repeatsKey(at int, name string, key int) bool {
	return key != none && !v.people && v.columns[at].distinct == v.rows && v.rows > 1 && (isKeyHeading(name) || !v.index.Counting())
}

// twoDelimiters matches the numbers that are left in one cell when a line has commas and spaces.
var twoDelimiters = input.Pattern(`^[-+]?\d*\.?\d+(e[-+]?\d+)?(, ?| )[-+]?\d*\.\d+(e[-+]?\d+)?( .*)?$|^[-+]?\d*\.\d+,[-+]?\d+$`)

func (c *classifier) checkDelimiters(index int) error {
	if first := c.profiles[index].first; c.Format == input.CSV && c.Opt.Delimiter == "" && twoDelimiters().MatchString(first) {
		return c.Errorf(c.headerLine, "found %s in one cell, so the numbers are divided by both commas and spaces, expected one delimiter; replace the commas, or name one with Input.Delimiter", input.Quote(first))
	}
	return nil
}
