package dass_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
)

// errorFixture is a small store, and a folder for bad files.
type errorFixture struct {
	*testing.T
	dir   string
	store *colstore.Store
}

func newErrorFixture(t *testing.T) errorFixture {
	f := errorFixture{T: t, dir: t.TempDir()}
	path := filepath.Join(f.dir, "store")
	_, err := dass.Ingest(t.Context(), f.file("x.csv", "a,b,y\n1,2,1\n3,5,0\n4,1,2\n"), path, dass.IngestOptions{Response: "y"})
	if err != nil {
		t.Fatal(err)
	}
	if f.store, err = colstore.Open(path); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.store.Close() })
	return f
}

func (f errorFixture) file(name, text string) string {
	path := filepath.Join(f.dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		f.Fatal(err)
	}
	return path
}

func (f errorFixture) ingest(input string, opt dass.IngestOptions) error {
	return errorOf(dass.Ingest(f.Context(), input, filepath.Join(f.TempDir(), "new"), opt))
}

var threeValues = dass.Target{Values: []float64{1, 0, 2}}

func TestOptionErrorNamesTheField(t *testing.T) {
	f := newErrorFixture(t)
	input := f.file("good.csv", "1,2\n3,4\n")
	for field, err := range map[string]error{
		"Options.Ratio":          dass.Options{}.Check(),
		"Options.Lambda":         dass.Options{Lambda: -1}.Check(),
		"Options.Grid":           dass.Options{Ratio: 0.5, Grid: -1}.Check(),
		"Options.Loss":           dass.Options{Ratio: 0.5, Model: dass.Model{Loss: "other"}}.Check(),
		"Options.Rule":           errorOf(dass.Solve(t.Context(), f.store, threeValues, dass.Options{Ratio: 0.5, Rule: "other"})),
		"Folds.Count":            errorOf(dass.CrossValidate(t.Context(), f.store, dass.NewTargets(threeValues), dass.Folds{Count: 9}, false, dass.Options{Ratio: 0.5})),
		"Resources.Workers":      f.ingest(input, dass.IngestOptions{Resources: dass.Resources{Workers: -1}}),
		"Input.Header":           f.ingest(input, dass.IngestOptions{Input: dass.Input{Header: "maybe"}}),
		"IngestOptions.Features": f.ingest(input, dass.IngestOptions{Features: "both"}),
	} {
		refusal, ok := errors.AsType[*dass.OptionError](err)
		if !ok || refusal.Field != field || !errors.Is(err, dass.ErrOptions) {
			t.Errorf("got %#v, want an OptionError for %s", err, field)
		}
	}
}

func TestInputErrorNamesThePlace(t *testing.T) {
	f, ctx := newErrorFixture(t), t.Context()
	opt, csv := dass.Options{Ratio: 0.5}, dass.Input{Format: "csv"}
	result, err := dass.Solve(ctx, f.store, threeValues, opt)
	if err != nil {
		t.Fatal(err)
	}
	table := f.file("table.csv", "a,b\n1,2\n3,oops\n4,5\n")
	list := f.file("list.txt", "1\noops\n3\n")
	short := f.file("short.csv", "1,2\n3,4\n")
	missing := filepath.Join(f.dir, "missing.csv")
	for _, c := range []struct {
		name string
		err  error
		path string
		line int
	}{
		{"Ingest", f.ingest(table, dass.IngestOptions{Input: csv}), table, 3},
		{"no file", f.ingest(missing, dass.IngestOptions{}), missing, 0},
		{"targets", errorOf(dass.ReadTargets(ctx, f.store, table, csv, opt)), table, 3},
		{"short targets", errorOf(dass.ReadTargets(ctx, f.store, short, csv, opt)), short, 0},
		{"side file", errorOf(new(dass.ListReader).Numbers(ctx, list, dass.RowsOf(f.store))), list, 2},
		{"Predict", errorOf(dass.Predict(ctx, result, f.file("new.csv", "a,b\n1,2\nx,y\n"), dass.Input{Format: "csv", RowLabels: "no"}, dass.Resources{}, func(dass.Prediction) error { return nil })), filepath.Join(f.dir, "new.csv"), 3},
		{"Forecast", errorOf(dass.Forecast{Options: opt, Weights: list}.Budget(ctx, f.store)), list, 2},
	} {
		fault, ok := errors.AsType[*dass.InputError](c.err)
		if !ok || fault.Path != c.path || fault.Line != c.line || errors.Is(c.err, dass.ErrOptions) {
			t.Errorf("%s: got %#v (%[2]v), want an InputError at %s:%d", c.name, c.err, c.path, c.line)
		}
	}
}

func TestBudgetErrorNamesABudget(t *testing.T) {
	f, ctx := newErrorFixture(t), t.Context()
	input := f.file("y.txt", "1\n0\n2\n")
	for _, c := range []struct {
		name   string
		enough bool
		call   func(dass.Options) error
	}{
		{"Solve", true, func(o dass.Options) error { return errorOf(dass.Solve(ctx, f.store, threeValues, o)) }},
		{"CrossValidate", true, func(o dass.Options) error {
			return errorOf(dass.CrossValidate(ctx, f.store, dass.NewTargets(threeValues), dass.Folds{}, false, o))
		}},
		{"Ingest", true, func(o dass.Options) error { return f.ingest(input, dass.IngestOptions{Resources: o.Resources}) }},
		{"Response", false, func(o dass.Options) error { return errorOf(dass.Response(f.store, o)) }},
		{"ReadTargets", false, func(o dass.Options) error { return errorOf(dass.ReadTargets(ctx, f.store, input, dass.Input{}, o)) }},
	} {
		opt := dass.Options{Ratio: 0.5, Resources: dass.Resources{Memory: 1 << 20}}
		err := c.call(opt)
		small, ok := errors.AsType[*dass.BudgetError](err)
		if !ok || small.Have != opt.Memory || small.Need <= small.Have || small.Enough != c.enough {
			t.Errorf("%s: got %#v, want a BudgetError with Enough = %v", c.name, err, c.enough)
			continue
		}
		if small.Enough {
			opt.Memory = small.Need
			if err := c.call(opt); err != nil {
				t.Errorf("%s within the budget it named: %v", c.name, err)
			}
		}
	}
}

func TestZstdWindowIsABudgetError(t *testing.T) {
	f := newErrorFixture(t)
	// The second half repeats the first, from beyond the least reader's window.
	var half []byte
	for rng := seeded(1); len(half) < 5<<20; {
		half = fmt.Appendf(half, "%v,%v\n", rng.Float64(), rng.Float64())
	}
	encoder, err := zstd.NewWriter(nil, zstd.WithWindowSize(8<<20), zstd.WithEncoderLevel(zstd.SpeedBetterCompression))
	if err != nil {
		t.Fatal(err)
	}
	path := f.file("far.csv.zst", string(encoder.EncodeAll(append(half, half...), nil)))

	res := dass.Resources{Memory: 32 << 20}
	err = f.ingest(path, dass.IngestOptions{Resources: res})
	small, ok := errors.AsType[*dass.BudgetError](err)
	if !ok || small.Have != res.Memory || small.Need <= small.Have || !strings.Contains(err.Error(), "zstd") {
		t.Errorf("got %#v (%[1]v), want a BudgetError for the window", err)
	}
	if need, err := dass.PredictBudget(t.Context(), nil, path, dass.Input{}, res); err != nil || need <= res.Memory {
		t.Errorf("measuring gave %d and %v, want a budget with room for the window", need, err)
	}
}

func TestDamagedStoreIsErrDamaged(t *testing.T) {
	f := newErrorFixture(t)
	files, err := filepath.Glob(filepath.Join(f.store.Path(), "*.arrow"))
	if err != nil || len(files) == 0 {
		t.Fatal(files, err)
	}
	for _, path := range files {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		clear(data)
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	_, err = dass.Solve(t.Context(), f.store, threeValues, dass.Options{Ratio: 0.5})
	if !errors.Is(err, dass.ErrDamaged) || errors.As(err, new(*dass.InputError)) {
		t.Errorf("got %v, want ErrDamaged", err)
	}
}

// The tests of the commands have the codes that need a damaged store, a full disk or two writers.
func TestCodeOfTellsErrorsApart(t *testing.T) {
	f, opt := newErrorFixture(t), dass.Options{Ratio: 0.5}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for want, err := range map[dass.Code]error{
		"":                   nil,
		dass.CodeUsage:       dass.Options{}.Check(),
		dass.CodeInput:       f.ingest(filepath.Join(f.dir, "missing.csv"), dass.IngestOptions{}),
		dass.CodeBudget:      f.ingest(f.file("y.txt", "1\n0\n"), dass.IngestOptions{Resources: dass.Resources{Memory: 1 << 20}}),
		dass.CodeTarget:      errorOf(dass.Solve(t.Context(), f.store, dass.Target{Values: []float64{1}}, opt)),
		dass.CodeInterrupted: errorOf(dass.Solve(ended, f.store, threeValues, opt)),
	} {
		if got := dass.CodeOf(err); got != want {
			t.Errorf("%v has the code %q, want %q", err, got, want)
		}
	}
}
