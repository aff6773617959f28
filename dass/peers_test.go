package dass_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// peerData and peerCase are the parts of the file that testdata/peers/generate.py writes.
type peerData struct {
	X, Constant      [][]float64 // by row
	Responses        map[string][][]float64
	Weights, Factors []float64
	Grid             int
	Ratio            float64
}

type peerCase struct {
	Peer, Response string
	Lambda         float64 `json:"lam"`
	L1Ratio        float64 `json:"l1_ratio"`
	Flags          []string
	Folds          []int
	Answer         struct {
		peerFit
		dass.Curve
	}
}

// A peerFit has coefficients and an intercept for each output.
type peerFit struct {
	W         [][]float64
	Intercept []float64
}

func (c peerCase) has(flag string) bool { return slices.Contains(c.Flags, flag) }

func (c peerCase) name() string {
	words := append([]string{c.Peer, c.Response}, c.Flags...)
	if c.L1Ratio < 1 {
		words = append(words, "net")
	}
	if len(c.Folds) > 0 {
		words = append(words, "cv")
	}
	return strings.Join(words, ",")
}

func (c peerCase) options(data *peerData, features int) dass.Options {
	opt := dass.Options{Lambda: c.Lambda, Tolerance: 1e-10, Model: dass.Model{
		Loss:      map[string]solve.Loss{"binary": solve.Logistic, "classes": solve.Multinomial}[c.Response],
		MultiTask: c.Response == "tasks", L1Ratio: c.L1Ratio,
		NonNeg: c.has("nonneg"), Intercept: c.has("intercept"), Standardize: c.has("standardize"),
	}}
	if c.has("weights") {
		opt.Weights = data.Weights
	}
	if c.has("factors") {
		opt.PenaltyFactors = slices.Repeat([]float64{1}, features)
		copy(opt.PenaltyFactors, data.Factors)
	}
	if len(c.Folds) > 0 {
		opt.Ratio, opt.Grid = data.Ratio, data.Grid
	}
	return opt
}

// peerStore ingests x. Ingest chooses a store's kind by its share of nonzeros, so
// a sparse one is had by adding empty features, which change no answer.
func peerStore(t *testing.T, x [][]float64, dense bool) *colstore.Store {
	t.Helper()
	var lines []string
	for i, row := range x {
		for j, v := range row {
			if v != 0 {
				lines = append(lines, fmt.Sprintln(i+1, j+1, v))
			}
		}
	}
	features := len(x[0])
	if !dense {
		features *= 5
	}
	text := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n%s", len(x), features, len(lines), strings.Join(lines, ""))
	path, in := filepath.Join(t.TempDir(), "store"), dass.Input{Stdin: strings.NewReader(text)}
	if _, err := dass.Ingest(t.Context(), "-", path, dass.IngestOptions{Input: in}); err != nil {
		t.Fatal(err)
	}
	store, err := colstore.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := store.Close(); err != nil {
			t.Error(err)
		}
	})
	if store.Info().Dense != dense {
		t.Fatalf("the store's Dense is %v, want %v", !dense, dense)
	}
	return store
}

// peerObjective is the objective of docs/models.md, written out plainly.
func peerObjective(x, y [][]float64, m dass.Model, lambda float64, fit peerFit) (sum float64) {
	weights, factors := slices.Repeat([]float64{1}, len(x)), slices.Repeat([]float64{1}, len(x[0]))
	copy(weights, m.Weights)
	copy(factors, m.PenaltyFactors)
	for i, row := range x {
		z := slices.Clone(fit.Intercept)
		var squares, partition float64
		for k := range z {
			for j, v := range row {
				z[k] += v * fit.W[k][j]
			}
			partition += math.Exp(z[k])
			if k < len(y) {
				squares += (y[k][i] - z[k]) * (y[k][i] - z[k])
			}
		}
		switch m.Loss {
		case solve.Logistic:
			sum += weights[i] * (math.Log1p(partition) - y[0][i]*z[0])
		case solve.Multinomial:
			sum += weights[i] * (math.Log(partition) - z[int(y[0][i])])
		default:
			sum += weights[i] * squares / 2
		}
	}
	for j, factor := range factors {
		var norm float64
		for _, w := range fit.W {
			norm = math.Hypot(norm, w[j])
			if m.NonNeg && w[j] < 0 {
				return math.Inf(1)
			}
		}
		if m.Standardize {
			norm *= peerDeviation(x, j, weights)
		}
		sum += lambda * factor * (m.L1Ratio*norm + (1-m.L1Ratio)*norm*norm/2)
	}
	return sum
}

func peerDeviation(x [][]float64, j int, weights []float64) float64 {
	var total, sum, squares float64
	for i, row := range x {
		total, sum = total+weights[i], sum+weights[i]*row[j]
	}
	for i, row := range x {
		offset := row[j] - sum/total
		squares += weights[i] * offset * offset
	}
	return math.Sqrt(squares / total)
}

func peerFitOf(r dass.Result) peerFit {
	fit := peerFit{Intercept: r.Intercept}
	for k := range r.Intercept {
		fit.W = append(fit.W, make([]float64, r.Model.Features))
		for _, c := range r.Coefficients {
			fit.W[k][c.Feature] = c.Values[k]
		}
	}
	return fit
}

func peerAgree(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a/b-1) <= tolerance }) {
		t.Errorf("%s: got %.10g, want %.10g to a relative %g", what, got, want, tolerance)
	}
}

// peerCheckCurve allows the losses more than an objective, since a fit's
// predictions are only as exact as the square root of its gap.
func peerCheckCurve(t *testing.T, got, want *dass.Curve) {
	t.Helper()
	peerAgree(t, "the grid", 1e-9, got.Lambdas, want.Lambdas...)
	peerAgree(t, "mean_loss", 1e-4, got.MeanLoss, want.MeanLoss...)
	peerAgree(t, "lambda_min", 1e-9, []float64{got.LambdaMin}, want.LambdaMin)
	if want.StdError != nil { // LassoCV has neither of these
		peerAgree(t, "std_error", 1e-4, got.StdError, want.StdError...)
		peerAgree(t, "lambda_1se", 1e-9, []float64{got.Lambda1SE}, want.Lambda1SE)
	}
}

// peerSolve cross-validates if there are folds, and otherwise solves at one λ.
func peerSolve(t *testing.T, store *colstore.Store, target dass.Target, folds []int, opt dass.Options) (result dass.Result) {
	t.Helper()
	var err error
	if len(folds) > 0 {
		result, err = dass.CrossValidate(t.Context(), store, dass.NewTargets(target), dass.Folds{IDs: folds}, false, opt)
	} else {
		result, err = dass.Solve(t.Context(), store, target, opt)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func peerCheck(t *testing.T, data *peerData, c peerCase, x [][]float64, store *colstore.Store) {
	opt, y := c.options(data, store.Info().Features), data.Responses[c.Response]
	result := peerSolve(t, store, dass.Target{Values: slices.Concat(y...)}, c.Folds, opt)
	if result.Status != dass.Converged || len(result.Coefficients) < 3 {
		t.Errorf("the status is %s with %d features, want converged with at least 3", result.Status, len(result.Coefficients))
	}
	if len(c.Folds) > 0 {
		peerCheckCurve(t, result.Curve, &c.Answer.Curve)
	}
	lambda := cmp.Or(c.Lambda, c.Answer.LambdaMin)
	ours := peerObjective(x, y, opt.Model, lambda, peerFitOf(result))
	peerAgree(t, "the objective", 1e-6, []float64{ours}, peerObjective(x, y, opt.Model, lambda, c.Answer.peerFit))
	peerAgree(t, "the reported objective", 1e-9, []float64{result.Objective}, ours)
}

// peerRead returns the data and the cases of a file in testdata/peers.
func peerRead[Data, Case any](t *testing.T, name string) (*Data, []Case) {
	t.Helper()
	text, err := os.ReadFile("../testdata/peers/" + name)
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Data  Data
		Cases []Case
	}
	if err := json.Unmarshal(text, &file); err != nil || len(file.Cases) == 0 {
		t.Fatalf("read %d cases: %v", len(file.Cases), err)
	}
	return &file.Data, file.Cases
}

func TestAgreesWithPeers(t *testing.T) {
	data, cases := peerRead[peerData, peerCase](t, "answers.json")
	for _, kind := range []string{"sparse", "dense"} {
		plain, constant := peerStore(t, data.X, kind == "dense"), peerStore(t, data.Constant, kind == "dense")
		for _, c := range cases {
			t.Run(kind+"/"+c.name(), func(t *testing.T) {
				if c.has("constant") {
					peerCheck(t, data, c, data.Constant, constant)
				} else {
					peerCheck(t, data, c, data.X, plain)
				}
			})
		}
	}
}
