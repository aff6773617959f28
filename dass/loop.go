package dass

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

const (
	// maxRounds bounds how often a working set is solved and renewed at one λ,
	// and longStepRounds how often before Auto tries a shorter step.
	maxRounds      = 200
	longStepRounds = 25
	// While the gap is above farAway times the objective at w = 0, a solve need
	// only cut it by the factor roughGap.
	farAway, roughGap = 0.03, 0.03
)

// advance is the loop's one step: screen for lambda, load the survivors, solve,
// and certify against the whole dictionary. Whatever the rule missed, or the
// budget left out, the certificate names, and those features are added.
func (r *run) advance(ctx context.Context, lambda float64, rounds int, checkpoint func() error) (solve.Certificate, error) {
	p, step := r.problem, Step{Lambda: lambda}
	defer func() { r.steps = append(r.steps, step) }()
	if lambda >= r.lambdaMax && p.Norm() == 0 {
		p.Lambda = lambda
		return p.Certify(r.largest), nil
	}
	if r.opt.Rule != "" {
		if err := r.screen(ctx, lambda); err != nil {
			return solve.Certificate{}, err
		}
	}
	objective, distance := math.Inf(1), 0.0
	if lambda < p.Lambda/2 {
		distance = p.Null()
	}
	p.Lambda = lambda
	for round := 1; ; round++ {
		step.Survivors = max(step.Survivors, countFeatures(p.Blocks))
		// Far from the optimum the working set is sure to change, so a rough solve will
		// do. For the squared loss an exact one costs less than the sweep that it saves.
		rough := !r.opt.loss().Quadratic && !r.screened && distance > farAway*p.Null() && roughGap*distance > p.Tolerance && round < rounds
		tolerance := p.Tolerance
		if rough {
			tolerance = roughGap * distance
		}
		c, err := r.solve(ctx, tolerance)
		if err != nil {
			return c, err
		}
		last := round >= rounds || !rough && !(c.Objective < objective)
		objective = c.Objective
		found, err := r.survey(ctx, !last)
		if err != nil {
			return c, err
		}
		r.largest, c = found.largest, p.Certify(found.largest)
		r.showProgress(c)
		if !r.plan.lean() && (r.crowded || 2*r.pool.bytesOf(p.Blocks, true) > r.allowance) && !(found.complete && c.Gap <= p.Tolerance) {
			return c, errCrowded
		}
		if distance = c.Gap; !found.grown {
			distance = 0
		}
		if found.complete && (c.Gap <= p.Tolerance || last || !found.grown && !rough) {
			r.unsettled = r.crowded || found.grown && round >= rounds
			return c, nil
		}
		if r.screened && !r.opt.Rule.Safe() {
			r.note(fmt.Sprintf("the %s rule rejected features of the solution; the certificate added them back", r.opt.Rule))
		}
		if err := checkpoint(); err != nil {
			return c, err
		}
	}
}

// solve runs the solver on the working set. The solver may be anyone's, so its
// work is checked.
func (r *run) solve(ctx context.Context, tolerance float64) (solve.Certificate, error) {
	p := r.problem
	defer func(own float64) { p.Tolerance = own }(p.Tolerance)
	p.Tolerance = tolerance
	// The solver may have what the pool leaves, and push idle blocks out for up to
	// half of the allowance.
	p.Memory = max(r.allowance-r.pool.bytes, min(r.allowance/2, r.allowance-r.pool.bytesOf(p.Blocks, false)))
	r.pool.evict(r.allowance - p.Memory)
	if err := r.callSolver(ctx); err != nil {
		return solve.Certificate{}, err
	}
	// Matrices are kept for the next solve if the working set can still grow beside them.
	if r.pool.bytesOf(p.Blocks, !r.screened)*3/2 > r.allowance-p.Matrices() {
		p.Release()
	}
	r.pool.limit = r.allowance - p.Matrices()
	if _, own := r.opt.Solver.(solve.CD); own {
		largest := 0.0
		for _, b := range p.Blocks {
			largest = max(largest, b.Score())
		}
		return p.Certify(largest), nil
	}
	return p.EvaluateContext(ctx), ctx.Err()
}

// callSolver lets the solver change coefficients. It undoes what else the solver may
// have done to the problem, such as dropping the blocks that it screened.
func (r *run) callSolver(ctx context.Context) error {
	p := r.problem
	model, lambda, blocks, screen := *p.Model, p.Lambda, p.Blocks, p.Screen
	p.Blocks = slices.Clone(blocks)
	err := r.opt.Solver.Solve(ctx, p)
	*p.Model, p.Lambda, p.Blocks, p.Screen = model, lambda, blocks, screen
	check := func(features []solve.Feature) {
		for j := range features {
			f := &features[j]
			for _, w := range f.Coef {
				if err == nil && (math.IsNaN(w*0) || p.NonNeg && w < 0 && f.Number >= 0) {
					err = badTargetf("the solver gave feature %d the coefficient %v", f.Number+1, w)
				}
			}
		}
	}
	check(p.Free)
	for _, b := range p.Blocks {
		check(b.Features)
	}
	return err
}

func countFeatures(blocks []*solve.Block) (n int) {
	for _, b := range blocks {
		n += len(b.Features)
	}
	return n
}

// screen makes the rule's survivors at lambda the working set.
func (r *run) screen(ctx context.Context, lambda float64) error {
	p := r.problem
	if r.opt.WarmStart != PlainStart {
		if err := r.warmUp(ctx, lambda); err != nil {
			return err
		}
	}
	step := r.known(lambda)
	region, err := r.adopt(ctx, r.opt.Rule, step)
	if err != nil || r.opt.Rule != rules.DynamicST3 {
		return err
	}
	// The ball keeps its centre, and shrinks with the dual objective D:
	// ‖y/λ − θ‖² = (‖y‖² − 2D)/λ², less the centre's squared distance from y/λ.
	centre, squares := region.Enclosure().Centre, kernel.Dot(step.Y, step.Y)
	probe, sizes := r.newProbe(centre), map[*solve.Block][]float64{}
	level := step.Lambda
	offset := squares - 2*level*kernel.Dot(step.Y, centre) + level*level*kernel.Dot(centre, centre)
	p.Screen = func(p *solve.Problem, b *solve.Block, c solve.Certificate) bool {
		if sizes[b] == nil {
			sizes[b] = probe.sizes(nil, b, &p.Penalty)
		}
		radius := math.Sqrt(max(0, squares-2*(c.Objective-c.Gap)-offset) + 1e-12*squares)
		return p.Rejects(sizes[b], b.Weight, b.Norm, radius/level, 1)
	}
	return nil
}

// adopt makes a rule's survivors, with the active blocks, the working set. If
// they do not fit, it leaves the choice to the surveys.
func (r *run) adopt(ctx context.Context, rule rules.Rule, step *rules.Step) (rules.Region, error) {
	p := r.problem
	next := &selection{maxFeatures: math.MaxInt, maxBytes: r.pool.pinnedLimit()}
	for _, b := range p.Blocks {
		e := r.pool.entries[b.ID]
		if e.pinned = false; b.Active() {
			next.offer(e)
		}
	}
	r.screened = true
	region, err := r.survivors(ctx, rule, step, func(e *entry, _ []int) bool {
		if e.pinned {
			return true
		}
		if r.screened = next.bytes+e.bytes <= next.maxBytes; r.screened {
			next.offer(e)
		}
		return r.screened
	})
	if !r.screened {
		for _, e := range next.best {
			e.pinned = false
		}
		next.best = nil
		r.note(option.Sprintf("Options.Rule=%s left more survivors than the memory budget holds, so working sets took over; the answer is still certified over every feature", rule))
	}
	p.Blocks = next.blocks()
	return region, err
}

// warmUp solves at lambda on a guess of the support, so that the rule starts
// from a point that is nearly optimal there (Ndiaye et al., §4.4).
func (r *run) warmUp(ctx context.Context, lambda float64) error {
	p := r.problem
	rule, step := rules.Strong, r.known(lambda)
	if r.opt.WarmStart == ActiveStart {
		rule, step.Radius = rules.GapSafe, step.PreviousRadius
	}
	if _, err := r.adopt(ctx, rule, step); err != nil {
		return err
	}
	p.Lambda = lambda
	if r.opt.Rule == rules.DynamicST3 {
		p.Screen = nil // it belongs to the previous λ
	}
	if _, err := r.solve(ctx, p.Tolerance); err != nil {
		return err
	}
	found, err := r.survey(ctx, false)
	r.largest = found.largest
	return err
}
