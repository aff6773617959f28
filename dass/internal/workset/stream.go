package workset

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/dass-lasso/dass/colstore"
)

// stream moves columns of the entries to the scratch file, until the Set is within
// size. The longest go first, which frees the most for each read that it will cost.
func (s *Set) stream(ctx context.Context, size int64) (err error) {
	if s.scratch == nil {
		if s.scratch, err = newScratchFile(ctx, s.TempDir, s.Workers, s.limit); err != nil {
			return err
		}
	}
	var entries []*Entry
	for _, e := range s.entries {
		if s.streamedSize(e) < e.bytes {
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, func(a, b *Entry) int { return cmp.Or(cmp.Compare(b.bytes, a.bytes), a.ID-b.ID) })
	count := 0
	for over := s.bytes - size; over > 0 && count < len(entries); count++ {
		over -= entries[count].bytes - s.streamedSize(entries[count])
	}
	entries = entries[:count]
	columns := columnsOf(entries, func(c *colstore.Column) bool { return !isStreamed(c) && s.columnBytes(c) > streamedBytes })
	growth, err := s.scratch.add(ctx, columns)
	s.bytes += growth
	for _, e := range entries {
		s.weigh(e)
	}
	return err
}

// columnsOf returns some columns of the entries, in the order in which solvers read them.
func columnsOf(entries []*Entry, want func(*colstore.Column) bool) (columns []*colstore.Column) {
	slices.SortFunc(entries, func(a, b *Entry) int { return a.ID - b.ID })
	for _, e := range entries {
		for j := range e.Features {
			if c := &e.Features[j].Column; want(c) {
				columns = append(columns, c)
			}
		}
	}
	return columns
}

// Settle brings the Set within its memory after a change of the working set, and puts
// the scratch file in order if that will pay.
func (s *Set) Settle(ctx context.Context) error {
	if err := s.makeRoom(ctx, s.limit-s.pinnedLimit()); err != nil || s.scratch == nil {
		return err
	}
	entries := slices.AppendSeq(make([]*Entry, 0, len(s.entries)), maps.Values(s.entries))
	return s.scratch.tidy(ctx, columnsOf(entries, isStreamed))
}
