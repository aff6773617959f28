package predict

import (
	"slices"
	"sort"
	"strconv"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

// A Model is a fitted linear predictor, and how its store was made.
type Model struct {
	colstore.Layout
	Features     int
	Intercept    []float64
	Coefficients []*Coefficient
	Covariates   []CovariateTerm
	// Offset reports that each row needs one.
	Offset bool
	// TargetNorm is what the target was divided by, or 0.
	TargetNorm float64
	// Bytes is the memory that the model takes.
	Bytes int64

	// unknown reports that it stands in for any model, in a dry run.
	unknown bool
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
	return !slices.ContainsFunc(m.Coefficients, func(c *Coefficient) bool { return c.Name == "" })
}

// index returns that of the coefficients' names.
func (m *Model) index() *names.Index {
	list := make([]string, len(m.Coefficients))
	for k, c := range m.Coefficients {
		list[k] = c.Name
	}
	return names.Of(list)
}

// canonicalIndex is index for names in any spelling.
func (m *Model) canonicalIndex() *names.Index {
	index := m.index()
	index.Canonicalize()
	return index
}

// uses returns a function that reports whether a coefficient has this name, in any spelling.
func (m *Model) uses() func(name string) bool {
	index := m.canonicalIndex()
	return func(name string) bool { return index.Find([]byte(name)) != names.None }
}

// byFeature returns the coefficient of each feature that has one.
func (m *Model) byFeature() map[uint32]*Coefficient {
	at := make(map[uint32]*Coefficient, len(m.Coefficients))
	for _, c := range m.Coefficients {
		at[uint32(c.Feature)] = c
	}
	return at
}

// recognise is input.Options.Recognise for the coefficients' names.
func (m *Model) recognise(cells map[string]bool) (input.Expected, error) {
	uses := m.uses()
	for cell := range cells {
		cells[cell] = uses(cell)
	}
	isName := func(c *Coefficient) bool {
		return c.Name != strconv.Itoa(c.Feature) && c.Name != strconv.Itoa(c.Feature+1)
	}
	return input.Expected{Count: len(m.Coefficients), InHeader: true, Counting: !slices.ContainsFunc(m.Coefficients, isName)}, nil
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
	for _, c := range m.Coefficients {
		if category := m.categoryOf(c); category != nil {
			used[category.Column] = true
		}
	}
	return used
}

// A CovariateTerm is the weight of a covariate, or of one of its levels. It converts from
// dass.CovariateTerm.
type CovariateTerm struct {
	Column, Level string
	Values        []float64
	Mean          float64
}

// covariateNames returns the columns that a model's terms come from.
func (m *Model) covariateNames() (columns []string) {
	for _, term := range m.Covariates {
		columns = append(columns, term.Column)
	}
	return slices.Compact(columns)
}

// mostNamesakes bounds the pairs that one name makes. A few variants may share an ID, and
// differ in their alleles.
const mostNamesakes = 8
