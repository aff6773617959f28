package kernel

// A Coding need only have the methods of that interface. What is in this file makes it
// smaller or faster, and callers ask for it without knowing which Coding they have.

// An Encoder is a Coding that can be written as bytes, and stays as compact as it is. Any
// other Coding is written as its View.
type Encoder interface {
	Coding
	// Codec returns the same for all columns that are encoded alike.
	Codec() *Codec
	// Encode calls write once, with the parts of the encoding in order. They are valid only
	// during the call.
	Encode(write func(parts ...[]byte))
}

// A Codec is what the columns of one encoding have in common, wherever their bytes are.
type Codec struct {
	Dense bool
	// Decode returns the column of so many values, with a Scale of 1. It may share the data,
	// which is aligned to 8 bytes. After a failed read the data is zeros, and then any
	// values will do, but not a panic.
	Decode func(data []byte, values int) Column
	// Cost returns about the nanoseconds of a product, once the bytes have been fetched.
	Cost func(values int) float64

	// Rough, if not nil, has kernels in single precision.
	Rough *RoughKernels
	// Planes, if not nil, rounds a column's values to 0, 1 and 2. For each 64 rows, in an order
	// that is the same for all columns, it appends the bits of those whose value is not 1, and
	// bits that tell which of these are 2. Values after the last row are 0.
	Planes func(words [][2]uint64, c Coding) [][2]uint64
}

// RoughKernels multiply the columns of one Codec in single precision. The columns are
// in memory, and unscaled.
type RoughKernels struct {
	// Group is how many columns they take at once. It is at most roughGroup, and the
	// encodings of that many take at most about four bytes for each row.
	Group int
	// Products sets out[j] to the product of column j with x.
	Products func(columns []Coding, x []float32, out []float64)
	// Combine adds a[j] times column j to x.
	Combine func(columns []Coding, a []float64, x []float32)
}

// roughGroup columns are enough to share each part of a vector while it is in the cache.
const roughGroup = 16

// A Keeper is a Coding that keeps the encoding of another elsewhere, such as in a file.
type Keeper interface {
	Encoder
	// Read calls use with the bytes for its Codec to decode. They are valid only during the call.
	Read(use func(data []byte))
}

// A Batcher is a Coding whose columns are multiplied faster together. Its methods do as
// the functions of the same names, for the columns of its own kind at the front, and
// return how many those were. The first is the receiver's.
type Batcher interface {
	Products(columns []*Column, vectors [][]float64, out []float64) (count int)
	Combine(columns []*Column, coef []float64, vectors [][]float64) (count int)
}

// A Sharer is a Coding whose values may lie in memory that is not its own, such as a cache.
type Sharer interface {
	// Storage returns that part of its Bytes.
	Storage() []byte
}

// CodecOf returns the Codec of a column whose Coding is an Encoder, and otherwise nil.
func CodecOf(c *Column) *Codec {
	if encoder, ok := c.Coding.(Encoder); ok {
		return encoder.Codec()
	}
	return nil
}

// ArithmeticCost is a column's Cost without the reading that a Keeper adds.
func ArithmeticCost(c *Column) float64 {
	if keeper, ok := c.Coding.(Keeper); ok {
		return keeper.Codec().Cost(keeper.Len())
	}
	return c.Cost()
}

// Storage returns the memory that holds a column's values, or nil if that is unknown.
func Storage(c *Column) []byte {
	if sharer, ok := c.Coding.(Sharer); ok {
		return sharer.Storage()
	}
	switch {
	case len(c.F64) > 0:
		return Bytes(c.F64)
	case len(c.F32) > 0:
		return Bytes(c.F32)
	}
	return c.U8
}

// SharingBytes is a column's Bytes without its Storage.
func SharingBytes(c *Column) int64 { return c.bytesWithout(len(Storage(c))) }

// Encode calls write with the bytes of any column, in parts, and with the Codec that
// decodes them. The Scale is left out. The parts are valid only during the call.
func Encode(c *Column, write func(codec *Codec, parts ...[]byte)) {
	if encoder, ok := c.Coding.(Encoder); ok {
		encoder.Encode(func(parts ...[]byte) { write(encoder.Codec(), parts...) })
		return
	}
	c.View(func(plain *Column) {
		// The widest come first, so that each part is aligned.
		write(plainCodec(plain), Bytes(plain.F64), Bytes(plain.F32), Bytes(plain.Index), plain.U8)
	})
}

// The Codecs of columns that have no Coding, by the bytes of a value. Ones take none.
var (
	denseCodecs  = [...]*Codec{1: newPlainCodec(1, true), 4: newPlainCodec(4, true), 8: newPlainCodec(8, true)}
	sparseCodecs = [...]*Codec{0: newPlainCodec(0, false), 1: newPlainCodec(1, false), 4: newPlainCodec(4, false), 8: newPlainCodec(8, false)}
)

func plainCodec(c *Column) *Codec {
	width := len(Storage(c)) / max(1, c.Len())
	if c.Dense() {
		return denseCodecs[width]
	}
	return sparseCodecs[width]
}

func newPlainCodec(width int, dense bool) *Codec {
	decode := func(data []byte, values int) Column {
		size := values * width
		switch width {
		case 8:
			return Column{Scale: 1, F64: View[float64](data[:size]), Index: View[uint32](data[size:])}
		case 4:
			return Column{Scale: 1, F32: View[float32](data[:size]), Index: View[uint32](data[size:])}
		}
		return Column{Scale: 1, Index: View[uint32](data[:len(data)-size]), U8: data[len(data)-size:]}
	}
	return &Codec{Dense: dense, Decode: decode, Cost: func(values int) float64 { return ProductCost(values, dense, 0) }}
}
