package feather

import (
	"context"

	"github.com/klauspost/compress/zstd"

	"github.com/dass-lasso/dass/internal/columnar"
)

const (
	// step is the count of values that are decoded at a time. They fit in a processor's first
	// cache, and their bits make whole bytes.
	step = 4096
	// readerBytes bounds what a reader holds whatever the file is.
	readerBytes = 64 << 10
)

// A reader decodes the batches of one column. It keeps its storage from each to the next.
type reader struct {
	ctx    context.Context
	pages  *pageCache
	memory budget
	// The first used of the sources are open on the present batch.
	sources []*source
	used    int
	// zstd decodes the frames that are read whole, from frame.
	zstd       *zstd.Decoder
	frame      []byte
	dictionary dictionary
	values     [step]float64
	// rows has the values of some whole rows of lists.
	rows []float64
	// text is the spelling of the last value.
	text []byte
}

// source returns one that is not in use, and is empty.
func (r *reader) source() *source {
	if r.used == len(r.sources) {
		r.sources = append(r.sources, &source{reader: r})
	}
	s := r.sources[r.used]
	s.clear()
	r.used++
	return s
}

// open returns a source of one of a field's buffers. Its bitmap of nulls is number 0.
func (r *reader) open(b *batch, f *field, number int64) (*source, error) {
	first, err := b.firstBuffer(f.place)
	if err != nil {
		return nil, err
	}
	s := r.source()
	return s, s.open(b, first+number)
}

// finish checks the ends of the present batch's buffers.
func (r *reader) finish() error {
	for _, s := range r.sources[:r.used] {
		if err := s.finish(); err != nil {
			return err
		}
	}
	return nil
}

// A mask tells which values are valid: those that are null neither in their own field nor in
// a struct around it.
type mask []*source

// openMask opens the bitmaps of a field of some length.
func (r *reader) openMask(b *batch, f *field, length int64) (mask, error) {
	var m mask
	for ; f != nil; f = f.parent {
		found, hasNulls, err := b.node(f.node)
		if err != nil {
			return nil, err
		}
		// The field of a struct may be longer than the struct.
		if found < length || found > length && f.parent == nil {
			return nil, b.damagedf("has a field of %d values, expected %d", found, length)
		}
		if !hasNulls || f.form == nullForm {
			// Pass over a source, so that each has the same job, and needs the same room, in every batch.
			r.source()
			continue
		}
		bitmap, err := r.open(b, f, 0)
		if err != nil {
			return nil, err
		}
		m = append(m, bitmap)
	}
	return m, nil
}

// next returns a bit for each of count values, or nil if all are valid. Only the last count
// may be other than a multiple of 8.
func (m mask) next(count int64) (valid []byte, err error) {
	for _, bitmap := range m {
		bits, err := bitmap.next((count + 7) / 8)
		if err != nil {
			return nil, err
		}
		for i := range valid {
			bits[i] &= valid[i]
		}
		valid = bits
	}
	return valid, nil
}

// eachRow tells whether each of a field's rows is valid.
func (r *reader) eachRow(b *batch, f *field, visit func(valid bool) error) error {
	m, err := r.openMask(b, f, b.rows)
	if err != nil {
		return err
	}
	for left := b.rows; left > 0; left -= step {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		count := min(left, step)
		valid, err := m.next(count)
		if err != nil {
			return err
		}
		for i := range count {
			if err := visit(valid == nil || valid[i/8]>>(i%8)&1 != 0); err != nil {
				return err
			}
		}
	}
	return nil
}

// eachSpan visits where each row's bytes or elements start, and their count, from a field's
// offsets. The spans are in order and do not overlap.
func (r *reader) eachSpan(b *batch, f *field, visit func(start, length int64, valid bool) error) error {
	offsets, err := r.open(b, f, 1)
	if err != nil {
		return err
	}
	first, err := offsets.next(f.size)
	if err != nil {
		return err
	}
	end := columnar.Signed(first)
	return r.eachRow(b, f, func(valid bool) error {
		offset, err := offsets.next(f.size)
		if err != nil {
			return err
		}
		start := end
		end = columnar.Signed(offset)
		if start < 0 || end < start {
			return b.damagedf("has a row from offset %d to %d", start, end)
		}
		return visit(start, end-start, valid)
	})
}
