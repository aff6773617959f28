package dict

import (
	"context"
	"math"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/kernel"
)

// FromStore returns the Source of a store, which stays the caller's to close.
func FromStore(s *colstore.Store) Source { return store{s} }

type store struct{ *colstore.Store }

var _ Indexed = store{}

func (s store) NewReader() Reader  { return storeReader{s.Store.NewReader()} }
func (s store) ColumnBytes() int64 { return 0 }

// Rough nanoseconds of one core, for reading from the page cache.
const (
	PerRead    = 900  // a system call
	PerByte    = 0.12 // copying and checksumming
	perNonzero = 1.2  // decoding a sparse value
)

func (s store) ReadCost(features int) float64 {
	info := s.Info()
	cost := PerRead*float64(info.Chunks) + PerByte*float64(info.ChunkBytes)
	if !info.Dense {
		cost += perNonzero * float64(info.Nonzeros)
	}
	touched := 1 - math.Exp(-float64(features)/float64(info.Chunks))
	return touched * cost
}

type storeReader struct{ *colstore.Reader }

var _ IndexReader = storeReader{}

func (r storeReader) BytesRead() int64 { return r.Reader.BytesRead }

func (r storeReader) Chunk(i, end int) (Chunk, error) {
	c, err := r.ChunkAhead(i, end)
	return storeChunk{c}, err
}

type storeChunk struct{ *colstore.Chunk }

func (c storeChunk) Span() Span { return Span{c.First, c.Count} }

func (c storeChunk) Multiply(_ context.Context, sweep *kernel.Sweep) error {
	return c.Chunk.Multiply(sweep)
}

func (c storeChunk) Gather(_ context.Context, features []int, columns []kernel.Column) (err error) {
	for k, j := range features {
		if columns[k], err = c.Column(j - c.First); err != nil {
			return err
		}
	}
	return nil
}

func (c storeChunk) Each(_ context.Context, visit func(int, kernel.Column)) error {
	for k := range c.Count {
		column, err := c.Column(k)
		if err != nil {
			return err
		}
		visit(c.First+k, column)
	}
	return nil
}

func (c storeChunk) Clone(_ context.Context, storage []byte) (Chunk, error) {
	return storeChunk{c.Chunk.Clone(storage)}, nil
}
