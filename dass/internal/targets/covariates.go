package targets

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/table"
)

// A Covariate has a number or a label for each row. It converts to dass.Covariate.
type Covariate struct {
	Name   string
	Values []float64
	Labels []string
}

// Lacks reports whether the covariate is missing in a row.
func (c Covariate) Lacks(row int) bool {
	if c.Labels != nil {
		return c.Labels[row] == ""
	}
	return math.IsNaN(c.Values[row])
}

// Covariates are the columns of a table.
type Covariates struct {
	Columns []Covariate
	// Size bounds theirs, after a dry run.
	Size CovariateSize
}

// A CovariateSize counts covariates of each kind, and their terms in a model.
type CovariateSize struct{ Numeric, Categorical, Terms int }

func (s *CovariateSize) add(categorical bool, levels int) {
	if categorical {
		s.Categorical++
		s.Terms += levels
	} else {
		s.Numeric++
		s.Terms++
	}
}

// bytes returns their memory. A category is read as numbers, and kept as labels.
func (s CovariateSize) bytes(rows int) int64 {
	return int64(rows) * int64(8*s.Numeric+(8+stringHeader)*s.Categorical)
}

// A Wanted covariate is one that a model has.
type Wanted struct {
	Name        string
	Categorical bool
}

// Covariates reads those that are wanted. If that is nil it reads all, and a column that is
// mostly text holds categories.
func (l *ListReader) Covariates(ctx context.Context, path string, axis names.Axis, wanted []Wanted) (c Covariates, err error) {
	err = l.use(ctx, l.file(path, axis), l.Input, plainItems, func(f *sideFile) error {
		if err := f.align(true); err != nil {
			return err
		}
		if f.Dry() {
			c.Size, err = f.countCovariates(wanted)
			return err
		}
		variables, err := f.pickCovariates(wanted)
		if err == nil {
			c.Columns, err = f.readCovariates(variables)
		}
		return err
	})
	return c, err
}

// pickCovariates gives each variable a name of its own, and returns the wanted ones with their types.
func (f *sideFile) pickCovariates(wanted []Wanted) ([]*table.Variable, error) {
	all, headings := f.table.Variables, []string{}
	guessed := make([]Wanted, len(all))
	for k, v := range all {
		v.Name = cmp.Or(v.Name, "COVAR"+strconv.Itoa(k+1)) // as PLINK names it
		headings, guessed[k] = append(headings, v.Name), Wanted{v.Name, v.Words > v.Numbers}
	}
	index := names.Of(headings)
	for k, name := range headings {
		if index.Find([]byte(name)) != k {
			return nil, f.Errorf(0, "found two columns named %.60q, expected a name for each; rename one", name)
		}
	}
	if err := f.table.CheckVariables(); err != nil {
		return nil, err
	}
	if wanted == nil {
		wanted = guessed
	}
	picked := make([]*table.Variable, len(wanted))
	for k, w := range wanted {
		at := index.Find([]byte(w.Name))
		if at == names.None {
			return nil, f.Errorf(0, "found no column named %.60q, which the model needs; add it", w.Name)
		}
		if picked[k] = all[at]; w.Categorical {
			picked[k].Type = table.Categorical
		}
	}
	return picked, nil
}

func (f *sideFile) requireCovariates(size CovariateSize) error {
	return f.Require(besideTable(size.bytes(f.axis.Len)), "the covariates in "+input.Name(f.path))
}

func (f *sideFile) readCovariates(variables []*table.Variable) ([]Covariate, error) {
	var size CovariateSize
	for _, v := range variables {
		size.add(v.Type == table.Categorical, 0)
	}
	if err := f.requireCovariates(size); err != nil {
		return nil, err
	}
	values, err := f.table.ReadAll(variables)
	if err != nil {
		return nil, err
	}
	covariates := make([]Covariate, len(variables))
	for k, v := range variables {
		if v.Type == table.Numeric {
			covariates[k] = Covariate{Name: v.Name, Values: values[k]}
			continue
		}
		if err := f.table.CheckCategories(v); err != nil {
			return nil, err
		}
		covariates[k] = Covariate{Name: v.Name, Labels: v.Labels(values[k])}
	}
	return covariates, nil
}

func (f *sideFile) countCovariates(wanted []Wanted) (size CovariateSize, err error) {
	_, _, err = f.countLevels(ignoreCell)
	for _, w := range wanted {
		size.add(w.Categorical, 0)
	}
	for _, v := range f.table.Variables {
		isText := v.Words > v.Numbers
		if wanted == nil && (!isText || f.table.MayBeCategories(v)) {
			size.add(isText, v.Levels.Count)
		}
	}
	defer f.Keep(size.bytes(f.axis.Len))
	return size, cmp.Or(err, f.requireCovariates(size))
}
