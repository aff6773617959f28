package report

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/dass"
)

// validated is a cv result over λ = 1, 0.1, 0.01 and 0.001, refitted at lambda_min, the third.
// The feature f3 enters only after that.
func validated(change func(*dass.Result)) dass.Result {
	path := []dass.Result{solved(0, 1), solved(0, 0.1, 1), solved(0, 0.01, 2, -3), solved(0, 0.001, 4, -5, 6)}
	r := path[2]
	r.Path, r.Sweeps = path, 70
	r.Curve = &dass.Curve{
		Lambdas: []float64{1, 0.1, 0.01, 0.001}, MeanLoss: []float64{0.9, 0.72, 0.7, 0.8}, StdError: []float64{0.01, 0.02, 0.03, 0.04},
		Measure: "mse", LambdaMin: 0.01, Lambda1SE: 0.1, Folds: 5,
	}
	change(&r)
	return r
}

func unchanged(*dass.Result) {}

func encode(t *testing.T, r dass.Result) []byte {
	t.Helper()
	text, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	return append(text, '\n')
}

func save(t *testing.T, text []byte) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "results.jsonl")
	if err := os.WriteFile(path, text, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// heldOut is a path whose AUC is best at the second of its four points.
func heldOut() []dass.Result {
	path := validated(unchanged).Path
	for i, auc := range []float64{0.5, 0.8, 0.7, 0.6} {
		path[i].Model.Loss, path[i].Intercept = "logistic", []float64{float64(10 + i)}
		path[i].Holdout = &dass.Holdout{Measure: "auc", Loss: auc, Rows: 40, LambdaMin: 0.1, Best: 0.8, SinceBest: max(i-1, 0), Stopped: i == 3}
	}
	path[0].Holdout.LambdaMin, path[0].Holdout.Best = 1, 0.5
	return path
}

func TestCrossValidationPages(t *testing.T) {
	for _, c := range []struct {
		name      string
		change    func(*dass.Result)
		has, lack []string
	}{
		{"the refit and its path", unchanged,
			[]string{"All 4 results are certified, and so are the folds", "Refit at lambda_min 0.01", "Mean squared error 0.7 held out, ± 0.03",
				"lowest at lambda_min 0.01", "lambda_1se 0.1", "Coefficient paths", "f3", "2 nonzeros at λ = 0.01", "f2 −3 f1 2", "Sweeps 70 1 MiB read"},
			[]string{"Sweeps so far", "only the refit", "targets"}},
		{"refit at 1se", func(r *dass.Result) { r.Lambda = 0.1 }, []string{"Refit at lambda_1se 0.1", "0.72 held out, ± 0.02"}, nil},
		{"one choice", func(r *dass.Result) { r.Curve.Lambda1SE = 0.01 }, []string{"which is also lambda_1se"}, nil},
		{"auc", func(r *dass.Result) { r.Model.Loss, r.Measure = "logistic", "auc" }, []string{"The AUC over", "highest at"}, []string{"lowest", "hazard"}},
		{"cox", func(r *dass.Result) { r.Model.Loss, r.Measure = "cox", "c-index" }, []string{"The C-index over", "highest at", "log hazard ratio"}, nil},
		{"poisson", func(r *dass.Result) { r.Model.Loss, r.Measure, r.Model.Offset = "poisson", "deviance", true },
			[]string{"The deviance over", "lowest at", "has an offset"}, nil},
		{"unknown measure", func(r *dass.Result) { r.Measure = "<b>" }, []string{"The held-out loss over 5 folds"}, nil},
		{"a stalled point", func(r *dass.Result) { stall(&r.Path[3]); r.Curve.Uncertified = 1 },
			[]string{"Not certified: 1 of 4 results", "Status: stalled", "Largest relative gap 0.02"}, []string{"In the folds"}},
		{"stalled folds too", func(r *dass.Result) { stall(&r.Path[3]); r.Curve.Uncertified = 3 }, []string{"1 of 4 results", "In the folds, 2 solves"}, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, text := draw(t, "", journal.Results(save(t, encode(t, validated(c.change)))))
			contains(t, text, true, c.has...)
			contains(t, text, false, c.lack...)
		})
	}
}

func TestBothChartsMarkTheChoices(t *testing.T) {
	best, oneSE := mark{66.7, "min", "above "}, mark{33.3, "1se", "above before"}
	for name, c := range map[string]struct {
		results []dass.Result
		want    []mark
	}{
		"cv":      {[]dass.Result{validated(unchanged)}, []mark{best, oneSE}},
		"holdout": {heldOut(), []mark{{33.3, "min", "above "}}},
	} {
		charts := firstDetail(t, len(c.results), func(i int) dass.Result { return c.results[i] }).charts()
		for _, chart := range charts[:2] {
			if !slices.Equal(chart.XRules, c.want) || !strings.Contains(chart.Class, "paired") {
				t.Errorf("%s: %q is %q with the marks %v, want it paired with %v", name, chart.Title, chart.Class, chart.XRules, c.want)
			}
		}
	}
}

func TestAHoldoutIsDescribedAtItsBest(t *testing.T) {
	path := heldOut()
	_, text := draw(t, "", list(path...))
	contains(t, text, true, "Best λ 0.1", "AUC 0.8 40 held-out rows", "highest at lambda_min 0.1", "stopped after 2 values", "1 nonzero at λ = 0.1. Intercept 11.")
	d := firstDetail(t, len(path), func(i int) dass.Result { return path[i] })
	if got, want := d.curve.mean.values, []float64{0.5, 0.8, 0.7, 0.6}; !slices.Equal(got, want) {
		t.Errorf("the curve is %v, want %v", got, want)
	}
}

// The file was written by the release before cv kept its path, so it is never made again.
func TestACurveOfVersionOneStillDraws(t *testing.T) {
	_, text := draw(t, "", journal.Results("testdata/cv-v1.jsonl"))
	contains(t, text, true, "Certified.", "mean squared error over 4 folds", "only the refit", "garage")
	contains(t, text, false, "Coefficient paths")
}

func TestACurveAfterAPathIsItsOwnTarget(t *testing.T) {
	_, text := draw(t, "", list(solved(0, 1), solved(0, 0.5, 1), validated(unchanged)))
	contains(t, text, true, "2 targets")
}

func TestRidgeHasNoChartOfSurvivors(t *testing.T) {
	for features, want := range map[int]bool{2: false, 3: true} {
		_, text := draw(t, "", generate(3, func(i int) dass.Result {
			return with(solved(0, math.Pow10(-i), 1, 2), func(r *dass.Result) { r.Model.Features = features })
		}))
		contains(t, text, want, "Survivors at each step")
	}
}

func TestFilesThatCannotBeDrawn(t *testing.T) {
	part := bytes.Replace(encode(t, solved(0, 1)), []byte("}\n"), []byte(`,"job":{"folds":5}}`+"\n"), 1)
	damaged := regexp.MustCompile(`"value":6\b`).ReplaceAll(encode(t, validated(unchanged)), []byte(`"value":"six"`))
	for want, text := range map[string][]byte{"dass merge joins the shards": part, "point 4 of its path": damaged} {
		err := Write(t.Context(), io.Discard, "", journal.Results(save(t, text)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
