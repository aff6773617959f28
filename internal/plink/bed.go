package plink

import (
	"encoding/binary"

	"github.com/dass-lasso/dass/internal/kernel"
)

// The layouts of a .bed, which its third byte names. The variants follow that.
const (
	personMajor, variantMajor = 0x00, 0x01
	bedHeader                 = 3
)

// lowBits are those of each call in a word.
const lowBits = 0x5555555555555555

type bed struct {
	*Fileset
	// padding is the bits after the last call of the last variant. They are constant unless
	// they are calls.
	padding       int
	paddingVaries bool
}

func (f *Fileset) newBed() (decoder, error) {
	return &bed{Fileset: f, padding: -1}, f.checkSize(bedHeader)
}

// checkSize checks a file whose variants all take the same bytes, after a header.
func (f *Fileset) checkSize(header int64) error {
	want := header + int64(f.Variants)*int64(kernel.PackedBytes(f.People))
	if f.file.size == want {
		return nil
	}
	return f.file.errorf("its size is %d bytes, and the %d variants of %s for the %d people of %s take %d; one of the three is cut short, or belongs to another fileset",
		f.file.size, f.Variants, f.variantPath, f.People, f.peoplePath, want)
}

func (b *bed) decode(variant int, packed []byte) error {
	data, err := b.file.read(bedHeader+int64(variant)*int64(len(packed)), len(packed))
	if err != nil {
		return err
	}
	if rest := b.People % 4; rest > 0 {
		padding := int(data[len(data)-1] >> (2 * rest))
		b.paddingVaries = b.paddingVaries || b.padding >= 0 && padding != b.padding
		b.padding = padding
	}
	// The codes 0, 1, 2 and 3 stand for two copies, no call, one copy and none.
	recode(packed, data, func(word uint64) uint64 { return ^word&^lowBits | (word^word>>1)&lowBits })
	return nil
}

// recode sets dst to src, with its calls changed a word at a time.
func recode(dst, src []byte, change func(uint64) uint64) {
	for ; len(src) >= 8; dst, src = dst[8:], src[8:] {
		binary.LittleEndian.PutUint64(dst, change(binary.LittleEndian.Uint64(src)))
	}
	for i, b := range src {
		dst[i] = byte(change(uint64(b)))
	}
}
