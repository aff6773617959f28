package certify

import (
	"context"
	"iter"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/workset"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
	"github.com/dass-lasso/dass/stream"
)

// A Dictionary is one goroutine's access to a store and its blocks.
type Dictionary struct {
	Info     colstore.Info
	Layout   *workset.Layout
	Streamer *stream.Streamer
	Client   *stream.Client
}

// A WorkingSet gives a Certifier exact features, and takes those that it finds. It is a
// workset.Set.
type WorkingSet interface {
	Resident() workset.BlockSet
	Full() bool
	Visit(ctx context.Context, blocks iter.Seq[int], visit func(*workset.Entry) bool) error
	VisitBatches(ctx context.Context, blocks iter.Seq[int], visit func([]*workset.Entry) bool) error
	Select(p *solve.Problem, limits workset.Limits, onlyActive bool) *workset.Selection
	Settle(ctx context.Context) error
}

// A Certifier serves one target after another, on one goroutine.
type Certifier struct {
	Dictionary
	set     WorkingSet
	basis   basis
	scanner scanner
	// open are the blocks that still need exact products, and seen those that have them.
	open, seen workset.BlockSet
	dual       []float64
	// exactSpent is the cost of exact products since the last sweep, which cost sweepCost.
	// They may cost patience sweeps before one is made.
	exactSpent, sweepCost, patience float64
	// recentCost is that of a product with the features that had them last.
	recentCost float64
}

// Bytes returns the memory of a Certifier that carries so many directions. With spill,
// their products are in scratch files.
func Bytes(model *solve.Model, shape workset.Shape, directions int, spill bool) int64 {
	rows, outputs := int64(model.Rows), int64(model.Outputs)
	dual, scratch, swept := 8*rows*outputs, 8*rows, 4*rows*(int64(directions)+outputs)
	bytes := dual + scratch + swept + 2*workset.BlockSetBytes(shape.Blocks) + scannerBytes
	if model.Weights != nil {
		bytes += dual // the directions, lifted
	}
	if shape.Grouped {
		bytes += 2 * 4 * int64(shape.Blocks)
	}
	if !spill {
		bytes += 4 * int64(directions) * int64(shape.Features)
	}
	return bytes
}

// scannerBytes covers a scanner's pages, and a list of leading blocks.
const scannerBytes = 16 * 4 * page

// New returns a Certifier, which must be closed.
func New(d Dictionary, set WorkingSet, directions int) *Certifier {
	blocks := d.Layout.Blocks()
	c := &Certifier{Dictionary: d, set: set, open: workset.NewBlockSet(blocks), seen: workset.NewBlockSet(blocks)}
	c.basis = basis{streamer: d.Streamer, client: d.Client, rows: d.Info.Rows, capacity: directions}
	c.scanner = scanner{basis: &c.basis, layout: d.Layout}
	return c
}

// Close releases the Certifier's scratch files.
func (c *Certifier) Close() { c.basis.close() }

// Start forgets what was carried for the last target.
func (c *Certifier) Start(model *solve.Model, m *Metric) {
	c.exactSpent, c.sweepCost, c.patience, c.recentCost = 0, 0, 1, 0
	c.basis.reset(m)
	c.basis.centred, c.scanner.penalty = model.Intercept, model.Value()
}

// rulePatience is how many sweeps' worth of exact products precede a sweep under a rule,
// where the features that are gathered for one step serve many more.
const rulePatience = 6

// ExpectRule tells the Certifier that a rule will choose the working sets.
func (c *Certifier) ExpectRule() { c.patience = rulePatience }

// SweepCost returns about how many nanoseconds of one core the last sweep took.
func (c *Certifier) SweepCost() float64 { return c.sweepCost }

// Within visits the blocks whose dual norm may reach level inside the ball, and
// perhaps others.
func (c *Certifier) Within(ctx context.Context, ball rules.Ball, level float64, visit func(*workset.Entry) bool) error {
	clear(c.seen)
	if _, err := c.narrow(ctx, ball, &level, false, nil); err != nil {
		return err
	}
	return c.set.Visit(ctx, c.open.All(), visit)
}

// Leading visits up to count blocks whose products with v seem largest.
func (c *Certifier) Leading(ctx context.Context, v []float64, count int, skip func(block int) bool, visit func(*workset.Entry) bool) error {
	blocks, err := c.scanner.leading(c.basis.expand(v), count, skip)
	if err != nil {
		return err
	}
	return c.set.Visit(ctx, slices.Values(blocks), visit)
}

// Every visits all blocks.
func (c *Certifier) Every(ctx context.Context, visit func(*workset.Entry) bool) error {
	return c.set.Visit(ctx, func(yield func(int) bool) {
		for id := range c.Layout.Blocks() {
			if !yield(id) {
				return
			}
		}
	}, visit)
}
