// Package columntest holds a kind of column against plain dense arrays. Every way
// of holding a feature must pass Check.
package columntest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A Kind is one way to hold a feature.
type Kind struct {
	// Draw returns a value that the kind can hold.
	Draw func(rng *rand.Rand) float64
	// Make returns a column of these values, with a Scale of 1.
	Make func(t *testing.T, values []float64) kernel.Column
}

// lengths lie on both sides of every kernel's step, panel and pairwise split, and
// the last spans several bands.
var lengths = []int{1, 3, 8, 17, 100, 1027, 4500, 70_000}

// Check runs every operation on columns of the kind, with and without the vector
// kernels, and compares it with the same arithmetic on dense arrays.
func Check(t *testing.T, kind Kind) { CheckLengths(t, kind, lengths...) }

// CheckLengths is Check for columns of only these lengths.
func CheckLengths(t *testing.T, kind Kind, lengths ...int) {
	for _, simd := range []bool{true, false} {
		for _, rows := range lengths {
			t.Run(fmt.Sprintf("simd %v/%d rows", simd, rows), func(t *testing.T) {
				defer kernel.SetSIMD(kernel.SetSIMD(simd))
				s := newSample(t, kind, rows)
				var wg sync.WaitGroup
				for j := range s.columns { // at once, as solvers use them
					wg.Go(func() { s.checkProducts(j) })
					wg.Go(func() { s.checkValues(j) })
				}
				wg.Wait()
				for count := 1; count <= len(s.vectors); count++ {
					s.checkBlocks(s.vectors[:count])
				}
			})
		}
	}
}

// A sample is some columns, the same as dense arrays, and vectors to use on them.
type sample struct {
	*testing.T
	columns        []*kernel.Column
	dense, vectors [][]float64
}

// These counts leave the block kernels whole tiles and a remainder.
const sampleColumns, sampleVectors = 10, 6

func newSample(t *testing.T, kind Kind, rows int) *sample {
	s, rng := &sample{T: t}, rand.New(rand.NewPCG(uint64(rows), 1))
	draw := func(value func(*rand.Rand) float64) []float64 {
		values := make([]float64, rows)
		for i := range values {
			values[i] = value(rng)
		}
		return values
	}
	for range sampleColumns {
		values := draw(kind.Draw)
		column := kind.Make(t, slices.Clone(values))
		column.Scale = rng.NormFloat64()
		kernel.Scale(column.Scale, values)
		s.columns, s.dense = append(s.columns, &column), append(s.dense, values)
	}
	for range sampleVectors {
		s.vectors = append(s.vectors, draw((*rand.Rand).NormFloat64))
	}
	return s
}

// agreement is generous to rounding, and far below any one term.
const agreement = 1e-11

func (s *sample) compare(what string, got, want []float64) {
	size := 1 + kernel.Largest(want)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= agreement*size*math.Sqrt(float64(len(s.dense[0]))) }) {
		s.Errorf("%s gives %.8g, want %.8g", what, got[:min(len(got), 8)], want[:min(len(want), 8)])
	}
}

func (s *sample) checkProducts(j int) {
	c, x, weights := s.columns[j], s.vectors[0], s.vectors[1]
	var dot, sum, squares float64
	added, weighted := slices.Clone(x), slices.Clone(x)
	for i, v := range s.dense[j] {
		dot, sum, squares = dot+v*x[i], sum+v*weights[i], squares+v*v*weights[i]
		added[i] += 3 * v
		weighted[i] += 3 * v * weights[i]
	}
	gotSum, gotSquares := c.Sums(weights)
	s.compare("Dot and Sums", []float64{c.Dot(x), gotSum, gotSquares}, []float64{dot, sum, squares})
	got := slices.Clone(x)
	c.AddTo(got, 3)
	s.compare("AddTo", got, added)
	if !c.Dense() {
		got = slices.Clone(x)
		total := c.AddWeighted(got, 3, weights)
		s.compare("AddWeighted", append(got, total), append(weighted, 3*sum))
	}
}

func (s *sample) checkValues(j int) {
	c, want := s.columns[j], s.dense[j]
	if c.Bytes() <= 0 || c.Cost() <= 0 || c.Dense() && c.Len() != len(want) {
		s.Errorf("%d values, %d bytes and a cost of %v, with Dense %v", c.Len(), c.Bytes(), c.Cost(), c.Dense())
	}
	values, got := c.Values(nil), make([]float64, len(want))
	last, lastRow := len(values)-1, 0
	if last >= 0 { // not within View, where a coding may have no room for a second
		lastRow = c.Row(last)
	}
	c.View(func(plain *kernel.Column) {
		s.compare("View", plain.Values(nil), values)
		for k, v := range values {
			got[plain.Row(k)] = v
		}
		if plain.Coding != nil || plain.Dense() != c.Dense() || last >= 0 && lastRow != plain.Row(last) {
			s.Error("View gives another shape")
		}
	})
	s.compare("Values", got, want)
	part := c.Slice(len(values)/3, len(values)/2)
	s.compare("Slice", part.Values(nil), values[len(values)/3:len(values)/2])
	c.Clear(got)
	s.compare("Clear", got, make([]float64, len(want)))
}

func (s *sample) checkBlocks(vectors [][]float64) {
	var products []float64
	for _, column := range s.dense {
		for _, vector := range vectors {
			var sum float64
			for i, v := range column {
				sum += v * vector[i]
			}
			products = append(products, sum)
		}
	}
	got := slices.Repeat([]float64{math.NaN()}, len(products))
	kernel.Products(s.columns, vectors, got)
	s.compare("Products", got, products)

	var sums [][]float64
	for _, vector := range vectors {
		sums = append(sums, slices.Clone(vector))
	}
	kernel.Combine(s.columns, products, sums)
	for v, vector := range vectors {
		want := slices.Clone(vector)
		for j, column := range s.dense {
			for i, value := range column {
				want[i] += products[j*len(vectors)+v] * value
			}
		}
		s.compare("Combine", sums[v], want)
	}
}
