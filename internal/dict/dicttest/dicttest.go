// Package dicttest is the conformance suite for a dict.Source. It holds one against plain
// arrays, by itself and through package stream.
package dicttest

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/stream"
)

// Check runs the suite on a Source whose features are x.
func Check(t *testing.T, source dict.Source, x [][]float64) {
	s := suite{source, x}
	t.Run("description", s.checkDescription)
	t.Run("chunks", s.checkChunks)
	t.Run("reading", s.checkReading)
	t.Run("many vectors", func(t *testing.T) {
		const count = 37 // leaves each kernel whole groups of vectors and a remainder
		s.join(t, stream.Options{Workers: 2}).checkProducts(count, len(x[0]))
	})
	t.Run("cancellation", s.checkCancellation)
	cache := stream.CacheBytes(source.Info())
	for name, opt := range map[string]stream.Options{
		"one worker":   {Workers: 1, RowIndex: true, HoldIndex: true},
		"spilled":      {Workers: 3, RowIndex: true, Spill: true, TempDir: t.TempDir()},
		"half a cache": {Workers: 2, Cache: cache / 2},
		"cached":       {Workers: 4, Cache: cache, Separate: true},
	} {
		t.Run(name, func(t *testing.T) { s.checkStreaming(t, opt) })
	}
}

type suite struct {
	source dict.Source
	x      [][]float64
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// normAgreement allows for sums in another order.
const normAgreement = 1e-11

func (s suite) checkDescription(t *testing.T) {
	info := s.source.Info()
	var nonzeros int64
	for _, values := range s.x {
		nonzeros += int64(len(slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v == 0 })))
	}
	if info.Features != len(s.x) || info.Rows != len(s.x[0]) || info.Nonzeros != nonzeros || info.ID == "" || s.source.String() == "" {
		t.Errorf("%q has %+v, want %d features of %d rows with %d nonzeros", s.source, info, len(s.x), len(s.x[0]), nonzeros)
	}
	next := 0
	must(t, s.source.Norms(func(first int, norms, _ []float64) error {
		for k, norm := range norms {
			if want := kernel.Norm(s.x[next]); first+k != next || !(math.Abs(norm-want) <= normAgreement*want) {
				t.Fatalf("feature %d has norm %v, want feature %d with %v", first+k, norm, next, want)
			}
			next++
		}
		return nil
	}))
	if next != len(s.x) {
		t.Errorf("got %d norms for %d features", next, len(s.x))
	}
	if names, err := s.source.Names([]int{0, len(s.x) - 1}); err != nil || len(names) != 2 {
		t.Errorf("two features have the names %q: %v", names, err)
	}
	if _, err := s.source.Names([]int{len(s.x)}); err == nil {
		t.Error("named a feature that is not there")
	}
	if one, all := s.source.ReadCost(1), s.source.ReadCost(dict.All); !(one > 0 && one <= all) {
		t.Errorf("one feature costs %v, and all %v", one, all)
	}
}

// checkChunks holds the chunks to what Info says of them.
func (s suite) checkChunks(t *testing.T) {
	info, reader := s.source.Info(), s.source.NewReader()
	next, bytes := 0, int64(0)
	for i := range info.Chunks {
		chunk, err := reader.Chunk(i, info.Chunks)
		must(t, err)
		span := chunk.Span()
		if span.First != next || span.Count < 1 || span.Count > dict.WidestChunk(info) {
			t.Fatalf("chunk %d has %+v, want 1 to %d features from %d on", i, span, dict.WidestChunk(info), next)
		}
		next += span.Count
		if s.source.ChunkOf(span.First) != i || s.source.ChunkOf(next-1) != i {
			t.Fatalf("chunk %d has %+v, which ChunkOf does not agree with", i, span)
		}
		if chunk.Bytes()%8 != 0 || s.source.ColumnBytes() == 0 && chunk.Bytes() > info.LargestChunk {
			t.Fatalf("chunk %d takes %d bytes, and the largest %d", i, chunk.Bytes(), info.LargestChunk)
		}
		bytes += int64(chunk.Bytes())
	}
	if next != info.Features || bytes > stream.CacheBytes(info) {
		t.Errorf("the chunks have %d of %d features, in %d of %d bytes", next, info.Features, bytes, stream.CacheBytes(info))
	}
	if _, err := reader.Chunk(info.Chunks, info.Chunks); err == nil {
		t.Error("gave a chunk after the last")
	}
}

// join returns a Client whose Streamer lasts as long as the test.
func (s suite) join(t *testing.T, opt stream.Options) client {
	streamer, err := stream.FromSource(t.Context(), s.source, opt)
	must(t, err)
	t.Cleanup(streamer.Close)
	return client{T: t, Client: streamer.Join(), streamer: streamer, suite: s}
}

// checkReading holds a sweep and a gather to one pass, and a full cache to none.
func (s suite) checkReading(t *testing.T) {
	info := s.source.Info()
	for _, cache := range []int64{0, stream.CacheBytes(info)} {
		c := s.join(t, stream.Options{Workers: 2, Cache: cache})
		c.checkProducts(2, info.Rows)
		swept := c.BytesRead
		if swept == 0 || swept > info.ChunkBytes {
			t.Errorf("a sweep read %d bytes of %d", swept, info.ChunkBytes)
		}
		features := everyOther(info.Features)
		if s.source.ColumnBytes() > 0 { // then the order makes no difference
			features = shuffled(features)
		}
		columns := c.checkGather(features)
		if gathered := c.BytesRead - swept; gathered > swept || cache > 0 && gathered > 0 {
			t.Errorf("with a cache of %d bytes, a gather read %d and a sweep %d", cache, gathered, swept)
		}
		if cache == 0 && c.Cached(&columns[0]) {
			t.Error("a column is in a cache that does not exist")
		}
	}
}

func (s suite) checkCancellation(t *testing.T) {
	c := s.join(t, stream.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, gathering := c.Gather(ctx, []int{0}, math.MaxInt64)
	_, sweeping := c.Products(ctx, []kernel.Column{{Index: []uint32{0}, Scale: 1}}, c.arrays(1))
	if !errors.Is(gathering, context.Canceled) || !errors.Is(sweeping, context.Canceled) {
		t.Errorf("once cancelled, a gather gave %v and a sweep %v", gathering, sweeping)
	}
}

func (s suite) checkStreaming(t *testing.T, opt stream.Options) {
	c, rows := s.join(t, opt), len(s.x[0])
	early := c.checkGather(shuffled(everyOther(len(s.x))))
	for _, count := range []int{1, 3} {
		c.checkProducts(count, rows)
		c.checkProducts(count, 1+rows/50)
	}
	c.checkMap()
	c.checkGather([]int{len(s.x) - 1, 0, 0, len(s.x) / 2})
	c.checkLimit(opt.Workers)
	for k, j := range shuffled(everyOther(len(s.x))) {
		c.checkColumn(j, &early[k]) // they must have outlasted all that
	}
}
