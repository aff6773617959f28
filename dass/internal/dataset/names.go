package dataset

import (
	"bytes"
	"fmt"
	"slices"
	"sort"
	"strconv"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
)

// A nameList holds a file's names compactly, within a share of the budget. Past
// that it only counts them.
type nameList struct {
	text  []byte
	ends  []uint32
	limit int64
	// size is the memory that all the names take, or would if they were kept.
	size int64
	// meant reports that they are names even if they count, since their column has a name.
	meant bool
}

const (
	// perName covers a name's offset, its place in the sorted order and in the remap.
	perName = 16
	// mostNameBytes keeps the offsets within 32 bits.
	mostNameBytes = 1 << 31
)

// dropped reports whether the names outgrew the limit.
func (l *nameList) dropped() bool { return l.size > min(l.limit, mostNameBytes) }

func (l *nameList) bytes() int64 { return int64(cap(l.text) + perName*len(l.ends)) }

func (l *nameList) add(name string) error {
	l.size += int64(len(name)*5/4 + perName) // append leaves up to a quarter unused
	if l.dropped() {
		l.text, l.ends = nil, nil
		return nil
	}
	l.text = append(l.text, name...)
	l.ends = append(l.ends, uint32(len(l.text)))
	return nil
}

// fits returns an error if names had to be dropped.
func (l *nameList) fits(memory int64, path string) error {
	switch {
	case !l.dropped():
		return nil
	case l.size > mostNameBytes:
		return fileErrorf(path, "the names in %s take more than %s; remove them to go by position", input.Name(path), budget.Format(mostNameBytes))
	}
	need := float64(budget.Live(memory)) * float64(l.size) / float64(max(l.limit, 1))
	return &budget.TooSmall{Have: memory, Need: budget.For(int64(need) + 1), What: "the names in " + input.Name(path)}
}

func (l *nameList) len() int { return len(l.ends) }

func (l *nameList) at(i int) []byte {
	if i == 0 {
		return l.text[:l.ends[0]]
	}
	return l.text[l.ends[i-1]:l.ends[i]]
}

// axis returns one of this length, with these names if there is one for each place.
func (l *nameList) axis(length int) Axis {
	axis := Axis{Len: length}
	if l.len() == length {
		axis.Names = func(visit func(string) error) (err error) {
			for i := 0; i < length && err == nil; i++ {
				err = visit(string(l.at(i)))
			}
			return err
		}
	}
	return axis
}

// counting reports whether the names are just 0, 1, … or 1, 2, …, as pandas and R
// number rows that have none.
func (l *nameList) counting() bool {
	var c counter
	for i := 0; i < l.len() && !c.broken; i++ {
		c.add(string(l.at(i)))
	}
	return c.counts()
}

// A counter finds out whether some texts count from 0 or from 1.
type counter struct {
	next    int
	started bool
	broken  bool
}

func (c *counter) add(text string) {
	if !c.started && text == "1" {
		c.next = 1
	}
	c.started, c.broken = true, c.broken || text != strconv.Itoa(c.next)
	c.next++
}

func (c *counter) counts() bool { return c.started && !c.broken }

// placesOn returns each name's place on the axis, or nowhere, and how many are
// nowhere. Repeated names pair off in order.
func (l *nameList) placesOn(axis Axis) (places []uint32, unknown int, err error) {
	order := make([]int32, l.len())
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return bytes.Compare(l.at(int(a)), l.at(int(b))) })
	places, unknown = slices.Repeat([]uint32{nowhere}, l.len()), l.len()
	place := uint32(0)
	err = axis.Names(func(name string) error {
		if int(place) >= axis.Len {
			return fmt.Errorf("the axis has more names than its length, %d", axis.Len)
		}
		// Among equal names, those that have a place come first.
		k := sort.Search(len(order), func(k int) bool {
			own := string(l.at(int(order[k])))
			return own > name || own == name && places[order[k]] == nowhere
		})
		if k < len(order) && string(l.at(int(order[k]))) == name {
			places[order[k]], unknown = place, unknown-1
		}
		place++
		return nil
	})
	return places, unknown, err
}
