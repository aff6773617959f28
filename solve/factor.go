package solve

import (
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A factor is the preconditioner that holds the whole Hessian over the movable
// variables, as a Cholesky factor. It is kept from step to step and along a path,
// gaining and losing variables with the support. Its curvature may be out of date,
// and is renewed when the steps taken since have cost as much.
type factor struct {
	s    *subproblem
	gram gram
	cholesky
	// members gives each row's variable, or −1 once that has left the subproblem, and
	// place each variable's row, or −1.
	members, place []int32
	damping        float64
	// ridge is the strength of the one that was factorised.
	ridge float64
	// The work spent on steps since the Gram matrix, and the factor, were new.
	gramAge, factorAge float64

	y, x, newton []float64
	// plain is Newton's step before any term was dropped on the way.
	plain []float64
}

// A singular matrix (duplicates, more features than rows) is let through by raising
// its diagonal. That gives a huge step along its null space, which the first
// coefficient to reach zero cuts short.
const (
	leastDamping = 1e-13 // a little above the rounding error of the entries
	dampingRise  = 100
	mostDamping  = 1e-3
)

func (f *factor) bytes() int64 {
	return f.gram.bytes(len(f.gram.rows)) + triangleBytes(f.mostRows())
}

// mostRows counts those that are kept for reuse too.
func (f *factor) mostRows() int {
	kept := f.rows[:cap(f.rows)]
	for i := len(f.rows); i < len(kept); i++ {
		if kept[i] == nil {
			return i
		}
	}
	return len(kept)
}

func (f *factor) release() {
	s := f.s
	*f = factor{}
	if s != nil {
		f.follow(s)
	}
}

// follow finds the members among a new subproblem's variables.
func (f *factor) follow(s *subproblem) {
	f.s = s
	moved := f.gram.follow(s)
	f.place = kernel.Resize(f.place, len(s.w))
	for at := range f.place {
		f.place[at] = -1
	}
	outputs := int32(s.Outputs)
	for row, at := range f.members {
		f.members[row] = -1
		if at >= 0 && moved[at/outputs] >= 0 {
			f.members[row] = moved[at/outputs]*outputs + at%outputs
			f.place[f.members[row]] = int32(row)
		}
	}
}

func (f *factor) age(work float64) {
	work += solveCost(f.order())
	f.gramAge += work
	f.factorAge += work
}

// A quote is what it would take to use the factor for the next step.
type quote struct {
	gram gramQuote
	// The work to update the factor, to compute it anew, and to find a direction.
	update, anew, use float64
	bytes             int64
}

func (q *quote) price() float64 {
	return min(q.gram.extend.work+min(q.update, q.anew), q.gram.anew.work+q.anew) + q.use
}

// droppedShare is about how many variables a step drops, for each that enters.
const droppedShare = 0.25

func (f *factor) quote() quote {
	s := f.s
	var kept, entering int
	var removals float64
	for row, at := range f.members {
		if at >= 0 && s.movable(int(at)) {
			kept++
		} else {
			removals += 2 * solveCost(len(f.members)-row)
		}
	}
	order := s.movableCount()
	for at, held := range s.held {
		if held && s.slope[at] != 0 {
			entering++
		}
	}
	q := quote{gram: f.gram.quote(), anew: factorCost(order)}
	q.update = removals + 3*(q.anew-factorCost(kept))/2
	q.use = solveCost(order) * (1 + droppedShare*float64(entering/s.Outputs))
	q.bytes = q.gram.bytes + triangleBytes(max(order, f.mostRows()))
	return q
}

// update makes the movable variables the members, and reports whether it could.
// With current, it also brings the curvature up to date.
func (f *factor) update(ctx context.Context, q quote, current bool) bool {
	s := f.s
	stale := !s.Constant() && (current || f.gramAge+q.gram.extend.work+q.update >= q.gram.anew.work+q.anew)
	anew := q.update >= q.anew || f.order() == 0
	if s.curved || s.Ridge != f.ridge {
		anew = anew || current || f.factorAge+q.update >= q.anew
	}
	if stale || q.gram.anew.work+q.anew < q.gram.extend.work+min(q.update, q.anew) {
		f.gram.rebuild(ctx, q.gram.anew.byRows)
		f.gramAge, anew = 0, true
	} else {
		f.gram.extend(ctx, q.gram.extend.byRows)
	}
	for row := len(f.members) - 1; row >= 0 && !anew && ctx.Err() == nil; row-- {
		if at := f.members[row]; at < 0 || !s.movable(int(at)) {
			f.drop(row, nil)
		}
	}
	if !anew && ctx.Err() == nil && f.addMovable(ctx) {
		return true
	}
	f.factorAge, f.ridge = 0, s.Ridge
	for f.damping = leastDamping; f.damping <= mostDamping && ctx.Err() == nil; f.damping *= dampingRise {
		for row := len(f.members) - 1; row >= 0; row-- {
			f.drop(row, nil)
		}
		if f.addMovable(ctx) {
			return true
		}
	}
	f.release()
	return false
}

// drop removes a row. If y is not nil, it follows as in cholesky.remove.
func (f *factor) drop(row int, y []float64) {
	if at := f.members[row]; at >= 0 {
		f.place[at] = -1
	}
	f.remove(row, y)
	f.members = slices.Delete(f.members, row, row+1)
	for later, at := range f.members[row:] {
		if at >= 0 {
			f.place[at] = int32(row + later)
		}
	}
}

// addMovable appends the movable variables that are missing. Those that are zero
// come last, where they are cheapest to drop again.
func (f *factor) addMovable(ctx context.Context) bool {
	s, first := f.s, f.order()
	for _, held := range []bool{false, true} {
		for at := range s.w {
			if f.place[at] < 0 && s.held[at] == held && s.movable(at) {
				f.place[at], f.members = int32(len(f.members)), append(f.members, int32(at))
				row := f.grow()
				f.gram.fill(row, at, f.members)
				row[len(row)-1] += s.ridgeAt(at)
			}
		}
	}
	for i := 0; s.curved && i < len(s.terms); i++ {
		f.addBend(&s.terms[i], int32(first))
	}
	return f.factorise(ctx, first, f.damping, s.Workers)
}

// addBend adds bend·(I − axis·axisᵀ) among a term's rows from first on.
func (f *factor) addBend(t *term, first int32) {
	s, places := f.s, f.place[t.from:t.to]
	var curvature float64
	for at, row := range places {
		if row >= first {
			curvature = max(curvature, f.gram.diagonal(int(t.from)+at))
		}
	}
	bend, axis := s.bend(t, curvature), s.axis(t)
	for a, row := range places {
		if row < first || bend == 0 {
			continue
		}
		for b, column := range places {
			if column >= first && column <= row {
				f.rows[row][column] -= bend * (axis[a] / t.reach) * (axis[b] / t.reach)
			}
		}
		f.rows[row][row] += bend
	}
}

// direct minimises the quadratic model by an active-set method: it follows Newton's
// step until a term reaches zero, drops that term's variables, and goes on. It reports
// whether it set a coefficient to zero.
func (f *factor) direct(ctx context.Context, d []float64) (lands bool) {
	clear(d)
	f.setSlope()
	for ctx.Err() == nil && f.dropBackward(d) {
	}
	for f.plain = f.plain[:0]; ctx.Err() == nil; {
		f.setNewton(0)
		if f.s.curved && len(f.plain) == 0 {
			f.plain = append(f.plain, f.newton...)
		}
		length, stopper := f.firstStop(d)
		kernel.Axpy(length, f.newton, d)
		if stopper == nil {
			break
		}
		kernel.Scale(1-length, f.y)
		lands = lands || stopper.size > 0
		f.land(stopper, d)
	}
	return lands
}

// dropBackward drops the entering terms that Newton's step would move the wrong way,
// and reports whether there were any. They are many, but their rows are the last, where
// the step is cheap to find.
func (f *factor) dropBackward(d []float64) (dropped bool) {
	s, first := f.s, f.order()
	for _, t := range s.zeros {
		for _, row := range f.place[t.from:t.to] {
			if row >= 0 {
				first = min(first, int(row))
			}
		}
	}
	f.setNewton(first)
	for _, t := range slices.Backward(s.zeros) {
		if f.stopLength(t, d) == 0 {
			f.land(t, d)
			dropped = true
		}
	}
	return dropped
}

// setSlope sets y = L⁻¹·slope.
func (f *factor) setSlope() {
	f.y = f.y[:0]
	for _, at := range f.members {
		f.y = append(f.y, f.s.slope[at])
	}
	f.forward(f.y, f.s.Workers)
}

// setNewton sets Newton's step for the members from a row on, and 0 for other variables.
func (f *factor) setNewton(first int) {
	f.x = append(f.x[:0], f.y...)
	f.backward(f.x, first, f.s.Workers)
	f.newton = kernel.Zeroed(f.newton, len(f.s.w))
	for row := first; row < len(f.members); row++ {
		f.newton[f.members[row]] = f.x[row]
	}
}

// stopLength returns how much of Newton's step brings a term to zero, after d.
func (f *factor) stopLength(t *term, d []float64) float64 {
	if t.reach == 0 {
		return math.Inf(1)
	}
	return f.s.stopLength(t, t.size+f.s.radial(t, d), f.newton)
}

// firstStop returns how much of Newton's step can be taken, and the term that stops it.
func (f *factor) firstStop(d []float64) (length float64, stopper *term) {
	length = 1
	for i := range f.s.terms {
		t := &f.s.terms[i]
		if own := f.stopLength(t, d); own < length {
			length, stopper = own, t
		}
	}
	return length, stopper
}

// land makes d end at a term's origin for its variables, and drops them. A change δ of the
// step changes y = L⁻¹·slope by −Lᵀδ.
func (f *factor) land(t *term, d []float64) {
	for at := t.to - 1; at >= t.from; at-- {
		row := int(f.place[at])
		if row < 0 {
			continue
		}
		kernel.Axpy(f.s.w[at]-t.origin+d[at], f.rows[row], f.y)
		d[at] = t.origin - f.s.w[at]
		f.drop(row, f.y)
		f.y = f.y[:len(f.members)]
	}
}
