package solve

import (
	"github.com/dass-lasso/dass/internal/kernel"
)

// A gram is the loss's Hessian over some centred features, BᵀHB, at some earlier
// point. It is kept from step to step, and only new features' entries are computed.
//
// Outputs share one such matrix, unless the loss couples them. Then there is a layer
// for each pair of outputs.
type gram struct {
	s *subproblem
	// features gives each slot's feature, or nil once that has left the subproblem.
	// rows[a] holds the layers for each slot up to a, one slot after another.
	features []*Feature
	rows     [][]float64
	// slots gives the slot of each of the subproblem's features, or −1.
	slots []int32
	// sums holds Σh·b for each slot's centred feature b, in each layer.
	sums [][]float64
	// hessian is the curvature that the entries are for, and kept its storage.
	hessian hessian
	kept    []float64
	// pairRate is the chance that two values share a row, or 0 if that is not known yet.
	pairRate float64
}

// bytes returns the memory of a matrix with so many slots.
func (g *gram) bytes(slots int) int64 {
	if slots == 0 {
		return 0
	}
	return int64(g.s.layers()) * (triangleBytes(slots) + 8*int64(slots))
}

// follow finds the slots of a new subproblem's features. It returns the new place of
// each feature of the previous one that has a slot, or −1.
func (g *gram) follow(s *subproblem) (moved []int32) {
	slotOf := make(map[*Feature]int32, len(g.features))
	for slot, f := range g.features {
		slotOf[f] = int32(slot)
	}
	placeOf := make([]int32, len(g.features))
	for slot := range placeOf {
		placeOf[slot], g.features[slot] = -1, nil
	}
	moved, g.slots, g.s, g.pairRate = g.slots, make([]int32, len(s.features)), s, 0
	for j, f := range s.features {
		slot, held := slotOf[f]
		g.slots[j] = -1
		if held {
			g.slots[j], placeOf[slot], g.features[slot] = slot, int32(j), f
		}
	}
	for j, slot := range moved {
		if slot >= 0 {
			moved[j] = placeOf[slot]
		}
	}
	return moved
}

// wanted reports whether a step may move the subproblem's j-th feature.
func (g *gram) wanted(j int) bool {
	for k := range g.s.Outputs {
		if g.s.movable(j*g.s.Outputs + k) {
			return true
		}
	}
	return false
}

// entry returns the Hessian for two slots and two outputs.
func (g *gram) entry(a, b, k, l int) float64 {
	if a < b {
		a, b = b, a
	}
	switch {
	case g.s.coupled != nil:
		return g.rows[a][b*g.s.layers()+max(k, l)*(max(k, l)+1)/2+min(k, l)]
	case k == l:
		return g.rows[a][b]
	}
	return 0
}

func (g *gram) diagonal(at int) float64 {
	slot, k := int(g.slots[at/g.s.Outputs]), at%g.s.Outputs
	return g.entry(slot, slot, k, k)
}

// fill sets row to the Hessian between one variable and each of the others.
func (g *gram) fill(row []float64, at int, others []int32) {
	outputs := int32(g.s.Outputs)
	slot, k := int(g.slots[int32(at)/outputs]), at%int(outputs)
	for i, other := range others {
		row[i] = g.entry(slot, int(g.slots[other/outputs]), k, int(other%outputs))
	}
}

// A workload is some features' number, values, and work for a product with each.
type workload struct{ count, values, work float64 }

func (e workload) plus(other workload) workload {
	return workload{e.count + other.count, e.values + other.values, e.work + other.work}
}

// spareSlots is the share of slots that may belong to features which are not wanted.
const spareSlots = 0.25

// addSlots gives a slot, with zeros, to each movable feature that lacks one.
func (g *gram) addSlots() (first int) {
	g.compact()
	first = len(g.features)
	layers := g.s.layers()
	for j, f := range g.s.features {
		if g.slots[j] >= 0 || !g.wanted(j) {
			continue
		}
		slot := len(g.features)
		var row []float64
		if slot < cap(g.rows) {
			row = g.rows[:slot+1][slot]
		}
		g.slots[j], g.features = int32(slot), append(g.features, f)
		g.rows, g.sums = append(g.rows, kernel.Zeroed(row, (slot+1)*layers)), append(g.sums, make([]float64, layers))
	}
	return first
}

// compact drops the slots that are not wanted, once they are too many.
func (g *gram) compact() {
	keep, kept := make([]bool, len(g.features)), 0
	for j, slot := range g.slots {
		if slot >= 0 && g.wanted(j) {
			keep[slot] = true
			kept++
		}
	}
	if float64(len(keep)) <= (1+spareSlots)*float64(kept) {
		return
	}
	renumbered, layers, next := make([]int32, len(keep)), g.s.layers(), 0
	for a, row := range g.rows {
		renumbered[a] = -1
		if !keep[a] {
			continue
		}
		packed := kernel.Resize(g.rows[next], (next+1)*layers)[:0]
		for b, keeps := range keep[:a+1] {
			if keeps {
				packed = append(packed, row[b*layers:(b+1)*layers]...)
			}
		}
		g.rows[next], g.features[next], g.sums[next], renumbered[a] = packed, g.features[a], g.sums[a], int32(next)
		next++
	}
	clear(g.features[next:])
	clear(g.rows[next:cap(g.rows)])
	g.rows, g.features, g.sums = g.rows[:next], g.features[:next], g.sums[:next]
	for j, slot := range g.slots {
		if slot >= 0 {
			g.slots[j] = renumbered[slot]
		}
	}
}
