package dass

import (
	"context"
	"io"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
)

// A Dictionary is the features that targets are explained by, wherever they are kept. It is
// safe for concurrent use.
type Dictionary struct {
	source dict.Source
	// closer is what the Dictionary has opened, or nil.
	closer io.Closer
}

// Open opens a store. The Dictionary must be closed.
func Open(_ context.Context, path string, _ Resources) (*Dictionary, error) {
	store, err := colstore.Open(path)
	if err != nil {
		return nil, err
	}
	return &Dictionary{source: dict.FromStore(store), closer: store}, nil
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
