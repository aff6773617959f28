package predict

import (
	"cmp"
	"context"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
)

// predictColumns is Apply for a store or a fileset.
func predictColumns(ctx context.Context, model *Model, r Request) (notes []string, err error) {
	s, err := r.openColumns(ctx)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if err := r.Require(reading.BesideIndex(s.live(model)), "predicting for "+input.Name(r.Path)); err != nil {
		return nil, err
	}
	if s.weighting != model.Weighting && model.Weighting != "" {
		return nil, input.Errorf(r.Path, "the model's store was made with IngestOptions.Weighting=%s, and %s has %s; ingest it in the same way", model.Weighting, input.Name(r.Path), s.weighting)
	}
	if s.pairNames != nil {
		if notes, err = s.pairNames(r.Allowance); err != nil {
			return nil, err
		}
	}
	r.Allowance = r.Less(s.live(model) - reading.LeastReader) // the reader is done before any side file's starts
	if r.Dry() {
		return r.emitRows(ctx, model, s.rows, nil)
	}
	matches, more, err := s.match(model)
	if err != nil {
		return nil, err
	}
	sums, err := s.sum(ctx, model, matches, r.Progress)
	if err != nil {
		return nil, err
	}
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

// progressEvery features, a report costs nothing that shows.
const progressEvery = 256
