package colstore

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/dass-lasso/dass/internal/kernel"
)

// In a store of genotypes, a row is a person and a feature is a variant. Each value is a
// call of two bits, which counts the copies of one allele.

// calls is the kind of their chunks' values.
const calls kind = "calls"

func callsSchema(rows int) *arrow.Schema {
	return arrow.NewSchema([]arrow.Field{
		{Name: "feature", Type: arrow.PrimitiveTypes.Uint32},
		{Name: "mean", Type: arrow.PrimitiveTypes.Float64},
		{Name: "calls", Type: &arrow.FixedSizeBinaryType{ByteWidth: kernel.PackedBytes(rows)}},
	}, nil)
}

// The places of their buffers that are read.
const meanBuffer, callsBuffer = 3, 5

const (
	// variantBytes is what a variant adds to a chunk besides its calls.
	variantBytes = 4 + 8
	// A chunk holds a multiple of variantGroup variants, as many as a kernel takes at once,
	// unless that would be more than maxChunk.
	variantGroup = 4
)

// Alleles are those of a variant. Its calls count the copies of the first.
type Alleles struct{ Counted, Other string }

// alleleSeparator joins them in their table. No allele has a space in it.
const alleleSeparator = " "

// AddVariant adds the next feature of a store of genotypes. Its calls have two bits for
// each row, four rows to a byte, lowest bits first: 0, 1 or 2 copies, or 3 for a call that
// is missing. That stands for the mean of the others. Bits after the last row must be 0.
func (w *Writer) AddVariant(name string, alleles Alleles, packed []byte) error {
	if err := w.expect("AddVariant", started, started); err != nil {
		return err
	}
	feature, rows := w.nextFeature(), w.layout.Rows
	switch {
	case !w.part.Genotypes:
		return errors.New("AddVariant needs Shape.Genotypes")
	case feature >= maxDimension:
		return fmt.Errorf("a store holds at most %d features", maxDimension)
	case len(packed) != kernel.PackedBytes(rows) || rows%4 != 0 && packed[rows/4]>>(rows%4*2) != 0:
		return fmt.Errorf("feature %d: got %d bytes of calls, expected %d that end in zeros after row %d", feature+1, len(packed), kernel.PackedBytes(rows), rows)
	case strings.Contains(alleles.Counted, alleleSeparator):
		return fmt.Errorf("feature %d: the allele %.40q has a space in it", feature+1, alleles.Counted)
	}
	counts := kernel.CountCalls(packed, rows)
	variant := kernel.Calls{Packed: packed, Rows: rows, Mean: kernel.MeanCall(counts)}
	_, squares := variant.Sums(nil)
	w.part.Features++
	if variant.Mean > 0 {
		w.part.Nonzeros += int64(rows - counts[0])
	}
	return cmp.Or(w.addString("names", name), w.addString("alleles", alleles.Counted+alleleSeparator+alleles.Other),
		w.addFloats("norms", math.Sqrt(squares), 1), w.chunks.addVariant(feature, &variant))
}

// AddFamily gives the next row's family, on the same terms as AddRowName.
func (w *Writer) AddFamily(name string) error { return w.addString("families", name) }

func (c *chunkWriter) addVariant(feature int, variant *kernel.Calls) error {
	c.features, c.means, c.calls = append(c.features, uint32(feature)), append(c.means, variant.Mean), append(c.calls, variant.Packed...)
	c.w.part.Longest = variant.Rows
	if len(c.calls) < maxChunk && (c.bytes() < c.target || len(c.features)%variantGroup != 0) {
		return nil
	}
	return c.flush()
}

// encodeVariants adds the rest of a chunk of genotypes to the batch.
func (c *chunkWriter) encodeVariants() chunkFile {
	c.batch.array(len(c.features))
	c.buffer(kernel.Bytes(c.means), 0)
	c.batch.array(len(c.features))
	c.buffer(c.calls, denseWorthwhile)
	return chunkFile{Values: calls}
}

// decodeVariants reads a chunk of genotypes, and reports whether it is sound.
func (c *Chunk) decodeVariants(buffer func(i, size int) []byte) bool {
	c.means = kernel.View[float64](buffer(meanBuffer, 8*c.Count))
	c.values = buffer(callsBuffer, c.Count*kernel.PackedBytes(c.store.info.Rows))
	return !slices.ContainsFunc(c.means, func(mean float64) bool { return !(mean >= 0 && mean <= 2) })
}

// variant returns the k-th feature of a chunk of genotypes, which shares its storage.
func (c *Chunk) variant(k int) kernel.Calls {
	rows := c.store.info.Rows
	size := kernel.PackedBytes(rows)
	return kernel.Calls{Packed: c.values[k*size : (k+1)*size], Rows: rows, Mean: c.means[k]}
}

// Variants returns the features of a chunk of genotypes, reusing buf, and none for any
// other chunk. They share the chunk's storage.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Variants(buf []kernel.Calls) []kernel.Calls {
	buf = buf[:0]
	for k := range c.means {
		buf = append(buf, c.variant(k))
	}
	return buf
}

// Alleles returns those of some features, which must ascend. They are empty unless the
// store holds genotypes.
func (s *Store) Alleles(features []int) ([]Alleles, error) {
	texts, err := s.lookUp(features, func(p *part) *table { return p.Alleles })
	alleles := make([]Alleles, len(texts))
	for i, text := range texts {
		alleles[i].Counted, alleles[i].Other, _ = strings.Cut(text, alleleSeparator)
	}
	return alleles, err
}

// Families calls visit with each row's family, if the rows are people who have them.
func (s *Store) Families(visit func(name string) error) error { return s.strings(s.m.Families, visit) }
