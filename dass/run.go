package dass

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

// A run takes one target from λmax downwards. Its buffers serve one target
// after another.
type run struct {
	*job
	rider   *stream.Rider
	basis   basis
	scanner scanner
	pool    pool
	// open are the blocks still to be looked at, and seen those that have been.
	open, seen blockSet
	dual       []float64
	// looked is the cost of looking since the last sweep, which cost sweepCost.
	// Looking may cost patience sweeps before one is made.
	looked, sweepCost, patience float64
	leading                     int
	state
}

// state is the part of a run that starts afresh with each target.
type state struct {
	metric  *metric
	target  *response
	problem *solve.Problem

	// allowance is the memory that the pool and the solver share.
	allowance int64

	lambdaMax float64
	// largest is the dual norm of the residual's products over the dictionary.
	largest float64
	// screened reports that a rule chose the working set, crowded that a block that
	// belongs in it did not fit, and unsettled that it was still changing.
	screened, crowded, unsettled bool

	// For the rules: the whitened residual at λmax, the block that enters
	// there, and SIS's threshold.
	null   []float64
	first  solve.Block
	ranked float64
	extra  extraRows // of the step at hand

	// For the next Result.
	steps              []Step
	notes              []string
	started, announced time.Time
}

func (j *job) newRun(rider *stream.Rider) *run {
	blocks := j.layout.blocks()
	r := &run{job: j, rider: rider, open: newBlockSet(blocks), seen: newBlockSet(blocks)}
	r.basis = basis{streamer: j.streamer, rider: rider, rows: j.info.Rows, centred: j.opt.Intercept, capacity: j.plan.directions}
	r.scanner = scanner{basis: &r.basis, layout: j.layout}
	r.pool = pool{rider: rider, layout: j.layout, resident: newBlockSet(blocks), entries: map[int]*entry{}, limit: j.plan.pool}
	r.pool.tooLarge = func(bytes int64) error {
		if !j.plan.lean() {
			return errCrowded
		}
		return &budget.TooSmall{Have: j.opt.Memory, Need: j.largerBudget(bytes), What: "the features that must be in memory together"}
	}
	return r
}

// start fits the unpenalised part of the model, and finds λmax.
func (r *run) start(ctx context.Context, target *response, m *metric) error {
	r.state = state{metric: m, target: target, started: time.Now(), announced: time.Now()}
	r.looked, r.sweepCost, r.patience = 0, 0, 1
	r.basis.reset(m)
	model := target.model
	r.scanner.penalty = &model.Penalty
	clear(r.pool.entries)
	clear(r.pool.resident)
	r.pool.metric, r.pool.preparer, r.pool.exclude, r.pool.bytes = m, model.NewPreparer(), target.exclude, 0

	r.pool.overhead = featureOverhead(model.Outputs)

	free, err := r.loadFree(ctx)
	if err != nil {
		return err
	}
	p, err := solve.NewProblemContext(ctx, model, free)
	if err != nil {
		return err
	}
	p.Tolerance, p.Workers, r.problem = r.opt.Tolerance*p.Null(), r.plan.stream.Workers/r.plan.runs, p
	if _, isCD := r.opt.Solver.(solve.CD); r.opt.Rule == rules.GapSafe || isCD && r.opt.Rule != rules.None {
		p.Screen = solve.GapSafe
	}
	if r.opt.Solving != nil {
		p.Progress = r.showProgress
	}
	found, err := r.survey(ctx, false)
	if err != nil {
		return err
	}
	r.largest, r.lambdaMax = found.largest, found.largest/p.L1Ratio
	if p.Lambda = r.lambdaMax; p.Level() < r.largest { // w = 0 must be exactly optimal
		r.lambdaMax = math.Nextafter(r.lambdaMax, math.Inf(1))
		p.Lambda = r.lambdaMax
	}
	if r.opt.Rule != "" {
		r.prepareRules()
	}
	return nil
}

// loadFree reads the unpenalised features, which stay in memory throughout.
func (r *run) loadFree(ctx context.Context) ([]solve.Feature, error) {
	numbers := slices.DeleteFunc(slices.Clone(r.layout.free), func(j int) bool { return slices.Contains(r.pool.exclude, j) })
	r.allowance, r.pool.limit = r.plan.pool, r.plan.pool
	if len(numbers) == 0 {
		return nil, nil
	}
	columns, err := r.rider.Gather(ctx, numbers, r.plan.pool/2)
	if err == nil && len(columns) < len(numbers) {
		err = r.pool.tooLarge(2 * r.plan.pool * int64(len(numbers)) / int64(len(columns)))
	}
	if err != nil {
		return nil, err
	}
	free := make([]solve.Feature, len(numbers))
	for k, j := range numbers {
		free[k] = r.pool.preparer.Feature(j, columns[k], 0)
		r.allowance -= free[k].Bytes()
	}
	r.pool.limit = r.allowance
	return free, nil
}

// unprojected reports that y keeps its part along the unpenalised features: with
// a sign constraint, theirs are inequalities in the dual and not equations.
func (r *run) unprojected() bool {
	return r.opt.loss().Quadratic && r.opt.NonNeg && len(r.layout.free) > 0
}

func (r *run) prepareRules() {
	p := r.problem
	// Features gathered for one step serve many more.
	r.patience = 6
	r.null = r.metric.whiten(nil, p.Residual(), 1)
	if r.unprojected() {
		r.null = r.metric.lift(p.Y)
	}
	for _, b := range p.Blocks {
		if b.Score() == r.largest && r.first.Features == nil {
			r.first = detach(b)
		}
	}
}

func (r *run) note(text string) {
	if !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

// showProgress tells the caller of the solve at hand.
func (r *run) showProgress(c solve.Certificate) {
	if r.opt.Solving == nil {
		return
	}
	state := SolveState{Target: r.target.number, Lambda: r.problem.Lambda, RelativeGap: c.Gap / r.problem.Null()}
	r.eachActive(func(*solve.Feature) { state.Nonzeros++ })
	r.opt.Solving(state)
}
