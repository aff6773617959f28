package feather

import "math/bits"

// The primes of XXH32, from Collet's specification of xxHash.
const (
	prime1 uint32 = 0x9E3779B1
	prime2 uint32 = 0x85EBCA77
	prime3 uint32 = 0xC2B2AE3D
	prime4 uint32 = 0x27D4EB2F
	prime5 uint32 = 0x165667B1
)

// stripeBytes has a word for each of four lanes.
const stripeBytes = 16

// An xxHash is XXH32 with a seed of 0, which is the checksum of LZ4's frames.
type xxHash struct {
	lanes  [4]uint32
	length uint64
	// tail starts with the bytes that do not fill a stripe.
	tail [stripeBytes]byte
}

func newXXHash() xxHash {
	first := prime1 // as a variable, so that it wraps around
	return xxHash{lanes: [4]uint32{first + prime2, prime2, 0, -first}}
}

func (h *xxHash) write(data []byte) {
	held := int(h.length % stripeBytes)
	h.length += uint64(len(data))
	if held > 0 {
		n := copy(h.tail[held:], data)
		if held+n < stripeBytes {
			return
		}
		h.mix(h.tail[:])
		data = data[n:]
	}
	copy(h.tail[:], h.mix(data))
}

// mix takes in the whole stripes, and returns the rest.
func (h *xxHash) mix(data []byte) []byte {
	a, b, c, d := h.lanes[0], h.lanes[1], h.lanes[2], h.lanes[3]
	for ; len(data) >= stripeBytes; data = data[stripeBytes:] {
		a = mixLane(a, le.Uint32(data))
		b = mixLane(b, le.Uint32(data[4:]))
		c = mixLane(c, le.Uint32(data[8:]))
		d = mixLane(d, le.Uint32(data[12:]))
	}
	h.lanes = [4]uint32{a, b, c, d}
	return data
}

func mixLane(lane, word uint32) uint32 { return bits.RotateLeft32(lane+word*prime2, 13) * prime1 }

func (h *xxHash) value() uint32 {
	sum := prime5
	if h.length >= stripeBytes {
		sum = 0
		for i, rotation := range [4]int{1, 7, 12, 18} {
			sum += bits.RotateLeft32(h.lanes[i], rotation)
		}
	}
	sum += uint32(h.length)
	tail := h.tail[:h.length%stripeBytes]
	for ; len(tail) >= 4; tail = tail[4:] {
		sum = bits.RotateLeft32(sum+le.Uint32(tail)*prime3, 17) * prime4
	}
	for _, b := range tail {
		sum = bits.RotateLeft32(sum+uint32(b)*prime5, 11) * prime1
	}
	sum = (sum ^ sum>>15) * prime2
	sum = (sum ^ sum>>13) * prime3
	return sum ^ sum>>16
}
