package dass

import (
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
)

// A Dictionary is the features that targets are explained by, wherever they are kept. It is
// safe for concurrent use.
type Dictionary struct {
	source dict.Source
}

// FromStore returns the Dictionary of an open store.
func FromStore(store *colstore.Store) *Dictionary {
	if checkStore(store) != nil {
		return nil
	}
	return &Dictionary{source: dict.FromStore(store)}
}

func (d *Dictionary) check() error {
	if d == nil || d.source == nil {
		return errNoStore
	}
	return nil
}
