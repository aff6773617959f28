package plan

import (
	"fmt"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/certify"
	"github.com/dass-lasso/dass/dass/internal/screening"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

// A Plan is how a job spends its memory.
type Plan struct {
	Stream     stream.Options
	Runs       int   // targets in flight
	Directions int   // that each run's Certifier carries
	Pool       int64 // for each run's features and its solver's matrices
	Queue      int64 // for results that wait their turn
	Steps      int   // that each run may list
	// assumesAverage reports that the pool counts on groups and unpenalised features being
	// of average length, and that speed could be given up for more.
	assumesAverage bool
}

// Uncached reports that the plan spends nothing on caches, or on a second target.
func (p Plan) Uncached() bool {
	return p.Runs == 1 && p.Stream.Cache == 0 && !p.Stream.HoldIndex && !p.assumesAverage
}

// Minimal reports that no other plan would leave one target more memory.
func (p Plan) Minimal(outputs int) bool { return p.Uncached() && !p.giveUp(outputs) }

// A Demand is what a job needs memory for.
type Demand struct {
	Memory  int64
	Workers int
	TempDir string

	Info  colstore.Info
	Shape workset.Shape
	// Model is without its Y, and Name says it in words.
	Model solve.Model
	Name  string
	// Overhead is workset.Overhead for the Model with the Work's Outputs.
	Overhead int64
	Rule     screening.Options
	// Schedule reports that a solve may take any number of steps.
	Schedule bool

	Work
}

// Work is the part of a Demand that depends on the kind of job, and on its targets.
type Work struct {
	Outputs int
	// Runs is how many targets could usefully be in flight.
	Runs int
	// ByRows reports that there are several, likely to be swept through the row index.
	ByRows bool
	// Held is what the job keeps besides, such as its targets and labels, and PerRun
	// what each run does. Growth is what a larger budget would add to Held.
	Held, PerRun, Growth int64
	// Weighted reports that the job has row weights, even if its Model has none, and
	// OwnWeights that each run may have its own.
	Weighted, OwnWeights bool
	// Covariates counts the unpenalised features that are not the store's.
	Covariates int
	// uncached reports that no memory is to go to caches.
	uncached bool
	// minimal reports that none is to go to any means of speed.
	minimal bool
}

// WithLargerPool returns the Work for a plan that leaves each run more than this one did.
func (w Work) WithLargerPool(p Plan) Work {
	w.Runs, w.uncached, w.minimal = max(1, p.Runs/mergedRuns), p.Runs == 1, p.Uncached()
	if p.Runs > p.Stream.Workers { // keep the cores busy, if that is enough
		w.Runs = max(w.Runs, p.Stream.Workers)
	}
	return w
}

const (
	// MostRuns is where sharing a sweep further stops paying.
	MostRuns = 24
	// mergedRuns is how many runs give way to one when a solution is cramped.
	mergedRuns = 4
	// A run does well with this many directions for one output.
	someDirections, mostDirections = 4, 12
	// The last of those help less than room for a large solution does, and get one part
	// in directionsShare of a pool.
	directionsShare = 10
	// leastQueue lets a few hundred small results wait. With several runs, the queue also
	// gets one part in queueShare of what is spare.
	leastQueue, queueShare = 256 << 10, 16
	// perStep is a step, its 50 bytes of JSON, and the copies made in writing them.
	perStep = 400
	// someSteps fit in a run's small change. A schedule may take a million, so
	// their list also gets one part in stepsShare of the pool.
	someSteps, stepsShare = 256, 16
	// perRun is that small change.
	perRun = 128 << 10
	// poolShare of the memory is kept for pools before anything is spent on speed. The row
	// index is missed far more than the rest, and stays while they have indexedPoolShare.
	poolShare, indexedPoolShare = 0.35, 0.28
	// comfortableFeatures in a pool are more than most answers need.
	comfortableFeatures = 2000
	// manyWorkers are given up first, since each adds less than the one before.
	manyWorkers = 4
)

func (d *Demand) pool() workset.Demand {
	return workset.Demand{Info: d.Info, Shape: d.Shape, Overhead: d.Overhead}
}

// withHeadroom returns a pool in which features of these bytes leave room to work.
func withHeadroom(bytes int64) int64 { return bytes * 3 / 2 }

// wantedPool is the pool for which a plan gives up speed.
func (d *Demand) wantedPool() int64 {
	if d.uncached {
		return d.pool().Sure()
	}
	return d.pool().Least()
}

// fixed returns what the plan holds apart from the pools.
func (d *Demand) fixed(p Plan) int64 {
	model, spill := d.Model, p.Stream.Spill
	model.Outputs = d.Outputs
	if d.Weighted {
		model.Weights = []float64{}
	}
	reading := int64(p.Stream.Workers) * d.pool().Longest()
	shared := d.Held + d.Info.Resident + d.Shape.Bytes() + certify.MetricBytes(&model, d.Info, d.Shape, spill) +
		p.Stream.Memory(d.Info, p.Runs*d.Outputs) + reading + p.Queue
	run := d.PerRun + perRun + d.pool().Fixed()
	if d.OwnWeights {
		model.Weights = []float64{}
		run += certify.MetricBytes(&model, d.Info, d.Shape, spill)
	}
	response := 8 * int64(model.Rows) * int64(model.Outputs)
	run += response + model.Memory(d.Shape.Free+d.Covariates) + certify.Bytes(&model, d.Shape, p.Directions, spill) + d.Rule.Bytes(&model)
	return shared + int64(p.Runs)*run
}

// Enough returns live memory in which the job is sure not to be refused.
func (d *Demand) Enough() int64 {
	least := Plan{Runs: 1, Directions: d.Outputs, Queue: leastQueue, Stream: stream.Options{Workers: 1, Spill: true}}
	return d.grown(d.fixed(least) + withHeadroom(d.pool().Sure()))
}

// grown adds to some live memory what would grow with a larger budget.
func (d *Demand) grown(live int64) int64 {
	live += d.Growth
	if d.Info.InPlace {
		live += live / (dict.InPlaceShare - 1)
	}
	return live
}

// BudgetFor returns a budget whose uncached plan has a pool of these bytes.
func (d *Demand) BudgetFor(pool int64) int64 {
	richest := d.first()
	richest.Directions = d.mostDirections()
	return budget.For(d.grown(d.fixed(richest) + pool + 2*pool/stepsShare))
}

// BudgetHolding returns a budget in which any working set of so many features fits.
func (d *Demand) BudgetHolding(features int, streamed bool) int64 {
	return d.BudgetFor(d.pool().Holding(features, streamed))
}

// first returns the plan for one run with nothing given up.
func (d *Demand) first() Plan {
	return Plan{
		Runs: 1, Directions: d.Outputs + max(d.Outputs, someDirections-1), Queue: leastQueue,
		Stream: stream.Options{Workers: d.Workers, RowIndex: true, TempDir: d.TempDir},
	}
}

func (d *Demand) mostDirections() int { return max(mostDirections, 3*d.Outputs) }

// Plan returns the fastest plan that fits.
func (d *Demand) Plan() (Plan, error) {
	live, p := budget.Live(d.Memory), d.first()
	for (d.minimal || d.cramps(p, live)) && p.giveUp(d.Outputs) {
	}
	if d.fixed(p)+withHeadroom(d.pool().Least()) > live {
		what := fmt.Sprintf("%s on %d features of length %d", d.Name, d.Info.Features, d.Info.Rows)
		return p, budget.RequireAll(d.Memory, d.Enough(), what)
	}
	if !d.minimal {
		p = d.spend(p, live)
	}
	return d.fill(p, live), nil
}

// cramps reports whether a plan leaves too little for its pools.
func (d *Demand) cramps(p Plan, live int64) bool {
	share := poolShare
	if s := p.Stream; s.RowIndex && s.Spill && s.Workers <= 2 && d.Info.IndexBytes > 0 {
		share = indexedPoolShare
	}
	return d.fixed(p)+max(withHeadroom(d.wantedPool()), int64(share*float64(live))) > live
}

// giveUp drops the means of speed that is least missed, and reports whether there was one.
func (p *Plan) giveUp(outputs int) bool {
	switch s := &p.Stream; {
	case s.Workers > manyWorkers:
		s.Workers /= 2
	case !s.Spill:
		s.Spill = true
	case s.Workers > 2:
		s.Workers = 2
	case s.RowIndex:
		s.RowIndex = false
	case s.Workers > 1:
		s.Workers = 1
	case p.Directions > outputs:
		p.Directions = outputs
	default:
		return false
	}
	return true
}

// spend shares out what a plan that fits leaves over.
func (d *Demand) spend(p Plan, live int64) Plan {
	comfortable := max(2*d.wantedPool(), min(int64(d.Info.Features), comfortableFeatures)*d.pool().Average())
	spare := func(q Plan) int64 { return live - d.fixed(q) - int64(q.Runs)*comfortable }
	grow := func(field *int, most int) {
		for *field < most {
			*field++
			if spare(p) < 0 {
				*field--
				return
			}
		}
	}
	if d.Runs > 1 {
		p.Queue += max(0, spare(p)) / queueShare
	}
	if d.cacheFits(p, live) { // features then cost a pool little more than their overhead
		p.Stream.Cache = stream.CacheBytes(d.Info)
		comfortable = max(2*d.wantedPool(), min(comfortable, comfortableFeatures*d.pool().Cached()))
	}
	grow(&p.Runs, min(d.Runs, p.Stream.Workers))
	grow(&p.Directions, max(mostDirections/2, 2*d.Outputs))
	p.Stream.HoldIndex = p.Stream.RowIndex && d.ByRows && !d.uncached && d.Info.IndexBytes < spare(p)
	grow(&p.Runs, d.Runs)
	comfortable = max(comfortable, (live-d.fixed(p))/int64(p.Runs)*(directionsShare-1)/directionsShare)
	grow(&p.Directions, d.mostDirections())
	p.Stream.Separate = p.Runs <= p.Stream.Workers && p.Stream.Cache > 0
	return p
}

// fill gives the pools all that is left.
func (d *Demand) fill(p Plan, live int64) Plan {
	p.Pool, p.Steps = (live-d.fixed(p))/int64(p.Runs), someSteps
	p.assumesAverage = !d.minimal && d.wantedPool() < d.pool().Sure() && p.Pool < withHeadroom(d.pool().Sure())
	if d.Schedule {
		p.Steps += int(p.Pool / stepsShare / perStep)
		p.Pool -= p.Pool / stepsShare
	}
	return p
}

// cacheShare of what one run for each worker leaves may go to a cache of the whole store.
// Genotypes are solved with small matrices, and get genotypeCacheShare.
const cacheShare, genotypeCacheShare = 0.55, 0.85

func (d *Demand) cacheFits(p Plan, live int64) bool {
	p.Runs = min(d.Runs, p.Stream.Workers)
	without := d.fixed(p)
	p.Stream.Cache = stream.CacheBytes(d.Info)
	share := cacheShare
	if d.Info.Genotypes {
		share = genotypeCacheShare
	}
	return !d.uncached && float64(d.fixed(p)-without) < share*float64(live-without-int64(p.Runs)*2*d.wantedPool())
}
