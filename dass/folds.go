package dass

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// Folds say how rows are split for cross-validation.
type Folds struct {
	// Count is K; 0 means 10, or the number of rows if that is less.
	Count int
	// Seed fixes the random split, which is stratified by class or by event if there are such.
	Seed uint64
	// IDs, if not nil, gives each row's fold, numbered from 0, instead. A row that is not
	// fitted may have −1.
	IDs []int
}

const (
	// defaultFolds is cv.glmnet's.
	defaultFolds = 10
	// foldStream, "dass" in ASCII, is the other half of the generator's seed.
	// Changing it would change every split.
	foldStream = 0x64617373
)

// Number returns the number of folds on a store with so many rows.
func (f Folds) Number(rows int) (int, error) {
	if f.IDs == nil {
		count := cmp.Or(f.Count, min(defaultFolds, rows))
		if count < 2 || count > rows {
			return 0, refuse("Folds.Count", "Folds.Count must be between 2 and the number of rows, %d", rows)
		}
		return count, nil
	}
	if len(f.IDs) != rows || slices.Min(f.IDs) < -1 || slices.Max(f.IDs) >= rows {
		return 0, fmt.Errorf("each of the %d rows needs a fold, numbered from 0, and %d are given", rows, len(f.IDs))
	}
	count := slices.Max(f.IDs) + 1
	if f.Count != 0 && f.Count != count {
		return 0, refuse("Folds.Count", "Folds.Count is %d, and Folds.IDs names %d folds; give only one of the two", f.Count, count)
	}
	return count, nil
}

// asked returns the number of folds that the caller expects, when there can be count.
func (f Folds) asked(count int) int {
	if f.IDs == nil && f.Count == 0 {
		return defaultFolds
	}
	return count
}

// assign returns each row's fold.
func (f Folds) assign(target *response, count int) ([]int, error) {
	model := target.model
	for row, id := range f.IDs {
		if id < 0 && (model.Weights == nil || model.Weights[row] > 0) {
			return nil, option.Errorf("Folds.IDs gives no fold to row %d, which is fitted; give it one, or leave it out with Options.Rows", row+1)
		}
	}
	if f.IDs != nil {
		return f.IDs, nil
	}
	// Shuffled rows are dealt out in turn, a class at a time, those without
	// weight last. PCG's stream is fixed, so a seed means the same everywhere.
	source := rand.NewPCG(f.Seed, foldStream)
	order, stratum := make([]int, model.Rows), make([]int, model.Rows)
	for i := range order {
		j := int(source.Uint64() % uint64(i+1))
		order[i], order[j] = order[j], i
		for k := 0; (target.classes != nil || model.Times != nil) && k < model.Outputs; k++ {
			stratum[i] += (k + 1) * int(model.Y[k*model.Rows+i])
		}
		if model.Weights != nil && model.Weights[i] == 0 {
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
