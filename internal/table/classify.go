package table

import (
	"maps"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// This file decides which of a table's columns hold categories, and which names its rows.

const (
	// A column is nearly all distinct from this share on. The first needs only mostlyDistinct,
	// since that is where names usually stand.
	nearlyDistinct, mostlyDistinct = 0.9, 0.75
	// The first rows settle that the first of wideTable columns holds names, since more cost much.
	wideTable = 1000
	// Fewer cells than leastNames may all differ by chance, and fewer than leastCounted count by chance.
	leastNames, leastCounted = 5, 3
)

// Side files look for expected names by the same measures.
const (
	// LeastShuffled whole numbers are not the rows' numbers in another order by chance.
	LeastShuffled = 8
	// The names are looked for in the first KeyColumns, and in the last.
	KeyColumns = 32
)

// keyHeading matches what people call a column of row numbers.
var keyHeading = input.Pattern(`^(?i:row[ ._]?(names?|num(ber)?|no|id)?s?|[fi]?id|index|idx|obs(ervation)?|case|record|sample|instant|order|` +
	`((s|sr|sl|serial)[ ._]*)?(no|nr)\.?|#|(\pL+[ ._])+id)$|^\p{Lu}?\p{Ll}+(Id|ID)$`)

// savedIndex matches what R and pandas call an index that they have read back as a column.
var savedIndex = input.Pattern(`^(Unnamed: 0(\.\d)?|\.\.\.1)$`)

// IsKeyHeading reports whether a column of this name is likely to tell rows apart.
func IsKeyHeading(name string) bool {
	const longest = 24
	// The test of the last letter spares most names of a wide table the pattern.
	return name != "" && len(name) <= longest && strings.ContainsAny(name[len(name)-1:], "dDsSeEwWxXoOrRmMnNtT.#") && keyHeading().MatchString(name)
}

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

// mayName reports whether the rows' names are to be looked for. New rows without a header
// must have just the model's columns.
func (c *classifier) mayName() bool {
	return c.Opt.RowLabels != "no" && c.width > 1 && (c.named || c.Opt.Categories == nil)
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
		searched := c.Opt.Recognise != nil && (index < KeyColumns || index == c.width-1)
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
	if index < KeyColumns && savedIndex().Match(name) && c.declared(index).kind <= numeric {
		c.saved[index], c.profiles[index] = true, newProfile()
	}
	if IsKeyHeading(string(name)) && c.declared(index).kind <= numeric {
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

// findExpectedNames looks for the column that has the names which the caller expects.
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
		byChance := p.words == 0 && expected.Counting && !c.keyed[index] && (p.counts || p.counted < LeastShuffled)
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
	areNames := func() bool { return c.profiles[0].distinct() >= nearlyDistinct && c.looksLikeNames(0) }
	if !c.Opt.Expand || !areNames() || c.width > wideTable || IsKeyHeading(c.nameOf(0)) {
		return !c.Opt.Expand || areNames(), nil
	}
	c.profiles[0] = newProfile()
	err := c.fill(map[int]*profile{0: c.profiles[0]}, MostLevels+1)
	return areNames(), err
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

// looksLikeNames reports whether a column tells the rows apart, by its text or by counting them.
func (c *classifier) looksLikeNames(index int) bool {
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
		case !c.looksLikeNames(index):
		case c.names < 0:
			if err := c.checkDelimiters(index); err != nil {
				return err
			}
			c.name(index, c.textAdvice(index))
		case c.Opt.Expand && !c.unwanted[index]:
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
