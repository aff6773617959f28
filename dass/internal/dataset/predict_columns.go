package dataset

import (
	"cmp"
	"context"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/plink"
)

// A columnSource is new rows that come a feature at a time: a store, or a fileset.
type columnSource struct {
	path     string
	rows     Axis
	features int
	// weighting is what its values have been given.
	weighting  colstore.Weighting
	categories []colstore.Category
	// names, if not nil, visits those of the features.
	names func(visit func(name string) error) error
	// alleles returns those of some features, which ascend. It is nil unless they are variants.
	alleles func(features []int) ([]colstore.Alleles, error)
	// column returns a feature, until the next call. They must be asked for in order.
	column func(feature int) (colstore.Column, error)
	// pairNames, if not nil, names the rows by family too if their IDs repeat.
	pairNames func(memory int64) (notes []string, err error)
	// bytes is the memory that it takes.
	bytes int64
	close func()
}

func (r *Request) isColumnar() bool {
	return r.isFileset(r.Path) || r.Format == "" && colstore.IsStore(r.Path)
}

// openColumns opens the request's store or fileset, which must be closed.
func (r *Request) openColumns(ctx context.Context) (*columnSource, error) {
	if r.isFileset(r.Path) {
		fileset, err := openFileset(ctx, r.Path, r.Input, r.Resources)
		if err != nil {
			return nil, err
		}
		return filesetColumns(fileset, r.Path), nil
	}
	store, err := colstore.Open(r.Path)
	if err != nil {
		return nil, err
	}
	return storeColumns(store), nil
}

func storeColumns(store *colstore.Store) *columnSource {
	info := store.Info()
	s := &columnSource{
		path: store.Path(), rows: RowsOf(store), features: info.Features, weighting: info.Weighting, categories: info.Source.Categories, names: FeaturesOf(store).Names,
		column: featureReader(store), bytes: info.Resident + featureReaderBytes(info), close: func() { _ = store.Close() }, // it was only read
	}
	if info.Genotypes {
		s.alleles = store.Alleles
	}
	return s
}

func filesetColumns(fileset *plink.Fileset, path string) *columnSource {
	s := &columnSource{
		path: path, rows: peopleAxis(fileset, false), features: fileset.Variants, weighting: colstore.Unweighted,
		bytes: leastReader + plink.Memory(fileset.People), close: fileset.Close,
	}
	s.names = func(visit func(string) error) error {
		return fileset.EachVariant(func(_ int, v plink.Variant) error { return visit(v.ID) })
	}
	s.alleles = func(features []int) (alleles []colstore.Alleles, err error) {
		err = fileset.EachVariant(func(j int, v plink.Variant) error {
			for len(alleles) < len(features) && features[len(alleles)] == j {
				alleles = append(alleles, colstore.Alleles{Counted: v.Counted, Other: v.Other})
			}
			return nil
		})
		return alleles, err
	}
	s.column = func(j int) (colstore.Column, error) {
		packed, err := fileset.Calls(j)
		if err != nil {
			return colstore.Column{}, err
		}
		mean := kernel.MeanCall(kernel.CountCalls(packed, fileset.People))
		return colstore.Column{Scale: 1, Coding: &kernel.Calls{Packed: packed, Rows: fileset.People, Mean: mean}}, nil
	}
	s.pairNames = func(memory int64) (notes []string, err error) {
		s.rows, notes, err = namePeople(fileset, memory)
		return notes, err
	}
	return s
}

// live returns the memory for applying a model, apart from a roster and covariates.
func (s *columnSource) live(model *Model) int64 {
	return s.bytes + model.predictingBytes() + 8*int64(s.rows.Len)*int64(max(1, len(model.Intercept)))
}

// predictColumns is Predict for a store or a fileset.
func predictColumns(ctx context.Context, model *Model, r Request) (notes []string, err error) {
	s, err := r.openColumns(ctx)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if err := budget.Require(r.Memory, besideRoster(s.live(model)), "predicting for "+input.Name(r.Path)); err != nil {
		return nil, err
	}
	if s.weighting != model.Weighting && model.Weighting != "" {
		return nil, fileErrorf(r.Path, "the model's store was made with IngestOptions.Weighting=%s, and %s has %s; ingest it in the same way", model.Weighting, input.Name(r.Path), s.weighting)
	}
	if s.pairNames != nil {
		if notes, err = s.pairNames(r.Memory); err != nil {
			return nil, err
		}
	}
	matches, more, err := s.match(model)
	if err != nil {
		return nil, err
	}
	sums, err := s.sum(ctx, model, matches, r.Progress)
	if err != nil {
		return nil, err
	}
	r.Memory = budget.For(budget.Live(r.Memory) - s.live(model) + leastReader) // what the covariates may take
	last, err := r.emitRows(ctx, model, s.rows, func(row int) ([]float64, error) {
		values := slices.Clone(model.Intercept)
		for k := range values {
			values[k] += sums[k][row]
		}
		return values, nil
	})
	return slices.Concat(notes, more, last), err
}

// sum returns what the matched features add to each output.
func (s *columnSource) sum(ctx context.Context, model *Model, matches []match, progress func(string, int64, int64)) ([][]float64, error) {
	sums, constants := make([][]float64, len(model.Intercept)), make([]float64, len(model.Intercept))
	for k := range sums {
		sums[k] = make([]float64, s.rows.Len)
	}
	for done, m := range matches {
		column, err := s.column(m.feature)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		column.Scale = m.Scale
		if m.swapped { // a call then counts the other of a person's two copies
			column.Scale = -m.Scale
			kernel.Axpy(2*m.Scale, m.Values, constants)
		}
		for k, weight := range m.Values {
			column.AddTo(sums[k], weight)
		}
		if done%progressEvery == 0 {
			progress("applying the model", int64(done), int64(len(matches)))
		}
	}
	for k, sum := range sums {
		for row := range sum {
			sum[row] += constants[k]
		}
	}
	return sums, nil
}

// columnsBudget is PredictBudget for a store or a fileset.
func (r *Request) columnsBudget(ctx context.Context, model *Model) (int64, error) {
	r.Memory = max(r.Memory, budget.For(LeastReading))
	s, err := r.openColumns(ctx)
	if err != nil {
		return 0, err
	}
	defer s.close()
	meter := &Meter{ctx: ctx, in: r.Input, res: r.Resources, reading: LeastReading}
	if s.pairNames != nil { // they may be named by family too
		people, err := newRoster(s.rows, 0)
		if err != nil {
			return 0, err
		}
		meter.extraNames = people.size()
		meter.reads(rosterShare*2*(people.size()+1), 0)
	}
	if err := r.measureSideFiles(meter, s.rows); err != nil {
		return 0, err
	}
	return budget.For(besideRoster(s.live(model)) + meter.Peak()), nil
}
