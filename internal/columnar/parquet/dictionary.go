package parquet

import "encoding/binary"

// offsetBytes hold where a value of a BYTE_ARRAY starts. As many hold its length.
const offsetBytes = 4

// A dictionary has the values to which the pages of a chunk refer. They stay as they were
// stored, which for float32 is half the size of the numbers that they stand for.
type dictionary struct {
	count  uint32
	values []byte
	// offsets is for values whose sizes vary.
	offsets []byte
}

// dictionaryBytes returns the memory for a dictionary page, once it has checked that the
// page can hold its values.
func (f format) dictionaryBytes(h pageHeader) (int64, error) {
	leastSize, offsets := int64(f.size), int64(0)
	if f.physical == bytesType {
		leastSize, offsets = offsetBytes, offsetBytes*int64(h.entries)
	}
	if leastSize*int64(h.entries) > int64(h.size) {
		return 0, errValues
	}
	return int64(h.size) + offsets, nil
}

// newDictionary takes a buffer of dictionaryBytes that starts with the page.
func newDictionary(buffer []byte, h pageHeader) (dictionary, error) {
	d := dictionary{count: uint32(h.entries), values: buffer[:h.size], offsets: buffer[h.size:]}
	rest := d.values
	for at := 0; at < len(d.offsets); at += offsetBytes {
		binary.LittleEndian.PutUint32(d.offsets[at:], uint32(len(d.values)-len(rest)))
		var sound bool
		_, rest, sound = cutPrefixed(rest)
		if !sound {
			return dictionary{}, errValues
		}
	}
	return d, nil
}

// gather copies values of a fixed size, and reports whether all are in the dictionary.
func (d *dictionary) gather(dst []byte, indices []uint32, size int) bool {
	values, count := d.values, d.count
	for i, index := range indices {
		if index >= count {
			return false
		}
		// A copy of a constant size is one instruction, and not a call.
		switch at := int(index) * size; size {
		case 4:
			*(*[4]byte)(dst[4*i : 4*i+4]) = [4]byte(values[at : at+4])
		case 8:
			*(*[8]byte)(dst[8*i : 8*i+8]) = [8]byte(values[at : at+8])
		default:
			copy(dst[size*i:], values[at:at+size])
		}
	}
	return true
}

// lookUp returns a value whose size varies.
func (d *dictionary) lookUp(index uint32) (value []byte, found bool) {
	if index >= d.count {
		return nil, false
	}
	offset := binary.LittleEndian.Uint32(d.offsets[offsetBytes*int(index):])
	value, _, found = cutPrefixed(d.values[offset:])
	return value, found
}
