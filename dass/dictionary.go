package dass

import (
	"context"
	"io"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/dict/dense"
)

// A Dictionary is the features that targets are explained by, wherever they are kept. It is
// safe for concurrent use.
type Dictionary struct {
	source dict.Source
	// closer is what the Dictionary has opened, or nil.
	closer io.Closer
}

// Open opens a store, or a .npy file whose columns are the features. That is read in place, and
// once through at the start; it must not change until the Dictionary is closed. The resources
// are those of the jobs that it will serve.
func Open(ctx context.Context, path string, res Resources) (*Dictionary, error) {
	if err := res.resolve(); err != nil {
		return nil, err
	}
	if stat, err := os.Stat(path); err == nil && !stat.IsDir() || err != nil && filepath.Ext(path) == ".npy" {
		array, err := dense.Open(ctx, path, res.Memory)
		if err != nil {
			return nil, publicError(err)
		}
		array.SetTempDir(res.TempDir)
		return &Dictionary{source: array, closer: array}, nil
	}
	store, err := colstore.Open(path)
	if err != nil {
		return nil, err
	}
	return &Dictionary{source: dict.FromStore(store), closer: store}, nil
}

// FromMatrix returns the Dictionary whose features are the columns of m. The names are nil, or
// one for each. Neither is copied, so they must not change while it is in use, and they do not
// count against the memory of the jobs, whose resources these are.
func FromMatrix(ctx context.Context, m mat.Matrix, names []string, res Resources) (*Dictionary, error) {
	if err := res.resolve(); err != nil {
		return nil, err
	}
	array, err := dense.FromMatrix(ctx, m, names, res.Memory)
	if err != nil {
		return nil, publicError(err)
	}
	return &Dictionary{source: array}, nil
}

// FromStore returns the Dictionary of a store, which stays the caller's to close.
func FromStore(store *colstore.Store) *Dictionary {
	if store == nil || store.Info().Features == 0 {
		return nil
	}
	return &Dictionary{source: dict.FromStore(store)}
}

// Info describes the features, as that of a store does.
func (d *Dictionary) Info() colstore.Info {
	if d.check() != nil {
		return colstore.Info{}
	}
	return d.source.Info()
}

// Close releases what Open has opened.
func (d *Dictionary) Close() error {
	if d == nil || d.closer == nil {
		return nil
	}
	return d.closer.Close()
}

func (d *Dictionary) check() error {
	if d == nil || d.source == nil {
		return errNoStore
	}
	return nil
}
