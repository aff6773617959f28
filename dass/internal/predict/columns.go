package predict

import (
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/plink"
)

// openColumns opens the request's store or fileset, which must be closed.
func (r *Request) openColumns(ctx context.Context) (*columnSource, error) {
	if r.IsFileset(r.Path) {
		fileset, err := r.OpenFileset(ctx, r.Path, r.Input)
		if err != nil {
			return nil, err
		}
		return filesetColumns(fileset, r.Path), nil
	}
	store, err := colstore.Open(r.Path)
	if err != nil {
		return nil, err
	}
	s := dictionaryColumns(ctx, dict.FromStore(store))
	s.close = func() { _ = store.Close() } // it was only read
	return s, nil
}

// A columnSource is new rows that come a feature at a time: a store, or a fileset.
type columnSource struct {
	path     string
	rows     names.Axis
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
	pairNames func(reading.Allowance) (notes []string, err error)
	// bytes is the memory that it takes.
	bytes int64
	close func()
}

func dictionaryColumns(ctx context.Context, source dict.Source) *columnSource {
	info, cursor := source.Info(), reading.NewCursor(source)
	s := &columnSource{
		path: source.Path(), rows: reading.RowsOf(source), features: info.Features, names: reading.FeaturesOf(source).Names,
		weighting: info.Weighting, categories: info.Source.Categories, bytes: info.Resident + cursor.Bytes(),
	}
	s.column = func(j int) (colstore.Column, error) { return cursor.Feature(ctx, j) }
	if info.Genotypes {
		s.alleles = source.Alleles
	}
	return s
}

func filesetColumns(fileset *plink.Fileset, path string) *columnSource {
	s := &columnSource{
		path: path, rows: fileset.PeopleAxis(false), features: fileset.Variants, weighting: colstore.Unweighted,
		bytes: reading.LeastReader + plink.Memory(fileset.People), close: fileset.Close,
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
	s.pairNames = func(a reading.Allowance) (notes []string, err error) {
		s.rows, notes, err = a.NamePeople(fileset)
		return notes, err
	}
	return s
}

// live returns the memory for applying a model, apart from an index of the rows and side files.
func (s *columnSource) live(model *Model) int64 {
	return s.bytes + model.predictingBytes() + 8*int64(s.rows.Len)*int64(max(1, len(model.Intercept)))
}
