package dataset

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/names"
)

// A roster finds the places of an axis by name.
type roster struct {
	names, families nameList
	// slots is a hash table with a place for each distinct name, and next links a place to
	// the following one of the same name. Both hold none otherwise.
	slots, next []int32
	seed        maphash.Seed
	// repeats reports that some places share a name. With paired, they are people who are
	// named by family and ID together.
	repeats, paired bool
	// loose reports that the names are loose, as those that are looked for must be made.
	loose bool
}

// none is the place of a name that a roster lacks, and the number of a column that a file does.
const none = -1

// pairSeparator stands between a person's family and ID. Neither has a space in it.
const pairSeparator = " "

// newRoster reads the names of an axis. If they outgrow the limit, it only measures them.
func newRoster(axis Axis, limit int64) (*roster, error) {
	r := &roster{names: nameList{limit: limit}, seed: maphash.MakeSeed()}
	err := axis.Names(r.names.add)
	if err == nil && axis.Families != nil {
		r.families.limit = limit - r.names.size
		err = axis.Families(r.families.add)
	}
	if err != nil || r.size() > limit {
		return r, err
	}
	if r.names.len() != axis.Len {
		return r, fmt.Errorf("the axis has %d names, and its length is %d", r.names.len(), axis.Len)
	}
	r.paired = axis.People && r.hasSpaces()
	r.slots, r.next = slices.Repeat([]int32{none}, 2*axis.Len+1), make([]int32, axis.Len) // half empty, so that probes are short
	for place := axis.Len - 1; place >= 0; place-- {
		slot := r.slotOf(r.names.at(place))
		r.repeats = r.repeats || *slot != none
		r.next[place], *slot = *slot, int32(place)
	}
	return r, nil
}

// A roster gets one part in rosterShare of the live memory.
const rosterShare = 3

// loadRoster is newRoster within a budget.
func loadRoster(axis Axis, memory int64) (*roster, error) {
	r, err := newRoster(axis, min(budget.Live(memory)/rosterShare, mostNameBytes))
	switch {
	case err != nil || r.slots != nil:
		return r, err
	case r.size() > mostNameBytes:
		return r, fmt.Errorf("the names of the rows take more than %s, too much to match a file with", budget.Format(mostNameBytes))
	}
	return r, budget.Require(memory, rosterShare*(r.size()+1), "the names of the rows")
}

func (r *roster) size() int64 { return r.names.size + r.families.size }

func (r *roster) hasSpaces() bool { return bytes.Contains(r.names.text, []byte(pairSeparator)) }

// slotOf returns the slot that has the name, or would.
func (r *roster) slotOf(name []byte) *int32 {
	if r.loose {
		name = loose(name)
	}
	at := int(maphash.Bytes(r.seed, name) % uint64(len(r.slots)))
	for r.slots[at] != none && !bytes.Equal(r.names.at(int(r.slots[at])), name) {
		at = (at + 1) % len(r.slots)
	}
	return &r.slots[at]
}

// find returns a place with this name, or none.
func (r *roster) find(name []byte) int { return int(*r.slotOf(name)) }

// take is find, but gives out the places of a repeated name in turn, until the last.
func (r *roster) take(name []byte) int {
	slot := r.slotOf(name)
	place := *slot
	if place != none && r.next[place] != none {
		*slot = r.next[place]
	}
	return int(place)
}

// findPerson returns the place of the person with this family and ID, or none.
func (r *roster) findPerson(family, id []byte) int {
	if r.paired {
		return r.find(slices.Concat(family, []byte(pairSeparator), id))
	}
	place := r.find(id)
	if place == none || !bytes.Equal(family, r.family(place)) {
		return none
	}
	return place
}

var noFamily = []byte(names.NoFamily)

func (r *roster) family(place int) []byte {
	if r.families.len() == 0 {
		return noFamily
	}
	return r.families.at(place)
}
