package dass

import (
	"context"

	"github.com/dass-lasso/dass/colstore"
)

// Solve is [Dictionary.Solve] on a store.
func Solve(ctx context.Context, store *colstore.Store, target Target, opt Options) (Result, error) {
	return FromStore(store).Solve(ctx, target, opt)
}

// SolveAll is [Dictionary.SolveAll] on a store.
func SolveAll(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Result) error) error {
	return FromStore(store).SolveAll(ctx, targets, opt, emit)
}

// Path is [Dictionary.Path] on a store.
func Path(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Result) error) error {
	return FromStore(store).Path(ctx, targets, opt, emit)
}

// CrossValidate is [Dictionary.CrossValidate] on a store.
func CrossValidate(ctx context.Context, store *colstore.Store, targets *Targets, folds Folds, oneSE bool, opt Options) (Result, error) {
	return FromStore(store).CrossValidate(ctx, targets, folds, oneSE, opt)
}

// CrossValidateShare is [Dictionary.CrossValidateShare] on a store.
func CrossValidateShare(ctx context.Context, store *colstore.Store, targets *Targets, folds Folds, share Share, opt Options) error {
	return FromStore(store).CrossValidateShare(ctx, targets, folds, share, opt)
}

// Screen is [Dictionary.Screen] on a store.
func Screen(ctx context.Context, store *colstore.Store, targets *Targets, opt Options, emit func(Screening) error) error {
	return FromStore(store).Screen(ctx, targets, opt, emit)
}

// Classify is [Dictionary.Classify] on a store.
func Classify(ctx context.Context, store *colstore.Store, targets *Targets, labels []int, classes []string, opt Options, emit func(Classification) error) error {
	return FromStore(store).Classify(ctx, targets, labels, classes, opt, emit)
}

// ReadTargets is [Dictionary.ReadTargets] on a store.
func ReadTargets(ctx context.Context, store *colstore.Store, path string, in Input, opt Options) (*Targets, error) {
	return FromStore(store).ReadTargets(ctx, path, in, opt)
}

// Explain is [Dictionary.Explain] on a store.
func Explain(store *colstore.Store) *Targets { return FromStore(store).Explain() }

// Response is [Dictionary.Response] on a store.
func Response(store *colstore.Store, opt Options) (*Targets, error) {
	return FromStore(store).Response(opt)
}

// Export is [Dictionary.Export] on a store.
func Export(ctx context.Context, store *colstore.Store, features []int, path string) error {
	return FromStore(store).Export(ctx, features, path)
}

// RowsOf is [Dictionary.Rows] on a store.
func RowsOf(store *colstore.Store) Axis { return FromStore(store).Rows() }

// FeaturesOf is [Dictionary.Features] on a store.
func FeaturesOf(store *colstore.Store) Axis { return FromStore(store).Features() }

// LevelGroups is [Dictionary.LevelGroups] on a store.
func LevelGroups(store *colstore.Store) (groups []int, err error) {
	return FromStore(store).LevelGroups()
}

// Budget is [Dictionary.Budget] on a store.
func (f Forecast) Budget(ctx context.Context, store *colstore.Store) (int64, error) {
	return FromStore(store).Budget(ctx, f)
}
