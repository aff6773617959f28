package workset

import (
	"unsafe"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/solve"
)

const (
	// A Set's limit is split between pinned blocks and those being read.
	pinnedShare, readingShare = 0.85, 0.1
	// candidateShare of the allowance may go to a working set before only blocks that
	// are due get in. That leaves room for the solver's matrices.
	candidateShare = 0.7
	// streamingShare of the limit is left to pinned blocks whenever they overflow, so
	// that columns leave in batches.
	streamingShare = 0.7

	// perListed is a block's place in the map and in half a dozen lists.
	perListed = 88
	// perValue bounds a value in memory: a float64, its row, and the allocator's rounding.
	perValue = 14
	// leastMemory holds a thousand short features.
	leastMemory = 1 << 20
	// workingRoom is the Memory for each byte of features that are loaded together.
	workingRoom = 3
)

// Overhead returns the memory for a feature beside its values. What the solver holds for
// each coefficient also covers a result, which is made once the solver is done.
func Overhead(model *solve.Model) int64 {
	return int64(unsafe.Sizeof(Entry{})) + perListed + model.FeatureBytes()
}

// A Demand says how much Memory a Set needs on a store.
type Demand struct {
	Info  colstore.Info
	Shape Shape
	// Overhead is that of the model.
	Overhead int64
}

// Longest bounds the memory of one feature.
func (d Demand) Longest() int64 { return perValue*int64(d.Info.Longest) + d.Overhead }

// Average returns the memory of a typical feature, whose rows and values take about
// twice what they do in a chunk.
func (d Demand) Average() int64 { return 2*d.Info.Decoded/int64(d.Info.Features) + d.Overhead }

// Cached is Average when the store's chunks are cached, and share their values.
func (d Demand) Cached() int64 {
	if d.Info.Dense {
		return d.Overhead
	}
	return d.Average()
}

func (d Demand) together() int64 { return int64(d.Shape.Largest + d.Shape.Free) }

// Least returns the Memory below which nothing is tried: enough if the features that
// are loaded together are of average length.
func (d Demand) Least() int64 {
	return max(leastMemory, (workingRoom+1)*d.Longest(), workingRoom*d.together()*d.Average())
}

// Sure is Least if those features are the longest.
func (d Demand) Sure() int64 {
	return max(d.Least(), workingRoom*min(d.together()*d.Longest(), int64(d.Info.Features)*d.Average()))
}

// Holding returns a Memory in which any working set of so many features fits.
func (d Demand) Holding(features int, streamed bool) int64 {
	bytes := int64(features) * (d.Overhead + streamedBytes)
	if !streamed {
		bytes += min(int64(features)*d.Longest(), perValue*max(d.Info.Nonzeros, d.Info.Decoded))
	}
	return d.Sure() + int64(float64(bytes)/streamingShare)
}

// Fixed returns what a Set holds besides its Memory: the set of resident blocks, and
// the values of the feature that is being prepared.
func (d Demand) Fixed() int64 {
	bytes := BlockSetBytes(d.Shape.Blocks) + 8*int64(d.Info.Longest)
	if d.Shape.Grouped {
		bytes += solve.SpectralBytes(d.Info.Rows)
	}
	return bytes
}
