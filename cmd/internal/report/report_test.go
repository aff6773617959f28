package report

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// solved has a feature, named f1, f2 and so on, for each value but zero.
func solved(target int, lambda float64, values ...float64) dass.Result {
	r := dass.Result{
		Target: target, Lambda: lambda, LambdaMax: 1, Objective: 0.25, RelativeGap: 1e-9, Status: dass.Converged, Intercept: []float64{0},
		Steps: []dass.Step{{Lambda: lambda, Survivors: 40}}, Sweeps: 2, BytesRead: 1 << 20, Seconds: 0.5, MemoryBudget: 64 << 20, PeakMemory: 30 << 20,
		Model: dass.Description{Name: "lasso", Loss: solve.Squared, Tolerance: 1e-6, Features: 5000},
	}
	for j, v := range values {
		if v != 0 {
			r.Coefficients = append(r.Coefficients, dass.Coefficient{Feature: j, Name: fmt.Sprint("f", j+1), Values: []float64{v}})
		}
	}
	return r
}

func with(r dass.Result, change func(*dass.Result)) dass.Result {
	change(&r)
	return r
}

func stall(r *dass.Result) { r.Status, r.RelativeGap = dass.Stalled, 0.02 }

func failed(target int, reason string) dass.Result {
	return dass.Result{Target: target, Status: dass.Failed, Error: reason}
}

func generate(n int, at func(i int) dass.Result) iter.Seq2[journal.Saved, error] {
	return func(yield func(journal.Saved, error) bool) {
		for i := 0; i < n && yield(journal.Saved{Result: at(i)}, nil); i++ {
		}
	}
}

func list(results ...dass.Result) iter.Seq2[journal.Saved, error] {
	return generate(len(results), func(i int) dass.Result { return results[i] })
}

var (
	harmless  = strings.Fields("html head meta title style body header main h1 h2 h3 p small strong b i span div dl dt dd ul li table tr th td details summary figure figcaption svg line path text")
	undrawn   = regexp.MustCompile(`NaN|Inf|ZgotmplZ|%!`)
	reachable = regexp.MustCompile(`url\(|@import|https?:`)
)

// draw returns a page and its text, having checked that it is well formed, that
// it can neither run nor fetch anything, and that its shapes are numbers.
func draw(t *testing.T, title string, results iter.Seq2[journal.Saved, error]) (html, text string) {
	t.Helper()
	var page strings.Builder
	if err := Write(t.Context(), &page, title, results); err != nil {
		t.Fatal(err)
	}
	if found := reachable.FindString(page.String()); found != "" {
		t.Errorf("the page has %q", found)
	}
	decoder := xml.NewDecoder(strings.NewReader(page.String()))
	decoder.Strict, decoder.AutoClose = false, []string{"meta"}
	var words []string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return page.String(), strings.Join(words, " ")
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			words = append(words, strings.Fields(string(token))...)
		case xml.StartElement:
			if !slices.Contains(harmless, token.Name.Local) {
				t.Errorf("the page has a <%s>", token.Name.Local)
			}
			for _, a := range token.Attr {
				if name := a.Name.Local; strings.HasPrefix(name, "on") || name == "src" || name == "href" || undrawn.MatchString(a.Value) {
					t.Errorf("the page has %s=%q", name, a.Value)
				}
			}
		}
	}
}

func contains(t *testing.T, text string, want bool, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) != want {
			t.Errorf("the page has %q: %v, want %v", part, !want, want)
		}
	}
}

func TestPages(t *testing.T) {
	cv := with(solved(0, 0.1, 1), func(r *dass.Result) {
		r.Curve = &dass.Curve{Lambdas: []float64{1, 0.3, 0.1}, MeanLoss: []float64{3, 2, 1.9}, StdError: []float64{0.1, 0.2, 0.2}, LambdaMin: 0.1, Lambda1SE: 0.3, Folds: 5}
	})
	multi := func(r *dass.Result) {
		r.Model.MultiOutput, r.Model.Classes, r.Intercept = true, []string{"cat", "dog"}, []float64{0.5, -0.5}
		r.Coefficients[0].Values = []float64{3, -4}
	}
	for _, c := range []struct {
		name      string
		results   iter.Seq2[journal.Saved, error]
		has, lack []string
	}{
		{"solve", list(solved(6, 0.1, 0.2, -0.7)),
			[]string{"Target 7 · lasso", "Certified.", "f2 −0.7 f1 0.2", "40 survivors", "Relative gap 1e−9 tolerance 1e−6", "30 MiB budget 64 MiB"},
			[]string{"Coefficient paths", "Cross-validation", "Not certified"}},
		{"path", list(solved(0, 1), solved(0, 0.5, 9, 1), solved(0, 0.1, 0, 2)),
			[]string{"All 3 results", "Coefficient paths", "f1", "Sweeps 6 3 MiB read", "Time 1.5 s", "1 nonzero at λ = 0.1", "Survivors at each step"},
			[]string{"targets"}},
		{"cv", list(cv), []string{"mean squared error over 5 folds", "lambda_min 0.1", "lambda_1se 0.3"}, nil},
		{"cv with stalled folds", list(with(cv, func(r *dass.Result) { r.Curve = &dass.Curve{Lambdas: []float64{1}, Uncertified: 4} })),
			[]string{"Not certified. In the folds, 4 solves"}, nil},
		{"classes", list(with(solved(0, 0.5, 1), multi), with(solved(0, 0.1, 1), multi)),
			[]string{"Norm cat dog f1 5 3 −4", "Intercept 0.5, −0.5", "The norm of each"}, []string{"favour"}},
		{"λ = 0", list(solved(0, 1), solved(0, 0, 1)), []string{"Coefficient paths", "at λ = 0."}, nil},
		{"zero target", generate(3, func(int) dass.Result { return dass.Result{Status: dass.Converged} }),
			[]string{"λmax is 0", "Every coefficient is zero", "Peak memory unknown"}, []string{"Coefficient paths"}},
		{"stalled point", list(solved(0, 1), with(solved(0, 0.5, 1), stall), solved(0, 0.1, 2)),
			[]string{"Not certified: 1 of 3 results", "Status: stalled", "Largest relative gap 0.02", "not certified"}, nil},
		{"failed", list(failed(0, "row 3 is not finite")), []string{"1 target failed", "row 3 is not finite"}, []string{"Nonzeros"}},
		{"all failed", generate(50, func(i int) dass.Result { return failed(i, "bad") }), []string{"50 targets failed", "38 more"}, []string{"Median"}},
		{"joined files", list(solved(0, 0.1, 1), solved(0, 0.5, 1), failed(1, "bad")), []string{"3 targets", "Target 2 failed bad"}, []string{"Median"}},
		{"equal targets", generate(9, func(i int) dass.Result { return solved(i, 0.1) }), []string{"1 of 9", "Median 0;"}, []string{"slowest"}},
		{"extremes", generate(40, func(i int) dass.Result {
			v := []float64{math.MaxFloat64, 1, math.SmallestNonzeroFloat64, 0, -math.MaxFloat64}[i%5]
			return with(solved(i/4, v, v, -v), func(r *dass.Result) { r.RelativeGap, r.Objective, r.Seconds = v, v, v })
		}), []string{"All 40 results"}, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, text := draw(t, "results.jsonl", c.results)
			contains(t, text, true, c.has...)
			contains(t, text, false, c.lack...)
		})
	}
}

func TestNamesStayText(t *testing.T) {
	const markup = `"'></title></style></svg><script>alert(1)</script><img onload=x>&amp;{{.}}`
	const name = markup + "\x00\x1b\n\u202e\xff"
	for _, targets := range []int{1, 20} {
		html, text := draw(t, name, generate(2*targets, func(i int) dass.Result {
			return with(solved(i/2, 1/float64(i+1), 1), func(r *dass.Result) {
				r.TargetName, r.Model.Name, r.Coefficients[0].Name, r.Error, r.Status = name, name, name, name, name
				r.Notes, r.Model.Classes = []string{name}, []string{name, name}
			})
		}))
		contains(t, text, true, markup+`\x00\x1b\n\u202e`)
		contains(t, html, false, "<script", "\x00", "\x1b", "\u202e", "\xff")
	}
}

func TestManyTargetsShowTheirWorstCases(t *testing.T) {
	_, text := draw(t, "", generate(10_000, func(i int) dass.Result {
		r := solved(i, 0.1, 1, 2)
		switch i {
		case 17:
			return failed(i, "it is empty")
		case 4000:
			return with(r, stall)
		case 6000:
			return with(r, func(r *dass.Result) { r.Seconds = 90 })
		case 9999:
			return solved(i, 0.1, 1, 2, -77)
		default:
			return r
		}
	}))
	contains(t, text, true, "Not certified: 2 of 10,000 results", "Certified targets 9,998", "Target 18 failed it is empty",
		"Target 4001 stalled relative gap 0.02", "Target 6001 certified slowest", "Target 10000 certified most nonzeros",
		"f3 · Target 10000 −77", "f3 −77 f2 2 f1 1", "Median 500 ms; 99% up to 500 ms; largest 90 s", "4 of 10,000")
}

// A probe finds the most live heap while results are read and the page is written.
type probe struct {
	most    uint64
	written int
}

func (p *probe) sample() {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	p.most = max(p.most, stats.HeapAlloc)
}

func (p *probe) Write(text []byte) (int, error) {
	const period = 64 << 10
	if p.written == 0 || p.written/period != (p.written+len(text))/period {
		p.sample()
	}
	p.written += len(text)
	return len(text), nil
}

func TestMemoryAndPageAreBounded(t *testing.T) {
	crowded := func(target, point int) dass.Result {
		r := solved(target, 1/float64(point+1))
		for j := range mostPaths + 5 {
			r.Coefficients = append(r.Coefficients, dass.Coefficient{Feature: j, Values: []float64{math.Sin(float64(j + point))}})
		}
		return r
	}
	for name, c := range map[string]struct {
		results int
		at      func(i int) dass.Result
	}{
		"100,000 targets": {100_000, func(i int) dass.Result {
			return with(solved(i, 0.1, float64(i)), func(r *dass.Result) {
				stall(r)
				r.Seconds, r.Notes = math.Exp(float64(i)/5000), []string{fmt.Sprint(i)}
			})
		}},
		"a long path": {20_000, func(i int) dass.Result {
			return with(solved(0, 1/float64(i+1), 1), func(r *dass.Result) { stall(r); r.Coefficients[0].Feature = i })
		}},
		"ten crowded paths in detail": {10 * 250, func(i int) dass.Result {
			return with(crowded(i/250, i%250), func(r *dass.Result) {
				[]func(){func() {}, func() { stall(r) }, func() { stall(r) }, func() { stall(r) }, func() { r.RelativeGap = 1 }, func() { r.Sweeps++ },
					func() { r.Seconds++ }, func() { r.Objective++ }, func() { r.Steps[0].Survivors++ },
					func() { r.Coefficients = append(r.Coefficients, dass.Coefficient{Feature: 99, Values: []float64{1}}) }}[r.Target]()
			})
		}},
		"huge names": {40, func(i int) dass.Result {
			return with(solved(i, 0.1, 1), func(r *dass.Result) {
				name := strings.Repeat("n", 1<<20)
				r.TargetName, r.Error, r.Status, r.Coefficients[0].Name = name, name, dass.Stalled, name
			})
		}},
	} {
		var p probe
		err := Write(t.Context(), &p, name, generate(c.results, func(i int) dass.Result {
			if i%(c.results/4) == c.results/4-1 {
				p.sample()
			}
			return c.at(i)
		}))
		t.Logf("%s: heap %d, page %d", name, p.most, p.written)
		if err != nil || p.most > 6<<20 || p.written > 2<<20 {
			t.Errorf("%s: %v, with a heap of %d bytes and a page of %d", name, err, p.most, p.written)
		}
	}
}

func TestResultsThatGrowBetweenPasses(t *testing.T) {
	points := 0
	_, text := draw(t, "", func(yield func(journal.Saved, error) bool) {
		points += 300
		generate(points, func(i int) dass.Result { return solved(0, 1/float64(i+1), 1) })(yield)
	})
	contains(t, text, true, "All 300 results")
}

type full struct{}

func (full) Write([]byte) (int, error) { return 0, os.ErrClosed }

func TestErrors(t *testing.T) {
	one := list(solved(0, 1))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	broken := func(yield func(journal.Saved, error) bool) { yield(journal.Saved{}, os.ErrInvalid) }
	for want, err := range map[error]error{
		context.Canceled: Write(cancelled, io.Discard, "", one),
		os.ErrClosed:     Write(t.Context(), full{}, "", one),
		os.ErrInvalid:    Write(t.Context(), io.Discard, "", broken),
	} {
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	if err := Write(t.Context(), io.Discard, "", list()); err == nil {
		t.Error("drew a page of no results")
	}
}
