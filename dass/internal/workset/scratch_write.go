package workset

import (
	"bufio"
	"context"
	"fmt"
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
)

// add writes the columns at the end of the file, and makes each read from there. It
// returns how much more memory the windows may then take.
func (f *scratchFile) add(ctx context.Context, columns []*colstore.Column) (growth int64, err error) {
	written, size, err := f.write(ctx, f.file, f.size, columns)
	if err != nil {
		return 0, f.explain(err)
	}
	for k, c := range columns {
		growth += f.widen(int(written[k].size))
		*c = colstore.Column{Scale: c.Scale, Coding: written[k]}
	}
	f.size = size
	return growth, nil
}

// write appends columns to a file of this size. It returns their places, and the new size.
func (f *scratchFile) write(ctx context.Context, file *fsys.File, size int64, columns []*colstore.Column) ([]*streamed, int64, error) {
	w := bufio.NewWriterSize(file, readAhead) // it keeps the first error for Flush
	written := make([]*streamed, len(columns))
	var zeros [8]byte
	for k, c := range columns {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		place, bytes := &streamed{file: f, offset: size, values: int32(c.Len())}, 0
		kernel.Encode(c, func(codec *kernel.Codec, parts ...[]byte) {
			place.codec = codec
			for _, part := range parts {
				_, _ = w.Write(part)
				bytes += len(part)
			}
		})
		if int64(bytes) > math.MaxUint32 {
			return nil, 0, fmt.Errorf("a feature of %d bytes is too long to be streamed", bytes)
		}
		_, _ = w.Write(zeros[:padded(bytes)-bytes])
		place.size, written[k] = uint32(bytes), place
		size += int64(padded(bytes))
	}
	return written, size, w.Flush()
}

// disorderShare of the file may be out of order before it is written anew.
const disorderShare = 0.2

// tidy writes the file anew with only these columns, in their order, if it is mostly
// unused, or if they are short and many are out of order.
func (f *scratchFile) tidy(ctx context.Context, columns []*colstore.Column) error {
	var used int64
	for _, c := range columns {
		used += int64(padded(int(c.Coding.(*streamed).size)))
	}
	short := used < int64(len(columns))*readAhead/4
	if 2*used >= f.size && (!short || float64(f.size-f.ordered) <= disorderShare*float64(f.size)) {
		return nil
	}
	file, err := fsys.From(ctx).Scratch(f.dir)
	if err != nil {
		return f.explain(err)
	}
	written, _, err := f.write(ctx, file, 0, columns)
	if err != nil {
		_ = file.Close() // the first error is the one to report
		return f.explain(err)
	}
	for k, c := range columns {
		c.Coding.(*streamed).offset = written[k].offset
	}
	f.close()
	f.file, f.size, f.ordered, f.windows, f.made = file, used, used, nil, 0
	return f.failure()
}
