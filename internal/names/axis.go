// Package names matches the names of rows, columns, classes and variants.
//
// An [Index] finds where a name is, as it is spelled or in its canonical spelling. It is built
// on a [List], which keeps to a limit on its memory and counts what it would need beyond it.
// [Levels] numbers the different names of a column as they come.
package names

import (
	"bytes"
	"strconv"
	"unicode"
)

// None is the place of a name that is not there.
const None = -1

// An Axis is what a file has an item for each of. It converts from dass.Axis.
type Axis struct {
	Len int
	// Names, if not nil, visits the names in order.
	Names func(visit func(name string) error) error
	// People reports that the names are PLINK's IDs. Families, if not nil, visits theirs.
	People   bool
	Families func(visit func(name string) error) error
}

// Noun says in a message what the axis is of.
func (a Axis) Noun() string {
	if a.People {
		return "people"
	}
	return "rows"
}

// A Counter finds out whether some names are just 0, 1, … or 1, 2, …, as pandas and R number
// rows that have none.
type Counter struct {
	next            int
	started, broken bool
}

// Add takes the next name.
func (c *Counter) Add(name []byte) {
	if c.broken {
		return
	}
	if !c.started && string(name) == "1" {
		c.next = 1
	}
	c.started, c.broken = true, string(name) != strconv.Itoa(c.next)
	c.next++
}

// Counts reports whether the names so far do.
func (c *Counter) Counts() bool { return c.started && !c.broken }

// A Set has a bit for each place, up to the last that was added.
type Set []uint64

// Add puts a place in the set.
func (s *Set) Add(place int) {
	*s = append(*s, make([]uint64, max(0, place/64+1-len(*s)))...)
	(*s)[place/64] |= 1 << (place % 64)
}

// Has reports whether a place is in the set.
func (s Set) Has(place int) bool { return place/64 < len(s) && s[place/64]>>(place%64)&1 != 0 }

// Canonical returns a name without what programs do to those that pass through them: its
// letter case, single quotes, the X that R puts before a digit, and the zeros around a whole
// number. Where no name matches exactly, these are compared before an order is trusted.
func Canonical(name []byte) []byte {
	if len(name) > 2 && name[0] == '\'' && name[len(name)-1] == '\'' {
		name = name[1 : len(name)-1]
	}
	if len(name) > 1 && name[0] == 'X' && unicode.IsDigit(rune(name[1])) {
		name = name[1:]
	}
	whole, fraction, _ := bytes.Cut(name, []byte{'.'})
	if len(whole) > 0 && len(bytes.TrimLeft(whole, "0123456789")) == 0 && len(bytes.TrimLeft(fraction, "0")) == 0 {
		return whole[min(len(whole)-len(bytes.TrimLeft(whole, "0")), len(whole)-1):]
	}
	if bytes.ContainsFunc(name, unicode.IsUpper) {
		return bytes.ToLower(name)
	}
	return name
}
