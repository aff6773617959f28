package plink

import (
	"encoding/binary"
	"math/bits"

	"github.com/dass-lasso/dass/internal/kernel"
)

// The forms of a record's hard calls. All but the first end in a list of differences.
const (
	plainForm    = 0
	oneBitForm   = 1 // a bit for each person chooses between the two commonest codes
	linkedForm   = 2 // starts from the last record of another form
	invertedForm = 3 // the same, and then swaps the codes 0 and 2
	// The other forms start with one code for everyone: the form less uniformForm.
	uniformForm = 4
	// reservedForm would start from heterozygous calls, and is not in use.
	reservedForm = 5
)

func refersBack(kind byte) bool { return kind&formBits == linkedForm || kind&formBits == invertedForm }

// decodeRecord sets packed from a record's data, and reports whether that is sound.
func decodeRecord(form byte, data, packed []byte, people int) bool {
	switch form {
	case plainForm:
		return copy(packed, data) == len(packed)
	case oneBitForm:
		length := 1 + (people+7)/8
		return len(data) >= length && spreadBits(data[0], data[1:length], packed) && applyDifferences(data[length:], packed, people)
	case linkedForm:
		return applyDifferences(data, packed, people)
	case invertedForm:
		sound := applyDifferences(data, packed, people)
		recode(packed, packed, func(word uint64) uint64 { return word ^ (^word&lowBits)<<1 })
		return sound
	case reservedForm:
		return false
	}
	for i := range packed {
		packed[i] = (form - uniformForm) * (lowBits & 0xFF)
	}
	return applyDifferences(data, packed, people)
}

// spreadBits gives each person one of two codes. The byte pair is four times the lower code,
// plus what a set bit adds to that.
func spreadBits(pair byte, choices, packed []byte) bool {
	low, step := pair>>2, pair&3
	if step == 0 || low+step > kernel.MissingCall {
		return false
	}
	var table [16]byte
	for four := range table {
		for person := range 4 {
			table[four] |= (low + byte(four>>person&1)*step) << (2 * person)
		}
	}
	for i := range packed {
		packed[i] = table[choices[i/2]>>(i%2*4)&15]
	}
	return true
}

// A list of differences has its people in groups of groupSize.
const groupSize = 64

// applyDifferences sets the calls that a list gives. It holds its length, each group's first
// person, a byte for each group but the last, the codes, and the steps to the other people.
func applyDifferences(data, packed []byte, people int) bool {
	length, read := binary.Uvarint(data)
	if read <= 0 || length > uint64(people) {
		return false
	}
	count := int(length)
	if count == 0 {
		return true
	}
	// The width is that of the number of people, so exactly 256 take two bytes.
	groups, width := (count+groupSize-1)/groupSize, (bits.Len(uint(people))+7)/8
	codesAt := read + groups*width + groups - 1
	stepsAt := codesAt + kernel.PackedBytes(count)
	if stepsAt > len(data) {
		return false
	}
	firsts, codes, steps := data[read:], data[codesAt:], data[stepsAt:]
	var person uint64
	for k := range count {
		if k%groupSize == 0 {
			person = littleEndian(firsts[k/groupSize*width:][:width])
		} else {
			step, read := binary.Uvarint(steps)
			if read <= 0 || step == 0 || step > uint64(people) {
				return false
			}
			person, steps = person+step, steps[read:]
		}
		if person >= uint64(people) {
			return false
		}
		kernel.SetCall(packed, int(person), kernel.CallAt(codes, k))
	}
	return true
}
