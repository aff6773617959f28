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
}

// lean reports that no other plan would leave one target more memory.
func (p *plan) lean() bool { return p.runs == 1 && p.stream.Cache == 0 && !p.stream.HoldIndex }

// A demand is what a job needs memory for.
type demand struct {
	opt     *Options
	info    colstore.Info
	layout  *layout
	outputs int
	// runs is how many targets could usefully be in flight.
	runs int
	// byRows reports that there are several, likely to be swept through the row index.
	byRows bool
	// held is what the job keeps besides, such as its targets and labels, and
	// perRun what each run does.
	held, perRun int64
	// ownMetric reports that each run has row weights of its own.
	ownMetric bool
	// uncached reports that no memory is to go to caches.
	uncached bool
	// showSweeps reports that there is no better measure of progress.
	showSweeps bool
}

const (
	// mostRuns is where sharing a sweep further stops paying.
	mostRuns = 24
	// A run does well with this many directions for one output.
	someDirections, mostDirections = 4, 12
)

// featureBytes bounds one feature in the pool.
func (d *demand) featureBytes() int64 {
	return 14*int64(d.info.Longest) + 128 + featureOverhead(d.outputs)
}

func (d *demand) leastPool() int64 {
	largest := 1
	for g := 0; d.layout.grouped() && g < d.layout.blocks(); g++ {
		largest = max(largest, d.layout.size(g))
	}
	return max(1<<20, 4*d.featureBytes(), 3*int64(largest+len(d.layout.free))*d.averageBytes())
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
	bytes := d.perRun + model.Memory(len(d.layout.free)) + 8*n*(k*vectors+1) + 16*int64(d.info.Longest) + 256<<10
	bytes += 4*n*(int64(directions)+k) + 3*int64(d.layout.blocks())/8
	if d.layout.grouped() {
		bytes += 8*n + 8*int64(d.layout.blocks()) + 1<<20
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
	if d.layout.grouped() {
		bytes += 16 * int64(d.layout.blocks())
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
	return d.held + d.info.Resident + d.layout.bytes() + d.metricBytes(p.stream.Spill) + reading + p.queue +
		p.stream.Memory(d.info, p.runs*d.outputs) + int64(p.runs)*d.runBytes(p.directions, p.stream.Spill)
}

// plan returns the fastest plan that fits. As memory gets scarce it gives up, in
// turn, targets in flight, workers beyond four, per-feature state in memory, the
// row index, and the other workers.
func (d *demand) plan() (plan, error) {
	live, least := budget.Live(d.opt.Memory), d.leastPool()*3/2
	p := plan{runs: 1, directions: d.outputs + max(d.outputs, someDirections-1), queue: 256 << 10}
	p.stream = stream.Options{Workers: d.opt.Workers, RowIndex: true, TempDir: d.opt.TempDir}
	for d.fixed(&p)+max(least, live/8) > live {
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
			return p, budget.Require(d.opt.Memory, d.fixed(&p)+least, what)
		}
	}
	return d.spend(p, live), nil
}

// spend shares out what a plan that fits leaves over.
func (d *demand) spend(p plan, live int64) plan {
	// Enough for a few thousand features, which most answers stay well within.
	comfortable := max(d.leastPool()*2, min(int64(d.info.Features), 2000)*d.averageBytes())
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
	p.pool = (live - d.fixed(&p)) / int64(p.runs)
	return p
}

// largerBudget returns a budget whose pool would hold these bytes.
func (j *job) largerBudget(pool int64) int64 {
	return budget.For(budget.Live(j.opt.Memory) + (pool-j.plan.pool)*5/4*int64(j.plan.runs))
}
