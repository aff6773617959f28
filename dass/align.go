package dass

import (
	"bytes"
	"fmt"
	"slices"
	"sort"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/matrix"
)

// A nameList holds a file's names compactly, within a share of the budget.
type nameList struct {
	text  []byte
	ends  []uint32
	limit int64
	// over counts the bytes that the list would take once it is past the limit.
	over int64
}

// perName covers a name's offset, its place in the sorted order and in the remap.
const perName = 16

func (l *nameList) bytes() int64 { return int64(cap(l.text) + perName*len(l.ends)) }

func (l *nameList) add(name string) error {
	if l.over == 0 && l.bytes() > min(l.limit, 1<<31) {
		l.over, l.text, l.ends = l.bytes(), nil, nil
	}
	if l.over > 0 {
		l.over += int64(len(name)*5/4 + perName)
		return nil
	}
	l.text = append(l.text, name...)
	l.ends = append(l.ends, uint32(len(l.text)))
	return nil
}

// fits returns an error if names had to be dropped.
func (l *nameList) fits(memory int64, path string) error {
	if l.over == 0 {
		return nil
	}
	need := float64(budget.Live(memory)) * float64(l.over) / float64(l.limit) * 1.3
	return &budget.TooSmall{Have: memory, Need: budget.For(int64(need)), What: "the names in " + path}
}

func (l *nameList) len() int { return len(l.ends) }

func (l *nameList) at(i int) []byte {
	if i == 0 {
		return l.text[:l.ends[0]]
	}
	return l.text[l.ends[i-1]:l.ends[i]]
}

// finder returns a function that gives the places of a name in the list.
func (l *nameList) finder() func(name string) []int32 {
	order := make([]int32, l.len())
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return bytes.Compare(l.at(int(a)), l.at(int(b))) })
	return func(name string) []int32 {
		from := sort.Search(len(order), func(i int) bool { return string(l.at(int(order[i]))) >= name })
		to := from
		for to < len(order) && string(l.at(int(order[to]))) == name {
			to++
		}
		return order[from:to]
	}
}

// align lines the elements of a file's vectors up with a store's rows: by name
// where both have the same names, as words always do, and otherwise by position.
// It returns how many of a text's words the store lacks, and what it guessed.
func (s *sheaf) align(store *colstore.Store, names *nameList) (unknown int, notes []string, err error) {
	info, text := store.Info(), s.info.Format == matrix.Text && s.byRows
	_, length := s.shape()
	elements := s.elements()
	if text && !info.HasRowNames {
		return 0, nil, fmt.Errorf("%s was read as text, but the store has no vocabulary to look its words up in; if it is not text, give --format", s.path)
	}
	if info.HasRowNames && (names.len() > 0 || text) {
		find, row := names.finder(), uint32(0)
		s.remap, unknown = slices.Repeat([]uint32{nowhere}, names.len()), names.len()
		err := store.RowNames(func(name string) error {
			for _, at := range find(name) { // repeated names pair off in order
				if s.remap[at] == nowhere {
					s.remap[at], unknown = row, unknown-1
					break
				}
			}
			row++
			return nil
		})
		if err != nil || text || unknown == 0 && length == info.Rows {
			return unknown, nil, err
		}
		if s.byRows && unknown > 0 && unknown < length {
			return 0, nil, fmt.Errorf("%s has the column %.60q, which the store lacks, among others that it has; rename or remove it", s.path, names.at(slices.Index(s.remap, nowhere)))
		}
		s.remap, notes = nil, []string{fmt.Sprintf("the %s of %s are not named as in the store, and were matched by position", elements, s.path)}
	}
	if length != info.Rows && (length > info.Rows || !s.byRows || !s.info.Open) {
		return 0, nil, fmt.Errorf("%s has %d rows and %d columns, and should have %d %s, as the store's input had", s.path, s.info.Rows, s.info.Cols, info.Rows, elements)
	}
	return 0, notes, nil
}
