package targets

import (
	"context"
	"errors"

	"github.com/dass-lasso/dass/internal/input"
)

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
