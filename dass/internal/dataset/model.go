package dataset

import (
	"iter"
	"sort"
	"strconv"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
)

// A Model is a fitted linear predictor, and how its store was made.
type Model struct {
	colstore.Layout
	Features  int
	Intercept []float64
	// Coefficients yields the same pointers each time.
	Coefficients iter.Seq[*Coefficient]
	Covariates   []CovariateTerm
	// Offset reports that each row needs one.
	Offset bool
	// TargetNorm is what the target was divided by, or 0.
	TargetNorm float64
	// Bytes is the memory that the model takes.
	Bytes int64
}

// A Coefficient is the weight of one feature. It converts from dass.Coefficient.
type Coefficient struct {
	Feature int
	Name    string
	Values  []float64
	Scale   float64
	Alleles colstore.Alleles
	Mean    float64
	HasMean bool
}

// predictingBytes returns the memory for a model, and for finding its coefficients
// by name and by place.
func (m *Model) predictingBytes() int64 { return 4 * m.Bytes }

// named reports whether every coefficient has a name.
func (m *Model) named() bool {
	for c := range m.Coefficients {
		if c.Name == "" {
			return false
		}
	}
	return true
}

// uses returns a function that reports whether a coefficient has this name, loosely.
func (m *Model) uses() func(name string) bool {
	names := map[string]bool{}
	for c := range m.Coefficients {
		names[looseText(c.Name)] = true
	}
	return func(name string) bool { return names[looseText(name)] }
}

func (m *Model) count() (count int) {
	for range m.Coefficients {
		count++
	}
	return count
}

// recognise is input.Options.Recognise for the coefficients' names.
func (m *Model) recognise(cells map[string]bool) (input.Expected, error) {
	expected := input.Expected{InHeader: true, Counting: true}
	mark := marker(cells)
	for c := range m.Coefficients {
		mark(c.Name)
		expected.Count++
		expected.Counting = expected.Counting && (c.Name == strconv.Itoa(c.Feature) || c.Name == strconv.Itoa(c.Feature+1))
	}
	return expected, nil
}

// isWord reports whether a coefficient is that of a word, which a file need not have.
func (m *Model) isWord(c *Coefficient) bool {
	s := &m.Source
	return s.Format == string(input.Text) && !s.FeaturesAreRows || c.Feature >= s.WordsFrom && c.Feature < s.WordsFrom+s.Words
}

// categoryOf returns that of which a coefficient is a level, or nil.
func (m *Model) categoryOf(c *Coefficient) *colstore.Category {
	categories := m.Source.Categories
	after := sort.Search(len(categories), func(k int) bool { return categories[k].First > c.Feature })
	if after == 0 || c.Feature >= categories[after-1].First+len(categories[after-1].Levels) {
		return nil
	}
	return &categories[after-1]
}

func (m *Model) usedCategories() map[string]bool {
	used := map[string]bool{}
	for c := range m.Coefficients {
		if category := m.categoryOf(c); category != nil {
			used[category.Column] = true
		}
	}
	return used
}
