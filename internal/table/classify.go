package table

import (
	"maps"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// This file decides which of a table's columns hold categories.

// A classifier holds what is known of the columns that may not be numbers.
type classifier struct {
	*Table
	found    roles
	profiles map[int]*profile
	// keyed marks the columns with a keyHeading, saved those with a savedIndex, and unwanted those
	// that Options.Only refuses.
	keyed, saved, unwanted map[int]bool
	// names is the column that names the rows, or −1.
	names int
}

func (t *Table) classify(found roles) error {
	c := &classifier{Table: t, found: found, names: -1}
	if found[0] != nil && found[0].Role == NameColumn {
		c.names, c.Keyed = 0, !t.declared(0).index
	}
	for _, step := range []func() error{c.sample, c.findExpectedNames, c.findFirstNames, c.profileAllRows, c.findOtherNames, c.settleCategories} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// sample profiles the first rows of the columns that may hold anything but measurements.
func (c *classifier) sample() error {
	const hasWord, hasNumber = 1, 2
	seen := make([]uint8, c.width)
	open := func(index int) bool { return c.found[index] == nil && c.declared(index).kind == untyped }
	_, err := c.each(&Pass{most: c.sampleRows, Wants: func(index int) (bool, bool) { return open(index), false }, Cell: func(_, index int, cell input.Cell) error {
		if cell.Word() {
			seen[index] |= hasWord
		} else if !cell.Missing() {
			seen[index] |= hasNumber
		}
		return nil
	}})
	c.profiles, c.keyed, c.saved, c.unwanted = map[int]*profile{}, map[int]bool{}, map[int]bool{}, map[int]bool{}
	for index, marks := range seen {
		d := c.declared(index)
		blank := marks == 0 && c.Opt.KeepMissing && c.Opt.Expand
		searched := c.Opt.Recognise != nil && mayHoldKey(index, c.width)
		if c.found[index] == nil && (d.kind == nominal || d.kind == untyped && (marks&hasWord != 0 || blank) || d.kind <= numeric && (searched || d.index)) {
			c.profiles[index] = newProfile()
		}
	}
	if err == nil {
		err = c.eachName(c.heedName)
	}
	if err != nil {
		return err
	}
	return c.fill(c.profiles, c.sampleRows)
}

func (c *classifier) heedName(index int, name []byte) error {
	if c.found[index] != nil {
		return nil
	}
	if index < keyColumns && savedIndex().Match(name) && c.declared(index).kind <= numeric {
		c.saved[index], c.profiles[index] = true, newProfile()
	}
	if isKeyHeading(string(name)) && c.declared(index).kind <= numeric {
		c.keyed[index], c.profiles[index] = true, newProfile()
	}
	if c.profiles[index] != nil && c.Opt.Only != nil {
		c.unwanted[index] = !c.Opt.Only(string(name))
	}
	return nil
}

// fill makes a pass that feeds some profiles.
func (c *classifier) fill(profiles map[int]*profile, most int) error {
	if len(profiles) == 0 {
		return nil
	}
	spare := c.Opt.Share(input.VocabularyShare)
	_, err := c.each(&Pass{most: most, Wants: func(index int) (bool, bool) { return profiles[index] != nil, false }, Cell: func(_, index int, cell input.Cell) error {
		p := profiles[index]
		if p == nil {
			return nil
		}
		spare += p.bytes
		p.add(cell)
		if p.overflowed() && (p.distinct() < mostlyDistinct || c.found[index] != nil) && (p.isText() || c.found[index] != nil) {
			return c.tooManyLevels(index)
		}
		if spare -= p.bytes; spare < 0 {
			return c.makeRoom(profiles, &spare)
		}
		return nil
	}})
	return err
}

// makeRoom gives up the texts of the columns that are most like names.
func (c *classifier) makeRoom(profiles map[int]*profile, spare *int) error {
	for _, p := range profiles {
		if !p.hashed && p.distinct() >= mostlyDistinct {
			*spare += p.bytes
			p.shrink()
			*spare -= p.bytes
		}
	}
	if *spare < 0 {
		return c.levelsTooLarge()
	}
	return nil
}

func (c *classifier) levelsTooLarge() error {
	return c.Errorf(0, "the levels of its columns of text take more than %d bytes; leave some out with Input.Ignore, or %w", c.Opt.Share(input.VocabularyShare), input.ErrMemory)
}

func (c *classifier) tooManyLevels(index int) error {
	return c.Errorf(0, "%s has more than %d different values, which is the limit for a category; leave it out with Input.Ignore, or name it with IngestOptions.Text if it holds documents", c.Label(index), MostLevels)
}

// open returns the profiled columns that have no role yet, in order.
func (c *classifier) open() []int {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.profiles)), func(index int) bool { return c.found[index] != nil })
}

// twoDelimiters matches the numbers that are left in one cell when a line has commas and spaces.
var twoDelimiters = input.Pattern(`^[-+]?\d*\.?\d+(e[-+]?\d+)?(, ?| )[-+]?\d*\.\d+(e[-+]?\d+)?( .*)?$|^[-+]?\d*\.\d+,[-+]?\d+$`)

func (c *classifier) checkDelimiters(index int) error {
	if first := c.profiles[index].first; c.Format == input.CSV && c.Opt.Delimiter == "" && twoDelimiters().MatchString(first) {
		return c.Errorf(c.headerLine, "found %s in one cell, so the numbers are divided by both commas and spaces, expected one delimiter; replace the commas, or name one with Input.Delimiter", input.Quote(first))
	}
	return nil
}

// profileAllRows profiles all rows of the columns that may be categories.
func (c *classifier) profileAllRows() error {
	whole := map[int]*profile{}
	for index, s := range c.found {
		if s.Role == CategoryColumn && s.levels == nil {
			whole[index] = newProfile()
		}
	}
	for _, index := range c.open() {
		p := c.profiles[index]
		if c.Opt.Expand && c.declared(index).kind == nominal {
			c.found.set(index, CategoryColumn)
		}
		if c.Opt.Expand && (c.found[index] != nil || p.isText() || p.words+p.numbers == 0) {
			whole[index] = newProfile()
		}
	}
	maps.Copy(c.profiles, whole)
	return c.fill(whole, 0)
}

// categoriesShown fit in a note.
const categoriesShown = 8

func (c *classifier) settleCategories() error {
	var guessed []string
	for _, index := range slices.Sorted(maps.Keys(c.profiles)) {
		p := c.profiles[index]
		if c.Opt.Expand && c.found[index] == nil && p.isText() {
			c.found.set(index, CategoryColumn)
			if len(guessed) < categoriesShown {
				guessed = append(guessed, c.Label(index)+" with "+input.Plural(len(p.levels), "level", "levels"))
			}
		}
		switch s := c.found[index]; {
		case s == nil || s.Role != CategoryColumn:
		case p.overflowed():
			return c.tooManyLevels(index)
		case p.hashed:
			return c.levelsTooLarge()
		default:
			s.levels = p.sortedLevels()
			if a, b, found := caseTwins(s.levels); found {
				c.Notef("took %s and %s in %s for two levels; spell them alike if they are one", input.Quote(a), input.Quote(b), c.Label(index))
			}
		}
	}
	if guessed != nil {
		c.Notef("took text for categories, and gave each level a feature: %s; pass Input.Ignore to leave a column out, or Input.RowLabels=yes if the first names the rows", strings.Join(guessed, ", "))
	}
	return nil
}
