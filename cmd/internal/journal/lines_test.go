package journal

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
)

func allResults(path string) (results []dass.Result, err error) {
	for r, err := range Results(path) {
		if err != nil {
			return results, err
		}
		results = append(results, r.Result)
	}
	return results, nil
}

func TestResultsReadsWhatEditorsAndPipesLeave(t *testing.T) {
	want := []dass.Result{result(0, 1), result(2, 1)}
	want[1].TargetName = strings.Repeat("longer than the buffer ", 10_000)
	want[0].Steps, want[1].Steps = []dass.Step{{Lambda: 1, Survivors: 3}}, []dass.Step{}
	a, b := string(encode(t, want[0])), string(encode(t, want[1]))
	for i, text := range []string{a + "\n" + b + "\n", a + "\n" + b, "\ufeff" + a + "\r\n\r\n" + b + "\r\n"} {
		if got, err := allResults(save(t, "in.jsonl", text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("text %d: got %d results, %v", i, len(got), err)
		}
	}
}

func TestResultsRefusals(t *testing.T) {
	line := string(encode(t, result(0, 1))) + "\n"
	for _, c := range [][2]string{
		{"\n", " holds no results"},
		{line + line[:30], ":2: the line is cut short"},
		{"[1]\n", ":1: it is not a result in JSON Lines"},
		{`{"target":1,"class":"a"}`, ":1: it is not a result of dass solve"},
		{strings.Replace(line, `"version":1`, `"version":999`, 1), ":1: the result has format version 999"},
		{strings.Replace(line, `"feature":5`, `"feature":10`, 1), ":1: the coefficient of feature 10"},
	} {
		_, err := allResults(save(t, "in.jsonl", c[0]))
		wantError(t, err, "in.jsonl"+c[1])
	}
}

func FuzzLines(f *testing.F) {
	small := Identity{Count: 1, Points: 1}
	whole := finished(f, small, Whole)
	for _, seed := range []string{whole, whole + whole[:20] + "\x00\x00", "\ufeff\r\n{}", finished(f, pathJob, Shard{2, 3}),
		`{"job":{"count":1,"points":1,"shard":1,"shards":1,"position":1,"point":1},"x":{"a":1,"job":2}}` + "\n"} {
		f.Add([]byte(seed))
	}
	path := save(f, "in.jsonl", "")
	f.Fuzz(func(t *testing.T, text []byte) {
		must(t, os.WriteFile(path, text, 0o666))
		var seen []byte
		var last error
		for line, err := range Lines(path) {
			last = err
			if err == nil {
				seen = append(seen, line.Text...)
			}
		}
		if !bytes.HasPrefix(text, seen) || last == nil && len(seen) != len(text) {
			t.Fatalf("read %q, and then %v", seen, last)
		}
		if results, err := allResults(path); err == nil && len(results) == 0 || err != nil && !strings.Contains(err.Error(), path) {
			t.Fatalf("got %d results and %v, want some or an error that names the file", len(results), err)
		}
		// What merge accepts, it turns into a finished job that merges into itself.
		if merged, err := merge(t.Context(), path); err == nil {
			must(t, os.WriteFile(path, []byte(merged), 0o666))
			if again, err := merge(t.Context(), path); err != nil || again != merged {
				t.Fatalf("merged into %q, and then into %q, %v", merged, again, err)
			}
		}
	})
}

func FuzzResultJSON(f *testing.F) {
	multi := result(0, 1)
	multi.Model.MultiOutput, multi.Intercept, multi.Coefficients[0].Values = true, []float64{1, -1}, []float64{2, 3}
	multi.Curve = &dass.Curve{Lambdas: []float64{1}, MeanLoss: []float64{2}, StdError: []float64{3}, Folds: 2}
	for _, r := range []dass.Result{result(0, 1), result(badTarget, 0), multi} {
		f.Add(encode(f, r))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var r, again dass.Result
		if json.Unmarshal(text, &r) != nil {
			return
		}
		for _, c := range r.Coefficients {
			if c.Feature < 0 || c.Feature >= r.Model.Features || len(c.Values) != len(r.Intercept) {
				t.Fatalf("accepted %+v in %+v", c, r)
			}
		}
		written := encode(t, r)
		must(t, json.Unmarshal(written, &again))
		if !bytes.Equal(encode(t, again), written) {
			t.Fatalf("wrote %s, and then %s", written, encode(t, again))
		}
	})
}
