package table

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

// MostLevels is how many a category may have. More are names or documents.
const MostLevels = 10_000

// A profile is what a pass has seen of one column.
type profile struct {
	// These count its cells. A vague one is a word that may stand in for a number, as None does.
	words, vague, numbers, missing int
	// fractions counts the numbers that are not whole, and firstAgain the words that are the first.
	fractions, firstAgain int
	// levels has the different texts among the first counted cells, until they are too many.
	// With hashed, memory was short, and it has their hashes instead.
	levels  map[string]struct{}
	counted int
	hashed  bool
	bytes   int
	// first is the first word.
	first string
	// counts reports that the cells are whole numbers, each one more than the last.
	counts bool
	last   float64
}

// perLevel is a text's place in a map that grows.
const perLevel = 48

func newProfile() *profile { return &profile{levels: map[string]struct{}{}, counts: true} }

var levelSeed = maphash.MakeSeed()

func hashedLevel(text []byte) []byte {
	return binary.LittleEndian.AppendUint64(nil, maphash.Bytes(levelSeed, text))
}

func (p *profile) add(c input.Cell) {
	if c.Missing() {
		p.counts, p.missing = false, p.missing+1
		return
	}
	value, _, isNumber := input.AnyNumber(c.Text)
	p.counts = p.counts && isNumber && value == math.Trunc(value) && (p.numbers == 0 || value == p.last+1)
	switch {
	case isNumber || input.IsGrouped(c.Text):
		p.numbers, p.last = p.numbers+1, value
		if value != math.Trunc(value) {
			p.fractions++
		}
	case input.StandsIn(c.Text):
		p.vague++
	default:
		if p.words++; p.words == 1 {
			p.first = string(c.Text[:min(len(c.Text), input.HeadSize)])
		}
		if p.first == string(c.Text) {
			p.firstAgain++
		}
	}
	if p.overflowed() {
		return
	}
	level := levelText(c.Text)
	if p.hashed {
		level = hashedLevel(level)
	}
	p.counted++
	if _, known := p.levels[string(level)]; !known {
		p.levels[string(level)] = struct{}{}
		p.bytes += len(level) + perLevel
	}
}

func (p *profile) overflowed() bool { return len(p.levels) > MostLevels }

// shrink keeps only the hashes of the levels.
func (p *profile) shrink() {
	hashes := make(map[string]struct{}, len(p.levels))
	for level := range p.levels {
		hashes[string(hashedLevel([]byte(level)))] = struct{}{}
	}
	p.levels, p.hashed, p.bytes = hashes, true, len(hashes)*(8+perLevel)
}

// distinct returns the share of the cells that differ from all before them.
func (p *profile) distinct() float64 { return float64(len(p.levels)) / float64(max(p.counted, 1)) }

var (
	// money matches a number with a currency or a percent sign, or in an accountant's brackets.
	money = input.Pattern(`^[-+(]?(\p{Sc} ?[-+]?\d[\d.,' ]*\)?|\d[\d.,' ]*[ \x{a0}]?(%|\p{Sc}|\)))$`)
	// measure matches a number with a unit.
	measure = input.Pattern(`^[-+]?\d[\d.,]*[ \x{a0}][\pL°µ/²³]{1,6}$`)
)

// fewMeasures, such as "36 months" and "60 months", are as good as categories.
const fewMeasures = 10

// isText reports whether the column holds words, and not numbers with some faults.
func (p *profile) isText() bool {
	dressed := money().MatchString(p.first) || measure().MatchString(p.first) && len(p.levels) > min(fewMeasures, p.counted/2)
	censored := p.firstAgain == p.words && p.fractions > 1 && len(p.levels) > 2 // as by "<LOD"
	return p.words > p.numbers && !dressed && !censored
}

// sortedLevels returns them by value if all are numbers, and otherwise as text.
func (p *profile) sortedLevels() []string {
	levels := slices.AppendSeq(make([]string, 0, len(p.levels)), maps.Keys(p.levels))
	slices.Sort(levels)
	if p.words+p.vague == 0 {
		slices.SortStableFunc(levels, func(a, b string) int {
			x, _, _ := input.AnyNumber([]byte(a))
			y, _, _ := input.AnyNumber([]byte(b))
			return cmp.Compare(x, y)
		})
	}
	return levels
}

// caseTwins returns two levels that differ only in letter case, if there are any.
func caseTwins(levels []string) (a, b string, found bool) {
	first := make(map[string]string, len(levels))
	for _, level := range levels {
		folded := strings.ToLower(level)
		if twin, seen := first[folded]; seen {
			return twin, level, true
		}
		first[folded] = level
	}
	return "", "", false
}

// A classifier holds what is known of the columns that may not be numbers.
type classifier struct {
	*Table
	found    roles
	profiles map[int]*profile
	// keyed marks the columns with a keyHeading, and saved those with a savedIndex.
	keyed, saved map[int]bool
	// names is the column that names the rows, or −1.
	names int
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

const (
	// A column is nearly all distinct from this share on. The first needs only mostlyDistinct,
	// since that is where names usually stand.
	nearlyDistinct, mostlyDistinct = 0.9, 0.75
	// The first rows settle that the first of wideTable columns holds names, since more cost much.
	wideTable = 1000
	// Fewer cells than leastNames may all differ by chance, and fewer than leastCounted count by chance.
	leastNames, leastCounted = 5, 3
)
