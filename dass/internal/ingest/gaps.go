package ingest

import (
	"cmp"
	"math"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// gaps is what is known of a file's missing values. While it is open, it holds back the names
// and the response, since it is not yet known which rows will be stored.
type gaps struct {
	// held has those texts, each tagged with its kind, and responses counts those among them.
	held      *input.Log
	responses int
	// needsResponse reports that a row without one is dropped.
	needsResponse bool
	dropped       names.Set
	// empty lists the levels and words that only dropped rows have.
	empty []int
	// filled counts the values that were given a mean, and unlevelled those given no level.
	filled, unlevelled int
}

// The kinds of text that are held back.
const featureName, rowName, response = 0, 1, 2

func (g *gaps) AddName(name string) error    { return g.held.Add(featureName, []byte(name)) }
func (g *gaps) AddRowName(name string) error { return g.held.Add(rowName, []byte(name)) }

func (g *gaps) AddResponse(value string) error {
	if value == "" && g.needsResponse {
		g.dropped.Add(g.responses)
	}
	g.responses++
	return g.held.Add(response, []byte(value))
}

// release hands on the names and responses of what is stored.
func (g *gaps) release(to textSink) error {
	return cmp.Or(
		g.replay(rowName, g.dropped.Has, to.AddRowName),
		g.replay(response, g.dropped.Has, to.AddResponse),
		g.replay(featureName, g.leavesOut, to.AddName),
	)
}

// replay visits the texts of one kind in order, but for those whose numbers are skipped.
func (g *gaps) replay(kind int, skipped func(int) bool, visit func(text string) error) error {
	next, number := g.held.Texts(0, g.held.Size, input.LogBuffer), 0
	for range g.held.Count {
		own, text, err := next()
		if err == nil && own == kind {
			if !skipped(number) {
				err = visit(string(text))
			}
			number++
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *gaps) leavesOut(feature int) bool {
	_, is := slices.BinarySearch(g.empty, feature)
	return is
}

// renumbered returns the place that a feature of the file has among those that are stored.
func (g *gaps) renumbered(feature int) int {
	before, _ := slices.BinarySearch(g.empty, feature)
	return feature - before
}

// fill gives a feature's missing values the mean of its others, or for an indicator 0, and
// returns that.
func (g *gaps) fill(values []float64, rows int, indicator bool) (mean float64) {
	var sum kernel.ExactSum
	missing := 0
	for _, v := range values {
		if math.IsNaN(v) {
			missing++
		} else {
			sum.Add(v)
		}
	}
	if !indicator {
		mean = sum.Value() / float64(max(1, rows-missing))
	}
	for k := 0; missing > 0 && k < len(values); k++ {
		if math.IsNaN(values[k]) {
			values[k] = mean
		}
	}
	g.filled += missing
	return mean
}

func (g *gaps) notes() []string {
	if g.filled+g.unlevelled == 0 {
		return nil
	}
	return []string{option.Sprintf("IngestOptions.Missing=mean gave missing numbers their feature's mean (%d), and missing categories no level (%d)", g.filled, g.unlevelled)}
}
