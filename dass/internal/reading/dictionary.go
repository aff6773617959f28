package reading

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
)

// RowsOf returns the axis of a dictionary's rows.
func RowsOf(c dict.Catalog) names.Axis {
	axis := names.Axis{Len: c.Info().Rows}
	if c.Info().HasRowNames {
		axis.Names = c.RowNames
	}
	if c.Info().Genotypes {
		axis.People, axis.Families = true, c.Families
	}
	return axis
}

// FeaturesOf returns the axis of a dictionary's features.
func FeaturesOf(c dict.Catalog) names.Axis {
	axis := names.Axis{Len: c.Info().Features}
	if c.Info().HasNames {
		axis.Names = c.FeatureNames
	}
	return axis
}

// A Cursor reads a dictionary's features one at a time, fastest in order.
type Cursor struct {
	source dict.Source
	reader dict.Reader
	chunk  dict.Chunk // that of the last feature
}

// NewCursor returns one for the source.
func NewCursor(source dict.Source) *Cursor {
	return &Cursor{source: source, reader: source.NewReader()}
}

// Bytes returns its memory.
func (c *Cursor) Bytes() int64 { return dict.ReaderBytes(c.source.Info()) + c.source.ColumnBytes() }

// Feature returns the j-th.
func (c *Cursor) Feature(ctx context.Context, j int) (kernel.Column, error) {
	if c.chunk == nil || j < c.chunk.Span().First || j >= c.chunk.Span().First+c.chunk.Span().Count {
		c.chunk = nil // a failed read may have overwritten it
		i := c.source.ChunkOf(j)
		chunk, err := c.reader.Chunk(i, i+1)
		if err != nil {
			return kernel.Column{}, err
		}
		c.chunk = chunk
	}
	var column [1]kernel.Column
	err := c.chunk.Gather(ctx, []int{j}, column[:])
	return column[0], cmp.Or(err, ctx.Err())
}
