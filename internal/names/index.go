package names

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"iter"
	"maps"
	"slices"
)

// An Index finds the places of a list's names.
type Index struct {
	List
	// slots is a hash table with the first place of each distinct name, or None. If names
	// repeat, next links each place to the following one of the same name.
	slots, next []int32
	seed        maphash.Seed
	canonical   bool

	families List
	// Paired reports that the names are of people, each a family and an ID together.
	Paired bool
}

// NewIndex indexes a list, whose storage it shares.
func NewIndex(list List) *Index {
	x := &Index{List: list, seed: maphash.MakeSeed()}
	x.slots = make([]int32, 2*x.Len()+1) // half empty, so that probes are short
	x.fill()
	return x
}

// Of indexes names that are in memory anyway.
func Of(names []string) *Index {
	list := List{Limit: MostBytes}
	for _, name := range names {
		_ = list.Add(name) // it never fails
	}
	return NewIndex(list)
}

// Load indexes the names of an axis, and returns the memory that they need. If that is above
// the limit, the index is nil.
func Load(axis Axis, limit int64) (x *Index, need int64, err error) {
	list := List{Limit: limit}
	err = axis.Names(list.Add)
	families := List{Limit: limit - list.Size}
	if err == nil && axis.Families != nil {
		err = axis.Families(families.Add)
	}
	need = list.Size + families.Size
	if err != nil || need > min(limit, MostBytes) {
		return nil, need, err
	}
	if list.Len() != axis.Len {
		return nil, need, fmt.Errorf("the axis has %d names, and its length is %d", list.Len(), axis.Len)
	}
	x = NewIndex(list)
	x.families, x.Paired = families, axis.People && x.HasSpaces()
	return x, need, nil
}

func (x *Index) fill() {
	for i := range x.slots {
		x.slots[i] = None
	}
	x.next = nil
	for place := x.Len() - 1; place >= 0; place-- {
		slot := x.slotOf(x.At(place))
		if *slot != None && x.next == nil {
			x.next = slices.Repeat([]int32{None}, x.Len())
		}
		if x.next != nil {
			x.next[place] = *slot
		}
		*slot = int32(place)
	}
}

// slotOf returns the slot that has the name, or would.
func (x *Index) slotOf(name []byte) *int32 {
	at := int(maphash.Bytes(x.seed, name) % uint64(len(x.slots)))
	for x.slots[at] != None && !bytes.Equal(x.At(int(x.slots[at])), name) {
		at = (at + 1) % len(x.slots)
	}
	return &x.slots[at]
}

// spelled returns a name in the index's own spelling.
func (x *Index) spelled(name []byte) []byte {
	if x.canonical {
		return Canonical(name)
	}
	return name
}

// Canonicalize respells the names, and from now on those that are asked for, as Canonical
// does. The list that the index was made from stays as it is.
func (x *Index) Canonicalize() {
	text, ends := make([]byte, 0, len(x.text)), make([]uint32, x.Len())
	for place := range ends {
		text = append(text, Canonical(x.At(place))...)
		ends[place] = uint32(len(text))
	}
	x.text, x.ends, x.canonical = text, ends, true
	x.fill()
}

// Repeats reports whether some places share a name.
func (x *Index) Repeats() bool { return x.next != nil }

// HasSpaces reports whether any name has one.
func (x *Index) HasSpaces() bool { return bytes.IndexByte(x.text, ' ') >= 0 }

// Find returns the first place with this name, or None.
func (x *Index) Find(name []byte) int { return int(*x.slotOf(x.spelled(name))) }

// All yields the places with this name, in order.
func (x *Index) All(name []byte) iter.Seq[int] {
	return func(yield func(int) bool) {
		place := x.Find(name)
		for place != None && yield(place) && x.Repeats() {
			place = int(x.next[place])
		}
	}
}

// Take is Find, but gives out the places of a repeated name in turn, until the last. Those
// before it are not found again.
func (x *Index) Take(name []byte) int {
	slot := x.slotOf(x.spelled(name))
	place := *slot
	if place != None && x.Repeats() && x.next[place] != None {
		*slot = x.next[place]
	}
	return int(place)
}

// Nowhere is None among the places that PlacesOn returns.
const Nowhere = ^uint32(0)

// PlacesOn returns each name's place on an axis, or Nowhere, and how many are Nowhere. The
// axis is only streamed. Repeated names pair off in order, as by Take.
func (x *Index) PlacesOn(axis Axis) (places []uint32, unknown int, err error) {
	places, unknown = slices.Repeat([]uint32{Nowhere}, x.Len()), x.Len()
	place := uint32(0)
	err = axis.Names(func(name string) error {
		if int(place) >= axis.Len {
			return fmt.Errorf("the axis has more names than its length, %d", axis.Len)
		}
		if own := x.Take([]byte(name)); own != None && places[own] == Nowhere {
			places[own] = place
			unknown--
		}
		place++
		return nil
	})
	return places, unknown, err
}

// NoFamily is what PLINK calls the family of a person who has none.
const NoFamily = "0"

// Pair names a person whose ID is unique only within the family. Neither has a space in it.
func Pair(family, id string) string { return family + " " + id }

// Family returns that of the person at a place.
func (x *Index) Family(place int) string {
	if x.families.Len() == 0 {
		return NoFamily
	}
	return string(x.families.At(place))
}

// FindPerson returns the place of the person with this family and ID, or None.
func (x *Index) FindPerson(family, id []byte) int {
	if x.Paired {
		return x.Find([]byte(Pair(string(family), string(id))))
	}
	place := x.Find(id)
	if place == None || string(family) != x.Family(place) {
		return None
	}
	return place
}

// Recognise sets to true those cells that are some name of the axis, in any spelling. It
// reports whether the axis's names only count.
func (a Axis) Recognise(cells map[string]bool) (counting bool, err error) {
	texts := slices.Collect(maps.Keys(cells))
	index := Of(texts)
	index.Canonicalize()
	var counter Counter
	err = a.Names(func(name string) error {
		for place := range index.All([]byte(name)) {
			cells[texts[place]] = true
		}
		counter.Add([]byte(name))
		return nil
	})
	return counter.Counts(), err
}
