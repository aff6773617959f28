package predict

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// Of the live memory, the reader gets readerShare. The rows' names get one of nameParts, and
// the sorter one of sortParts. Once the file has been sorted, side files get one of sideParts.
const readerShare, nameParts, sortParts, sideParts = 1. / 3, 8, 3, 3

// perNewValue is the live memory for each value of a new row: 27 bytes while its
// slices grow, in the 70% that the sorter and the names leave.
const perNewValue = 40

// predictRows is Apply for a file that is sorted into rows.
func predictRows(ctx context.Context, model *Model, r Request) ([]string, error) {
	a := r.Less(model.predictingBytes())
	p := &predictor{}
	defer func() { _ = p.Close() }() // a scratch file
	err := a.Read(r.Path, r.Input, readerShare, func(opt input.Options) error {
		// The least for reading has room for a small model.
		if err := a.Require(reading.LeastReader, "this model"); err != nil {
			return err
		}
		r.follow(&opt, model)
		err := r.load(ctx, p, model, a, opt)
		if err != nil && input.IsRepeatable(r.Path) && p.ByRows && model.named() && !model.unknown {
			opt.Only = model.uses() // the fault may be in a column that the model does not use
			err = r.load(ctx, p, model, a, opt)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	rows, err := r.settleRows(p, a)
	if err != nil {
		return nil, err
	}
	p.MaxLen = int(a.Live() / perNewValue)
	r.Allowance = a.Part(sideParts)
	notes, err := r.emitRows(ctx, model, rows, func(row int) ([]float64, error) {
		values, err := p.predict(row)
		if errors.Is(err, extsort.ErrTooLong) {
			err = a.Require(a.Live()+1, fmt.Sprintf("row %d of %s", row+1, input.Name(r.Path)))
		}
		return values, err
	})
	return slices.Concat(p.Info.Notes, p.gapNotes(rows.Len), notes), err
}

// load reads the file into p, in place of any earlier try.
func (r *Request) load(ctx context.Context, p *predictor, model *Model, a reading.Allowance, opt input.Options) error {
	_ = p.Close() // a scratch file
	*p = predictor{Vectors: reading.Vectors{Path: r.Path, ByRows: !model.Source.FeaturesAreRows}, model: model, missing: r.Missing}
	p.rowNames.Limit = a.Share(nameParts)
	sink := matrix.Sink{Start: p.start, RowName: p.rowNames.Add, ColName: p.matchName(), Gap: p.lacksLevel()}
	if model.unknown { // either may name the rows
		sink.ColName = p.rowNames.Add
	}
	if a.Dry() {
		opt.NonFinite = func(int, int, error) error { return nil } // the model may allow for gaps
	}
	if !p.ByRows {
		sink.RowName, sink.ColName = sink.ColName, sink.RowName
	}
	return p.Read(ctx, a, opt, a.Share(sortParts), sink)
}

// settleRows matches the file with the model, and returns the axis of its rows.
func (r *Request) settleRows(p *predictor, a reading.Allowance) (names.Axis, error) {
	if a.Dry() {
		a.Expect(perNewValue * int64(p.Longest(p.ByRows)))
		if p.model.unknown {
			a.Expect(perNewValue * int64(p.Longest(!p.ByRows)))
		}
	} else if err := p.match(); err != nil {
		return names.Axis{}, err
	}
	count, _ := p.Shape()
	switch {
	case !p.rowNames.Dropped():
	case r.Covariates == "" && r.Offset == "":
		p.Info.Notes = append(p.Info.Notes, "the rows' names do not fit in the memory budget, and were left out")
	default:
		// Only a dry run gets past this. It has the names' size, and none to go through.
		err := cmp.Or(a.RequireNames(&p.rowNames, nameParts, r.Path), a.Part(sideParts).RequireIndex(p.rowNames.Size))
		return names.Axis{Len: count, Names: p.rowNames.Each}, err
	}
	return p.rowNames.Axis(count), nil
}

// follow makes a file of new rows line up with a model.
func (r *Request) follow(opt *input.Options, model *Model) {
	reading.Follow(opt, model.Source, !model.named())
	opt.Text, opt.KeepMissing = cmp.Or(r.Text, model.Source.Text), r.Missing.AllowsGaps()
	opt.TextOptional = r.Text == "" && model.Source.Words == model.Features
	opt.MissingAdvice = option.Text("; PredictOptions.Missing=drop leaves such rows out")
	for _, c := range model.Source.Categories {
		opt.Categories = append(opt.Categories, input.Category(c))
	}
	if model.named() {
		opt.Recognise = model.recognise
	}
}
