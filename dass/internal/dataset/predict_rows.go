package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// The names of the rows get one part in rowNameShare of the live memory, and the
// sorter one in rowSortShare.
const rowNameShare, rowSortShare = 8, 3

// Once the file has been sorted, covariates get one part in covariateShare.
const covariateShare = 3

// perNewValue is the live memory for each value of a new row: 27 bytes while its
// slices grow, in the 70% that the sorter and the names leave.
const perNewValue = 40

// predictRows is Predict for a file that is sorted into rows.
func predictRows(ctx context.Context, model *Model, r Request) ([]string, error) {
	path, in, res := r.Path, r.Input, r.Resources
	live := budget.Live(res.Memory) - model.predictingBytes()
	opt, err := in.options(&res, max(live/readerShare, leastReader))
	if err != nil {
		return nil, err
	}
	// The least for reading has room for a small model.
	if err := budget.Require(res.Memory, leastReader+model.predictingBytes(), "this model"); err != nil {
		return nil, err
	}
	r.follow(&opt, model)
	var p predictor
	defer func() { _ = p.close() }() // a scratch file
	var rows nameList
	load := func(opt input.Options) error {
		_ = p.close() // that of an earlier try
		p = predictor{vectorFile: vectorFile{path: path, byRows: !model.Source.FeaturesAreRows}, model: model, missing: r.Missing}
		rows = nameList{limit: live / rowNameShare}
		sink := matrix.Sink{Start: p.start, RowName: rows.add, ColName: p.matchName(), Gap: p.lacksLevel()}
		if !p.byRows {
			sink.RowName, sink.ColName = sink.ColName, sink.RowName
		}
		return p.read(ctx, opt, live/rowSortShare, sink)
	}
	if err = load(opt); err != nil && (isRegular(path) || isFolder(path)) && p.byRows && model.named() {
		opt.Only = model.uses() // the fault may be in a column that the model does not use
		err = load(opt)
	}
	if err != nil {
		return nil, err
	}
	if p.isOneVector(model.Features) {
		if err := p.transpose(&rows); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(p.checkCounts(model.Weighting), p.checkWayRound(&rows), p.match()); err != nil {
		return nil, err
	}
	if rows.dropped() && (model.Covariates != nil || model.Offset) {
		return nil, rows.fits(res.Memory, path)
	} else if rows.dropped() {
		p.info.Notes = append(p.info.Notes, "the rows' names do not fit in the memory budget, and were left out")
	}
	count, _ := p.shape()
	p.maxLen = int(live / perNewValue)
	r.Memory = budget.For(max(live/covariateShare, LeastReading))
	notes, err := r.emitRows(ctx, model, rows.axis(count), func(row int) ([]float64, error) {
		values, err := p.predict(row)
		if errors.Is(err, extsort.ErrTooLong) {
			err = budget.Require(res.Memory, budget.Live(res.Memory)+1, fmt.Sprintf("row %d of %s", row+1, input.Name(path)))
		}
		return values, err
	})
	return slices.Concat(p.info.Notes, p.gapNotes(count), notes), err
}

// follow makes a file of new rows line up with a model.
func (r *Request) follow(opt *input.Options, model *Model) {
	follow(opt, model.Source, !model.named())
	opt.Text, opt.KeepMissing = cmp.Or(r.Text, model.Source.Text), r.Missing.allowsGaps()
	opt.TextOptional = r.Text == "" && model.Source.Words == model.Features
	opt.MissingAdvice = option.Text("; PredictOptions.Missing=drop leaves such rows out")
	for _, c := range model.Source.Categories {
		opt.Categories = append(opt.Categories, input.Category(c))
	}
	if model.named() {
		opt.Recognise = model.recognise
	}
}
