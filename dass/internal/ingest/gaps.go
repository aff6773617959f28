package ingest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// gaps is what is known of a file's missing values. While it is open, it holds back the names
// and the response, since it is not yet known which rows will be stored.
type gaps struct {
	missing                           reading.Missing
	rowNames, featureNames, responses *input.Log
	// needsResponse reports that a row without one is dropped.
	needsResponse bool
	dropped       names.Set
	// empty lists the levels and words that only dropped rows have.
	empty []int
	// filled counts the values that were given a mean, and unlevelled those given no level.
	filled, unlevelled int
}

func (g *gaps) open(ctx context.Context, missing reading.Missing, dir string) (err error) {
	g.missing = missing
	for _, log := range []**input.Log{&g.rowNames, &g.featureNames, &g.responses} {
		if *log, err = input.NewLog(ctx, dir); err != nil {
			return err
		}
	}
	return nil
}

func (g *gaps) isOpen() bool { return g.missing != "" }

func (g *gaps) close() {
	g.rowNames.Close()
	g.featureNames.Close()
	g.responses.Close()
}

func (g *gaps) AddName(name string) error    { return g.featureNames.Add(0, []byte(name)) }
func (g *gaps) AddRowName(name string) error { return g.rowNames.Add(0, []byte(name)) }

func (g *gaps) AddResponse(value string) error {
	if value == "" && g.needsResponse {
		g.dropped.Add(g.responses.Count)
	}
	return g.responses.Add(0, []byte(value))
}

func (g *gaps) lacksLevel(row int, _ string) error {
	if g.missing == reading.MissingDrop {
		g.dropped.Add(row)
	} else {
		g.unlevelled++
	}
	return nil
}

// release hands on the names and responses of what is stored.
func (g *gaps) release(to textSink) error {
	return cmp.Or(
		replay(g.rowNames, g.dropped.Has, to.AddRowName),
		replay(g.responses, g.dropped.Has, to.AddResponse),
		replay(g.featureNames, g.leavesOut, to.AddName),
	)
}

// replay visits a log's texts in order, but for those whose numbers are skipped.
func replay(log *input.Log, skipped func(int) bool, visit func(text string) error) error {
	next := log.Texts(0, log.Size, input.LogBuffer)
	for i := range log.Count {
		_, text, err := next()
		if err == nil && !skipped(i) {
			err = visit(string(text))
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
