package targets

import (
	"context"
	"errors"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Need is what a job will do with its targets.
type Need struct {
	Form loss.Form
	// Gaps reports that it may do without the values of some rows.
	Gaps bool
	// Raw reports that it wants them without the store's weighting and normalisation.
	Raw bool
}

// A Request is for the targets in a file, which is laid out like the dictionary's input.
type Request struct {
	Path       string
	Dictionary dict.Catalog
	Need
	Input reading.Input
	reading.Allowance
}

// Read reads the file as a matrix if it can. Otherwise it is an aligned table, whose columns
// may hold text and whose rows may be others, or a list of labels.
func (r Request) Read(ctx context.Context) (*Targets, error) {
	again := input.IsRepeatable(r.Path)
	if r.tableComesFirst() || r.Form.Classifies() && !again {
		t, err := r.readTable(ctx, false)
		if !errors.Is(err, errNoTable) {
			return t, err
		}
		if !again {
			return nil, input.Errorf(r.Path, "%s is an array, and here can be read only from a file; save it as one", input.Name(r.Path))
		}
	}
	t, err := r.readMatrix(ctx)
	if err == nil || !again || ctx.Err() != nil {
		return t, err
	}
	t, tableErr := r.readTable(ctx, true)
	if tableErr == nil || r.Form.Classifies() {
		return t, tableErr
	}
	return nil, err
}

// tableComesFirst reports whether targets are phenotypes, or columns that are picked by name.
func (r *Request) tableComesFirst() bool {
	info := r.Dictionary.Info()
	isTable := r.Input.Format == "" || input.Format(r.Input.Format).IsTable()
	return isTable && !info.Source.FeaturesAreRows && (info.Genotypes || r.Input.Names != nil)
}
