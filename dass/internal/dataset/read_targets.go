package dataset

import (
	"context"
	"errors"

	"github.com/dass-lasso/dass/colstore"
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

// ReadTargets reads a file of responses, laid out like the store's input. It is a matrix if it
// can be. Otherwise it is a sheet, whose columns may hold text and whose rows may be others.
func ReadTargets(ctx context.Context, store *colstore.Store, path string, need Need, in Input, res Resources) (*Targets, error) {
	again := isRegular(path) || isFolder(path)
	if sheetComesFirst(store.Info(), in) || need.Form.Classifies() && !again {
		t, err := readSheetTargets(ctx, store, path, need, false, in, res)
		if !errors.Is(err, errNoSheet) || !again {
			return t, nameFile(err, path)
		}
	}
	t, err := readTargetMatrix(ctx, store, path, need, in, res)
	if err == nil || !again || ctx.Err() != nil {
		return t, err
	}
	t, sheetErr := readSheetTargets(ctx, store, path, need, true, in, res)
	if sheetErr == nil || need.Form.Classifies() {
		return t, sheetErr
	}
	return nil, err
}

// sheetComesFirst reports whether targets are phenotypes, or columns that are picked by name.
func sheetComesFirst(info colstore.Info, in Input) bool {
	isTable := in.Format == "" || input.Format(in.Format).IsTable()
	return isTable && !info.Source.FeaturesAreRows && (info.Genotypes || in.Names != nil)
}

func nameFile(err error, path string) error {
	if errors.Is(err, errNoSheet) {
		return fileErrorf(path, "%s is an array, and here can be read only from a file; save it as one", input.Name(path))
	}
	return err
}
