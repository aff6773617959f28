// Package validate scores fits on rows that they have not seen: the folds of a
// cross-validation with their curve, and the holdout of a path.
package validate

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/response"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// Folds are dass.Folds.
type Folds struct {
	Count int
	Seed  uint64
	IDs   []int
}

// Number returns the number of folds on a store with so many rows.
func (f Folds) Number(rows int) (int, error) {
	if f.IDs == nil {
		count := cmp.Or(f.Count, min(defaultFolds, rows))
		if count < 2 || count > rows {
			return 0, option.Refuse("Folds.Count", "Folds.Count must be between 2 and the number of rows, %d", rows)
		}
		return count, nil
	}
	if len(f.IDs) != rows || slices.Min(f.IDs) < -1 || slices.Max(f.IDs) >= rows {
		return 0, fmt.Errorf("each of the %d rows needs a fold, numbered from 0, and %d are given", rows, len(f.IDs))
	}
	count := slices.Max(f.IDs) + 1
	if f.Count != 0 && f.Count != count {
		return 0, option.Refuse("Folds.Count", "Folds.Count is %d, and Folds.IDs names %d folds; give only one of the two", f.Count, count)
	}
	return count, nil
}

const (
	// defaultFolds is cv.glmnet's.
	defaultFolds = 10
	// foldStream, "dass" in ASCII, is the other half of the generator's seed.
	// Changing it would change every split.
	foldStream = 0x64617373
)

// asked returns the number of folds that the caller expects, when there can be count.
func (f Folds) asked(count int) int {
	if f.IDs == nil && f.Count == 0 {
		return defaultFolds
	}
	return count
}

// assign returns each row's fold.
func (f Folds) assign(target *response.Response, count int) ([]int, error) {
	rows := target.Core.Rows
	for row, id := range f.IDs {
		if id < 0 && target.Weighs(row) {
			return nil, option.Errorf("Folds.IDs gives no fold to row %d, which is fitted; give it one, or leave it out with Options.Rows", row+1)
		}
	}
	if f.IDs != nil {
		return f.IDs, nil
	}
	// Shuffled rows are dealt out in turn, a class at a time, those without
	// weight last. PCG's stream is fixed, so a seed means the same everywhere.
	source := rand.NewPCG(f.Seed, foldStream)
	order, stratum := make([]int, rows), make([]int, rows)
	for i := range order {
		j := int(source.Uint64() % uint64(i+1))
		order[i], order[j] = order[j], i
		stratum[i] = target.Stratum(i)
		if !target.Weighs(i) {
			stratum[i] = loss.MaxClasses + 1
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return stratum[a] - stratum[b] })
	ids := stratum
	for turn, i := range order {
		ids[i] = turn % count
	}
	return ids, nil
}
