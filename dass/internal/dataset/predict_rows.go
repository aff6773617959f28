package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/extsort"
	"github.com/dass-lasso/dass/internal/kernel"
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
	follow(&opt, model.Source, !model.named())
	var p predictor
	defer func() { _ = p.close() }() // a scratch file
	var rows nameList
	load := func() error {
		p = predictor{vectorFile: vectorFile{path: path, byRows: !model.Source.FeaturesAreRows}, model: model}
		rows = nameList{limit: live / rowNameShare}
		sink := matrix.Sink{RowName: rows.add, ColName: p.matchName()}
		if !p.byRows {
			sink.RowName, sink.ColName = sink.ColName, sink.RowName
		}
		return p.read(ctx, opt, live/rowSortShare, sink)
	}
	err = load()
	if err != nil && isRegular(path) && p.byRows && model.named() && p.close() == nil {
		// The fault may be in a column that the model does not use.
		opt.Only = model.uses()
		err = load()
	}
	if err != nil {
		return nil, err
	}
	if p.isOneVector(model.Features) {
		if err := p.transpose(&rows); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(p.checkCounts(model.Weighting), p.match()); err != nil {
		return nil, err
	}
	if rows.dropped() && model.Covariates != nil {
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
			err = budget.Require(res.Memory, budget.Live(res.Memory)+1, fmt.Sprintf("row %d of %s", row+1, matrix.Name(path)))
		}
		return values, err
	})
	return append(p.info.Notes, notes...), err
}

// A predictor is a file of new rows, matched with a model.
type predictor struct {
	vectorFile
	model *Model
	// at gives the coefficient for a place in a vector of the file.
	at     map[uint32]*Coefficient
	named  int // how many names the file has
	repeat string
	single []float64 // the only row, once transposed
}

// matchName returns the function that takes the file's feature names.
func (p *predictor) matchName() func(string) error {
	wanted := map[string][]*Coefficient{}
	for c := range p.model.Coefficients {
		wanted[c.Name] = append(wanted[c.Name], c)
	}
	p.at = map[uint32]*Coefficient{}
	seen := map[string]bool{}
	return func(name string) error {
		if matches := wanted[name]; name != "" && matches != nil {
			p.at[uint32(p.named)] = matches[0]
			if seen[name] || len(matches) > 1 {
				p.repeat = name
			}
			seen[name] = true
		}
		p.named++
		return nil
	}
}

// transpose takes the file for one new row that was saved along the other axis, where
// the names are then the features'.
func (p *predictor) transpose(names *nameList) (err error) {
	if p.single, err = p.oneVector(); err != nil {
		return err
	}
	p.named, p.repeat, p.byRows = 0, "", !p.byRows
	match := p.matchName()
	for i := 0; i < names.len() && err == nil; i++ {
		err = match(string(names.at(i)))
	}
	*names = nameList{}
	return err
}

// match settles which of the file's places each coefficient belongs to.
func (p *predictor) match() error {
	coefficients, features := p.model.Coefficients, p.model.Features
	elements := p.elements()
	unnamed := !p.model.named()
	text := p.info.Format == matrix.Text && p.byRows
	switch {
	case text && unnamed:
		return fileErrorf(p.path, "%s was read as text, but the model's features have no names to match its words with", matrix.Name(p.path))
	case text: // a word that is absent has a count of 0
		return nil
	case p.named > 0 && !unnamed && p.repeat == "":
		found := map[*Coefficient]bool{}
		for _, c := range p.at {
			found[c] = true
		}
		for c := range coefficients {
			if !found[c] {
				return fileErrorf(p.path, "%s has no %s named %.60q, which the model needs; add it, or remove the names to match by position", matrix.Name(p.path), elements[:len(elements)-1], c.Name)
			}
		}
		return nil
	case p.info.Open && p.byRows && p.info.Cols > features:
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("%s has columns beyond the model's %d features, which have no weight", matrix.Name(p.path), features))
	case !p.fitsLength(features):
		return p.wrongLength(option.Sprintf("without names should have %d %s, one for each of the model's features; Input.Ignore skips others", features, elements))
	case p.repeat != "":
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("the name %.60q is not unique, so features were matched by position", p.repeat))
	}
	clear(p.at)
	for c := range coefficients {
		p.at[uint32(c.Feature)] = c
	}
	return nil
}

// predict returns a row's linear predictor for each output.
func (p *predictor) predict(row int) (values []float64, err error) {
	x := colstore.Column{F64: p.single}
	if p.single == nil {
		if x.Index, x.F64, err = p.vector(row); err != nil {
			return nil, err
		}
	}
	values = slices.Clone(p.model.Intercept)
	for k, v := range x.F64 {
		if c := p.at[uint32(x.Row(k))]; c != nil {
			kernel.Axpy(c.Scale*p.model.Weighting.Apply(v), c.Values, values)
		}
	}
	return values, nil
}
