package dicttest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/stream"
)

// A client holds a Streamer's answers against the suite's arrays.
type client struct {
	*testing.T
	*stream.Client
	streamer *stream.Streamer
	suite    suite
}

func (c client) arrays(count int) []*stream.Array {
	arrays := make([]*stream.Array, count)
	for i := range arrays {
		a, err := c.streamer.NewArray(c.Context())
		must(c.T, err)
		c.Cleanup(a.Close)
		arrays[i] = a
	}
	return arrays
}

func (c client) read(a *stream.Array) []float32 {
	values, err := a.Read(0, len(c.suite.x), nil)
	must(c.T, err)
	return values
}

// randomVector has a norm near 1.
func randomVector(rng *rand.Rand, rows, nonzeros int) kernel.Column {
	vector := kernel.Column{Scale: 1 / math.Sqrt(float64(nonzeros))}
	for i := range rows {
		if rng.IntN(rows-i) >= nonzeros-len(vector.F64) {
			continue
		}
		vector.F64 = append(vector.F64, rng.NormFloat64())
		if nonzeros < rows {
			vector.Index = append(vector.Index, uint32(i))
		}
	}
	return vector
}

// usefulRoundoff is far above that of any sound sweep, and far below a wrong one's error.
const usefulRoundoff = 1e-3

// checkProducts sweeps random vectors, and checks the promised error.
func (c client) checkProducts(count, nonzeros int) {
	x, unit := c.suite.x, c.streamer.Unit
	rng := rand.New(rand.NewPCG(uint64(count), uint64(nonzeros)))
	vectors, out := make([]kernel.Column, count), c.arrays(count)
	for v := range vectors {
		vectors[v] = randomVector(rng, len(x[0]), nonzeros)
	}
	roundoff, err := c.Products(c.Context(), vectors, out)
	must(c.T, err)
	norms := c.read(c.streamer.Norms)
	for v := range vectors {
		allowed := roundoff * kernel.Norm(vectors[v].Values(nil)) * unit
		for j, product := range c.read(out[v]) {
			got, want := float64(product)*unit, vectors[v].Dot(x[j])
			if roundoff > usefulRoundoff || !(math.Abs(got-want) <= allowed*float64(norms[j])) {
				c.Fatalf("vector %d of %d, feature %d: %v, want %v within %v", v, count, j, got, want, allowed*float64(norms[j]))
			}
		}
	}
}

// exactly allows for the rounding of a column's scale, and no more.
const exactly = 1e-15

func (c client) checkColumn(j int, column *kernel.Column) {
	difference := slices.Clone(c.suite.x[j])
	column.AddTo(difference, -1)
	if !(kernel.Largest(difference) <= exactly*kernel.Largest(c.suite.x[j])) {
		c.Errorf("feature %d is off by %v", j, kernel.Largest(difference))
	}
}

func (c client) checkGather(features []int) []kernel.Column {
	columns, err := c.Gather(c.Context(), features, math.MaxInt64)
	must(c.T, err)
	if len(columns) != len(features) {
		c.Fatalf("gathered %d of %d features", len(columns), len(features))
	}
	size := c.suite.source.ColumnBytes()
	for k, j := range features {
		c.checkColumn(j, &columns[k])
		if size > 0 && columns[k].Bytes() != size {
			c.Fatalf("feature %d takes %d bytes, want %d", j, columns[k].Bytes(), size)
		}
	}
	return columns
}

// checkLimit allows each worker to finish its chunk, unless the size of a column is known.
func (c client) checkLimit(workers int) {
	source, features := c.suite.source, everyOther(len(c.suite.x))
	columns, err := c.Gather(c.Context(), features, 1)
	must(c.T, err)
	if len(columns) == 0 || source.ChunkOf(features[len(columns)-1]) >= 2*workers || source.ColumnBytes() > 0 && len(columns) > 1 {
		c.Errorf("gathered %d features within a byte", len(columns))
	}
}

func (c client) checkMap() {
	out := c.arrays(1)
	must(c.T, c.Map(c.Context(), out, func() func(int, kernel.Column, []float32) {
		return func(j int, column kernel.Column, results []float32) {
			c.checkColumn(j, &column)
			results[0] = float32(j + 1)
		}
	}))
	for j, result := range c.read(out[0]) {
		if result != float32(j+1) {
			c.Fatalf("feature %d was mapped to %v", j, result)
		}
	}
}

func everyOther(features int) (some []int) {
	for j := 0; j < features; j += 2 {
		some = append(some, j)
	}
	return some
}

// shuffled always gives the same order.
func shuffled(features []int) []int {
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(features), func(a, b int) { features[a], features[b] = features[b], features[a] })
	return features
}
