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

// variants is their encoding. A feature is its packed calls, and the mean that stands
// for a missing one.
type variants struct{}

func (variants) version() int          { return 2 }
func (variants) name(chunkFile) string { return string(calls) }

func (variants) schema(_ chunkFile, rows int) *arrow.Schema {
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
	pending, ok := w.chunks.pending.(*pendingVariants)
	switch {
	case !ok:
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
		addNumbers(&w.draft, "norms", math.Sqrt(squares), 1), pending.add(&w.chunks, feature, &variant))
}

// AddFamily gives the next row's family, on the same terms as AddRowName.
func (w *Writer) AddFamily(name string) error { return w.addString("families", name) }

// chooseEncoding returns where a Writer collects features of this shape. It checks what
// genotypes ask of the shape, and of the store that is appended to, if any.
func chooseEncoding(shape *Shape, base *Store) (pendingChunk, error) {
	switch {
	case shape.Genotypes && (shape.Rows > maxStored || shape.Normalized || shape.Weighting != Unweighted || shape.RowScale != nil):
		return nil, fmt.Errorf("genotypes can be neither weighted nor normalised, and may have at most %d rows", maxStored)
	case base != nil && shape.Genotypes != base.info.Genotypes:
		return nil, fmt.Errorf("genotypes and other features cannot share the store %s", base.path)
	case !shape.Genotypes:
		return new(pendingNumbers), nil
	}
	shape.Dense = true
	return new(pendingVariants), nil
}

// pendingVariants is the pendingChunk of the encoding variants.
type pendingVariants struct {
	means []float64
	calls []byte
}

func (v *pendingVariants) add(c *chunkWriter, feature int, variant *kernel.Calls) error {
	c.features, v.means, v.calls = append(c.features, uint32(feature)), append(v.means, variant.Mean), append(v.calls, variant.Packed...)
	c.part.Longest = variant.Rows
	if len(v.calls) < maxChunk && (v.bytes() < c.target || len(v.means)%variantGroup != 0) {
		return nil
	}
	return c.flush()
}

func (v *pendingVariants) bytes() int { return variantBytes*len(v.means) + len(v.calls) }
func (v *pendingVariants) reset()     { v.means, v.calls = v.means[:0], v.calls[:0] }

func (v *pendingVariants) encode(c *chunkWriter) chunkFile {
	c.batch.array(len(v.means))
	c.buffer(kernel.Bytes(v.means), 0)
	c.batch.array(len(v.means))
	c.buffer(v.calls, denseWorthwhile)
	return chunkFile{Values: calls}
}

func (variants) decode(c *Chunk, b *batch) bool {
	c.numbers = kernel.View[float64](b.buffer(meanBuffer, 8*c.Count))
	c.values = b.buffer(callsBuffer, c.Count*kernel.PackedBytes(c.store.info.Rows))
	return !slices.ContainsFunc(c.numbers, func(mean float64) bool { return !(mean >= 0 && mean <= 2) })
}

func (variants) column(c *Chunk, k int, _ []uint32) Column {
	variant := c.variant(k)
	variant.Packed = keep(variant.Packed, c.lasting)
	return Column{Scale: 1, Coding: &variant}
}

func (variants) singles(c *Chunk, k int, factor float64, buf []float32) []float32 {
	variant := c.variant(k)
	buf = kernel.Resize(buf, variant.Rows)
	variant.View(func(plain Column) { kernel.Convert(buf, factor, plain.F64) })
	return buf
}

func (variants) multiply(c *Chunk, s *kernel.Sweep) error {
	s.Calls(c.variant)
	return nil
}

// variant returns the k-th feature of a chunk of genotypes, which shares its storage.
func (c *Chunk) variant(k int) kernel.Calls {
	rows := c.store.info.Rows
	size := kernel.PackedBytes(rows)
	return kernel.Calls{Packed: c.values[k*size : (k+1)*size], Rows: rows, Mean: c.numbers[k]}
}

// Variants returns the features of a chunk of genotypes, reusing buf, and none for any
// other chunk. They share the chunk's storage.
//
// Deprecated: It serves only dass's own packages. Use [Chunk.Column].
func (c *Chunk) Variants(buf []kernel.Calls) []kernel.Calls {
	buf = buf[:0]
	for k := 0; k < len(c.numbers) && c.format.values == calls; k++ {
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
