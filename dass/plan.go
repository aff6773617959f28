package dass

import (
	"fmt"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/stream"
)

// A plan is how a job spends its memory.
type plan struct {
	stream     stream.Options
	runs       int   // targets in flight
	directions int   // in each run's basis
	pool       int64 // for each run's features and its solver's matrices
	queue      int64 // for results that wait their turn
	steps      int   // that each run may list
	// hopeful reports that the pool counts on groups and unpenalised features being
	// of average length, and that speed could be given up for more.
	hopeful bool
}

// lean reports that no other plan would leave one target more memory.
func (p *plan) lean() bool {
	return p.runs == 1 && p.stream.Cache == 0 && !p.stream.HoldIndex && !p.hopeful
}

// A demand is what a job needs memory for.
type demand struct {
	opt     *Options
	info    colstore.Info
	layout  layoutSize
	outputs int
	// runs is how many targets could usefully be in flight.
	runs int
	// byRows reports that there are several, likely to be swept through the row index.
	byRows bool
	// held is what the job keeps besides, such as its targets and labels, and
	// perRun what each run does.
	held, perRun int64
	// growth is what a larger budget would add to held.
	growth int64
	// ownMetric reports that each run has row weights of its own.
	ownMetric bool
	// uncached reports that no memory is to go to caches, since an earlier plan was crowded.
	uncached bool
	// showSweeps reports that there is no better measure of progress.
	showSweeps bool
}

// A layoutSize is what a plan must know of a layout.
type layoutSize struct {
	grouped bool
	// largest counts the features of the largest block, and free the unpenalised ones.
	blocks, largest, free int
	bytes                 int64
}

func sizeOf(l *layout) layoutSize {
	size := layoutSize{grouped: l.grouped(), blocks: l.blocks(), largest: 1, free: len(l.free), bytes: l.bytes()}
	for g := 0; size.grouped && g < size.blocks; g++ {
		size.largest = max(size.largest, l.size(g))
	}
	return size
}

// hold adds the targets' memory to the demand.
func (d *demand) hold(targets footprint) {
	d.held += targets.memory
	d.growth += targets.growth
}

// fits plans the job ahead of time, and returns only the error.
func (d demand) fits(opt *Options, info colstore.Info) error {
	d.opt, d.info, d.layout = opt, info, sizeOf(newLayout(&opt.Model, info.Features))
	_, err := d.plan()
	return err
}

const (
	// mostRuns is where sharing a sweep further stops paying.
	mostRuns = 24
	// A run does well with this many directions for one output.
	someDirections, mostDirections = 4, 12
	// leastQueue lets a few hundred small results wait.
	leastQueue = 256 << 10
	// perStep is a Step, its 50 bytes of JSON, and the copies made in writing them.
	perStep = 400
	// someSteps fit in a run's small change. A schedule may take a million, so
	// their list also gets one part in stepsShare of the pool.
	someSteps, stepsShare = 256, 16
)

// featureBytes bounds one feature in the pool.
func (d *demand) featureBytes() int64 {
	return 14*int64(d.info.Longest) + 128 + featureOverhead(d.outputs)
}

func (d *demand) leastPool() int64 {
	return max(1<<20, 4*d.featureBytes(), 3*int64(d.layout.largest+d.layout.free)*d.averageBytes())
}

// surePool is leastPool if the features that are loaded together are the longest.
func (d *demand) surePool() int64 {
	together := int64(d.layout.largest + d.layout.free)
	return max(d.leastPool(), 3*min(together*d.featureBytes(), int64(d.info.Features)*d.averageBytes()))
}

// wantedPool is the pool for which a plan gives up speed.
func (d *demand) wantedPool() int64 {
	if d.uncached {
		return d.surePool()
	}
	return d.leastPool()
}

// enough returns live memory in which the job is sure not to be refused.
func (d *demand) enough() int64 {
	leanest := plan{runs: 1, directions: d.outputs, queue: leastQueue, stream: stream.Options{Workers: 1, Spill: true}}
	return d.fixed(&leanest) + d.growth + d.surePool()*3/2
}

func (d *demand) averageBytes() int64 {
	return d.info.Decoded/int64(d.info.Features)*2 + 128 + featureOverhead(d.outputs)
}

// runBytes returns what one run holds, apart from its pool and matrices.
func (d *demand) runBytes(directions int, spill bool) int64 {
	n, k, o := int64(d.info.Rows), int64(d.outputs), d.opt
	model := o.core(d.info.Rows, d.outputs)
	if d.ownMetric {
		model.Weights = []float64{}
	}
	vectors := int64(2) // the target and the dual point
	switch o.Rule {
	case "":
	case rules.IRDT:
		vectors += 6 + int64(o.Iterations)
	default:
		vectors += 7
	}
	if model.Weights != nil {
		vectors += vectors / 2
	}
	bytes := d.perRun + model.Memory(d.layout.free) + 8*n*(k*vectors+1) + 16*int64(d.info.Longest) + 256<<10
	bytes += 4*n*(int64(directions)+k) + 3*int64(d.layout.blocks)/8
	if d.layout.grouped {
		bytes += 8*n + 8*int64(d.layout.blocks) + 1<<20
	}
	if !spill {
		bytes += 4 * int64(directions) * int64(d.info.Features)
	}
	if d.ownMetric {
		bytes += d.metricBytes(spill)
	}
	return bytes
}

func (d *demand) metricBytes(spill bool) (bytes int64) {
	if d.layout.grouped {
		bytes += 16 * int64(d.layout.blocks)
	}
	if d.ownMetric || d.opt.Weights != nil {
		bytes += 16 * int64(d.info.Rows)
	}
	if !spill && (d.ownMetric || needsMetric(&d.opt.Model, d.info.Dense)) {
		bytes += 12 * int64(d.info.Features)
	}
	return bytes
}

// fixed returns what the plan holds before pools, matrices and the cache.
func (d *demand) fixed(p *plan) int64 {
	reading := int64(p.stream.Workers) * (d.featureBytes() + 4*int64(d.info.LargestChunk))
	return d.held + d.info.Resident + d.layout.bytes + d.metricBytes(p.stream.Spill) + reading + p.queue +
		p.stream.Memory(d.info, p.runs*d.outputs) + int64(p.runs)*d.runBytes(p.directions, p.stream.Spill)
}

// plan returns the fastest plan that fits. As memory gets scarce it gives up, in
// turn, targets in flight, workers beyond four, per-feature state in memory, the
// row index, and the other workers.
func (d *demand) plan() (plan, error) {
	live, least, wanted := budget.Live(d.opt.Memory), d.leastPool()*3/2, d.wantedPool()*3/2
	p := plan{runs: 1, directions: d.outputs + max(d.outputs, someDirections-1), queue: leastQueue}
	p.stream = stream.Options{Workers: d.opt.Workers, RowIndex: true, TempDir: d.opt.TempDir}
	for d.fixed(&p)+max(wanted, live/8) > live {
		switch s := &p.stream; {
		case s.Workers > 4:
			s.Workers /= 2
		case !s.Spill:
			s.Spill = true
		case s.Workers > 2:
			s.Workers = 2
		case s.RowIndex:
			s.RowIndex = false
		case s.Workers > 1:
			s.Workers = 1
		case p.directions > d.outputs:
			p.directions = d.outputs
		case d.fixed(&p)+least <= live:
			return d.spend(p, live), nil
		default:
			what := fmt.Sprintf("%s on %d features of length %d", d.opt.describe(), d.info.Features, d.info.Rows)
			return p, budget.RequireAll(d.opt.Memory, d.enough(), what)
		}
	}
	return d.spend(p, live), nil
}

// spend shares out what a plan that fits leaves over.
func (d *demand) spend(p plan, live int64) plan {
	// Enough for a few thousand features, which most answers stay well within.
	comfortable := max(d.wantedPool()*2, min(int64(d.info.Features), 2000)*d.averageBytes())
	spare := func(q plan) int64 { return live - d.fixed(&q) - int64(q.runs)*comfortable }
	if d.runs > 1 {
		p.queue += max(0, spare(p)) / 16
	}
	grow := func(field *int, most int) {
		for *field < most {
			if *field++; spare(p) < 0 {
				*field--
				return
			}
		}
	}
	grow(&p.runs, min(d.runs, p.stream.Workers))
	grow(&p.directions, max(mostDirections/2, 2*d.outputs))
	if p.stream.RowIndex && d.byRows && !d.uncached && d.info.IndexBytes < spare(p) {
		p.stream.HoldIndex = true
	}
	if cache := d.info.Decoded + 32*int64(d.info.Chunks); !d.uncached && cache+192*int64(d.info.Chunks) < spare(p)*2/3 {
		p.stream.Cache = cache
	}
	grow(&p.runs, d.runs)
	// Further directions help less than room for a large solution does.
	comfortable = max(comfortable, (live-d.fixed(&p))/int64(p.runs)*9/10)
	grow(&p.directions, max(mostDirections, 3*d.outputs))
	p.pool, p.steps = (live-d.fixed(&p))/int64(p.runs), someSteps
	p.hopeful = d.wantedPool() < d.surePool() && p.pool < d.surePool()*3/2
	if d.opt.Schedule != Auto {
		p.steps += int(p.pool / stepsShare / perStep)
		p.pool -= p.pool / stepsShare
	}
	return p
}

// largerBudget returns a budget whose pool would hold these bytes.
func (j *job) largerBudget(pool int64) int64 {
	return budget.For(budget.Live(j.opt.Memory) + (pool-j.plan.pool)*5/4*int64(j.plan.runs))
}
