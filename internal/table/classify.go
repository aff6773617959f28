package table

import (
	"maps"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// This file decides which of a table's columns hold categories.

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
	c.profiles, c.keyed, c.saved = map[int]*profile{}, map[int]bool{}, map[int]bool{}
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
