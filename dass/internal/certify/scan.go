package certify

import (
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/penalty"
)

// A scanner goes through the basis's products, a page of features at a time, to
// find the blocks that deserve exact products.
type scanner struct {
	basis   *basis
	layout  *workset.Layout
	penalty *penalty.Penalty

	estimate, part []float32
	buffers        [3][]float32
	excess, top    []float32 // for each group
}

const (
	// scanMargin covers the few float32 operations that compare a bound with the level,
	// and groupMargin the subtraction of τ there.
	scanMargin, groupMargin = 1e-5, 1e-6
	// tiny stands in for a divisor of 0.
	tiny = 1e-300
)

// pageEstimates is one page: the size of each feature's estimated products, whose sign
// is arbitrary, and the two norms that scale the estimate's error.
type pageEstimates struct {
	first               int
	estimate, raw, norm []float32
}

// scan visits every page, with the estimates multiplied by factor.
func (s *scanner) scan(e expansion, factor float64, visit func(pageEstimates)) (err error) {
	m := s.basis.metric
	for first := 0; first < s.layout.Features; first += page {
		n := min(page, s.layout.Features-first)
		p := pageEstimates{first: first}
		if p.estimate, err = s.sizes(e, factor, first, n); err != nil {
			return err
		}
		if p.raw, err = m.raw.Read(first, n, &s.buffers[1]); err != nil {
			return err
		}
		p.norm = p.raw
		if m.norm != m.raw {
			if p.norm, err = m.norm.Read(first, n, &s.buffers[2]); err != nil {
				return err
			}
		}
		visit(p)
	}
	return nil
}

func (s *scanner) sizes(e expansion, factor float64, first, n int) (_ []float32, err error) {
	var gain []float32
	if m := s.basis.metric; m.gain != nil {
		if gain, err = m.gain.Read(first, n, &s.buffers[1]); err != nil {
			return nil, err
		}
	}
	s.estimate = kernel.Zeroed(s.estimate, n)
	for _, coef := range e.coef {
		part := s.estimate
		if len(e.coef) > 1 {
			s.part = kernel.Zeroed(s.part, n)
			part = s.part
		}
		for i, c := range coef {
			products, err := s.basis.directions[i].products.Read(first, n, &s.buffers[0])
			if err != nil {
				return nil, err
			}
			kernel.Axpy32(float32(c*factor), products, part)
		}
		for k, g := range gain {
			part[k] *= g
		}
		if s.penalty.Constraint != nil {
			s.penalty.Constraint.Clip(first, part)
		}
		if len(e.coef) > 1 {
			s.penalty.JoinSquares(s.estimate, part)
		}
	}
	for k := 0; len(e.coef) > 1 && k < n; k++ {
		s.estimate[k] = float32(math.Sqrt(float64(s.estimate[k])))
	}
	return s.estimate, nil
}

// undecided sets out to the blocks whose dual norm might reach level somewhere
// within radius of the expanded point.
func (s *scanner) undecided(e expansion, radius, level float64, out workset.BlockSet) error {
	clear(out)
	m := s.basis.metric
	// Everything is divided by the level, which keeps it within float32's range.
	// Whatever overflows even so, as under a level of 0, stays undecided.
	factor := m.unit / level * (1 + scanMargin)
	roundoff, reach := float32(e.roundoff*factor), float32((e.rest+radius)*factor)
	if !s.layout.Grouped() {
		return s.scan(e, factor, func(p pageEstimates) {
			kernel.Reaching(out[p.first/64:], p.estimate, roundoff, p.raw, reach, p.norm, 1)
		})
	}
	// This is Penalty.Rejects, with its sum gathered over scattered features.
	tau := s.penalty.Tau
	err := s.scanGroups(e, factor, roundoff, float32(tau))
	for g, excess := range s.excess {
		sum := math.Sqrt(float64(excess) * (1 + float64(s.layout.Size(g))*singleRounding))
		bound := sum + (e.rest+radius)*m.spectralNorm(g)/level - max(0, tau-float64(s.top[g]))
		if !(bound < (1-tau)*s.layout.Weight(g)-groupMargin*tau) && m.spectralNorm(g) > 0 {
			out.Add(g)
		}
	}
	return err
}

// scanGroups sums each group's squared excess of estimates over the threshold.
func (s *scanner) scanGroups(e expansion, factor float64, roundoff, threshold float32) error {
	s.excess, s.top = kernel.Zeroed(s.excess, s.layout.Blocks()), kernel.Zeroed(s.top, s.layout.Blocks())
	return s.scan(e, factor, func(p pageEstimates) {
		for k, g := range s.layout.GroupOf[p.first:][:len(p.estimate)] {
			size := math.Float32frombits(math.Float32bits(p.estimate[k])&^(1<<31)) + roundoff*p.raw[k]
			if size > s.top[g] {
				s.top[g] = size
			}
			if over := size - threshold; !(over <= 0) {
				s.excess[g] += over * over
			}
		}
	})
}

// leading returns up to count blocks with the largest estimates, ascending.
func (s *scanner) leading(e expansion, count int, skip func(block int) bool) ([]int, error) {
	// A score's bits, above the block's number, order as the score does.
	var best []uint64
	least := float32(math.SmallestNonzeroFloat32)
	trim := func() {
		if len(best) > count {
			keepLargest(best, count)
			best, least = best[:count], math.Float32frombits(uint32(best[count-1]>>32))
		}
	}
	offer := func(block int, score float32) {
		if score >= least && !skip(block) {
			best = append(best, uint64(math.Float32bits(score))<<32|uint64(block))
			if len(best) == 2*count {
				trim()
			}
		}
	}
	var size float64
	for _, coef := range e.coef {
		size = math.Hypot(size, kernel.Norm(coef))
	}
	factor, err := s.basis.metric.unit/s.basis.metric.typical/max(size, tiny), error(nil)
	if s.layout.Grouped() {
		err = s.scanGroups(e, factor, 0, 0)
		for g, squares := range s.excess {
			weight := s.penalty.Tau*math.Sqrt(float64(s.layout.Size(g))) + (1-s.penalty.Tau)*s.layout.Weight(g)
			offer(g, float32(math.Sqrt(float64(squares))/weight))
		}
	} else {
		err = s.scan(e, factor, func(p pageEstimates) {
			var hits [page / 64]uint64
			kernel.Reaching(hits[:], p.estimate, 0, p.raw, 0, p.norm, least)
			for k := range workset.BlockSet(hits[:]).All() {
				offer(p.first+k, max(p.estimate[k], -p.estimate[k]))
			}
		})
	}
	trim()
	blocks := make([]int, len(best))
	for i, b := range best {
		blocks[i] = int(uint32(b))
	}
	slices.Sort(blocks)
	return blocks, err
}

// keepLargest moves the k largest of distinct keys to the front, with the least
// of those last. It is Hoare's selection.
func keepLargest(keys []uint64, k int) {
	for lo, hi := 0, len(keys)-1; lo < hi; {
		pivot, i, j := keys[(lo+hi)/2], lo, hi
		for i <= j {
			for keys[i] > pivot {
				i++
			}
			for keys[j] < pivot {
				j--
			}
			if i <= j {
				keys[i], keys[j] = keys[j], keys[i]
				i, j = i+1, j-1
			}
		}
		if k-1 >= i {
			lo = i
		} else if k-1 <= j {
			hi = j
		} else {
			return
		}
	}
}
