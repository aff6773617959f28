package dass_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// realData, realTable and realCase are the parts of the file that testdata/peers/real.py makes.
// testdata/peers/tables.R credits the tables' sources.
type realData struct {
	Tables map[string]realTable
	Grid   int
	Ratio  float64
}

type realTable struct {
	Family                 string      // glmnet's name for the loss
	X                      [][]float64 // by row
	Y                      [][]float64 // by task
	Times, Offset, Weights []float64
	Folds                  []int
}

type realCase struct {
	peerCase
	Table, Measure string
}

var lossOfFamily = map[string]solve.Loss{
	"binomial": solve.Logistic, "multinomial": solve.Multinomial, "poisson": solve.Poisson, "cox": solve.Cox,
}

func (c realCase) name() string {
	penalty := map[float64]string{0: "ridge", 0.5: "net", 1: "lasso"}[c.L1Ratio]
	words := append([]string{c.Table, penalty}, c.Flags...)
	if c.Measure != "" {
		words = append(words, c.Measure)
	}
	return strings.Join(words, ",")
}

func (c realCase) options(data *realData) dass.Options {
	table := data.Tables[c.Table]
	opt := dass.Options{Lambda: c.Lambda, Measure: c.Measure, Tolerance: 1e-12, Model: dass.Model{
		Loss: lossOfFamily[table.Family], MultiTask: table.Family == "mgaussian", Intercept: table.Family != "cox",
		L1Ratio: c.L1Ratio, Ridge: c.L1Ratio == 0, Standardize: c.has("standardize"), Ungrouped: c.has("ungrouped"),
	}}
	if c.has("weights") {
		opt.Weights = table.Weights
	}
	if c.has("offset") {
		opt.Offset = table.Offset
	}
	if c.Measure != "" {
		opt.Ratio, opt.Grid = data.Ratio, data.Grid
	}
	return opt
}

// realDistance returns the largest difference of two fits' intercepts and coefficients. That of a
// widely spread feature counts for a standard deviation, since its coefficient is small anyway.
func realDistance(table realTable, ours, theirs peerFit) (distance float64) {
	ones := slices.Repeat([]float64{1}, len(table.X))
	var shift float64
	if table.Family == "multinomial" { // whose intercepts may all move together
		shift = ours.Intercept[0] - theirs.Intercept[0]
	}
	for k, coefficients := range theirs.W {
		distance = max(distance, math.Abs(ours.Intercept[k]-theirs.Intercept[k]-shift))
		for j, w := range coefficients {
			distance = max(distance, math.Abs(ours.W[k][j]-w)*max(1, peerDeviation(table.X, j, ones)))
		}
	}
	return distance
}

func realCheck(t *testing.T, data *realData, c realCase, store *colstore.Store) {
	table := data.Tables[c.Table]
	target := dass.Target{Values: slices.Concat(table.Y...), Times: table.Times}
	var folds []int
	if c.Measure != "" {
		folds = table.Folds
	}
	result := peerSolve(t, store, target, folds, c.options(data))
	if result.Status != dass.Converged {
		t.Errorf("the status is %s, want converged", result.Status)
	}
	if c.Measure != "" {
		peerCheckCurve(t, result.Curve, &c.Answer.Curve)
	}
	ours := peerFitOf(result)
	if distance := realDistance(table, ours, c.Answer.peerFit); !(distance <= 1e-3) {
		t.Errorf("the fits differ by %.2g: got %.6g, want %.6g", distance, ours, c.Answer.peerFit)
	}
}

func TestAgreesWithGlmnetOnRealData(t *testing.T) {
	data, cases := peerRead[realData, realCase](t, "real.json")
	stores := map[string]*colstore.Store{}
	for name, table := range data.Tables {
		stores[name] = peerStore(t, table.X, name != "insurance") // whose 0/1 columns are mostly 0
	}
	for _, c := range cases {
		t.Run(c.name(), func(t *testing.T) { realCheck(t, data, c, stores[c.Table]) })
	}
}
