package dass

import (
	"cmp"
	"errors"

	"github.com/dass-lasso/dass/colstore"
)

// This file checks what a program hands to the package, where a command cannot
// go wrong.

var (
	errNoStore    = errors.New("the store is nil or not open; get one from colstore.Open")
	errNoTargets  = errors.New("the targets are nil; get them from NewTargets, TargetsFunc, ReadTargets, Response or Explain")
	errNoFunction = errors.New("the function that gives the targets is nil")
	errNoEmit     = errors.New("emit is nil; give a function that takes the results")
)

func checkStore(store *colstore.Store) error {
	if store == nil || store.Info().Features == 0 {
		return errNoStore
	}
	return nil
}

// checkJob checks what every job is given.
func checkJob(store *colstore.Store, targets *Targets) error {
	return cmp.Or(checkStore(store), targets.check())
}
