package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPackedEntriesAreAddedAtEveryWidth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for gapBits := range uint(17) {
		for _, valueBits := range []uint{0, 1, 4, 9} {
			for _, count := range []int{1, 3, 4, 7, 32} {
				data := make([]byte, (count*int(gapBits+valueBits)+7)/8+PackedSlack)
				for i := range data {
					data[i] = byte(rng.Uint32())
				}
				p := Packed{Data: data, Count: count, GapBits: gapBits, ValueBits: valueBits}
				// The second length ends the sums before the last entry, as a damaged list would.
				last := 5
				for k := range count {
					gap, _ := p.Entry(k)
					last += gap
				}
				checkPacked(t, &p, last+1)
				checkPacked(t, &p, last)
			}
		}
	}
}

func checkPacked(t *testing.T, p *Packed, length int) {
	t.Helper()
	const start, a = 5, 0.5
	got, want, wantAt := make([]float32, length+1), make([]float32, length+1), start
	for k := range p.Count {
		gap, value := p.Entry(k)
		wantAt += gap
		if wantAt >= length {
			break
		}
		if p.ValueBits == 0 {
			value = 1
		}
		want[wantAt] += a * float32(value)
	}
	add := p.AddCounts
	if p.ValueBits == 0 {
		add = p.AddConstant
	}
	if at := add(got[:length], start, a); at != wantAt || !slices.Equal(got, want) {
		t.Errorf("%d entries of %d + %d bits in %d sums: ended at %d, want %d, or the sums differ", p.Count, p.GapBits, p.ValueBits, length, at, wantAt)
	}
}
