package matrix

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

// content is all that a Sink received.
type content struct {
	Info
	started                      int
	values                       map[[2]int]float64
	rowNames, colNames, response []string
}

// collect reads a file, and holds what it gets against the contract of Sink.
func collect(t testing.TB, path string, opt input.Options) (*content, error) {
	t.Helper()
	c := &content{values: map[[2]int]float64{}}
	var entries []Entry
	appendTo := func(list *[]string) func(string) error {
		return func(text string) error { *list = append(*list, text); return c.checkStarted(t) }
	}
	var err error
	c.Info, err = Read(context.Background(), path, opt, Sink{
		Start:   func(Info) error { c.started++; return nil },
		Entries: func(batch []Entry) error { entries = append(entries, batch...); return c.checkStarted(t) },
		RowName: appendTo(&c.rowNames), ColName: appendTo(&c.colNames), Response: appendTo(&c.response),
	})
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		row, col := int(e.Row), int(e.Col)-c.Shift
		if e.Value == 0 || !isFinite(e.Value) && !(opt.KeepMissing && math.IsNaN(e.Value)) || row >= c.Rows || col < 0 || col >= c.Cols {
			t.Fatalf("entry %v is not allowed in %+v", e, c.Info)
		}
		c.values[[2]int{row, col}] += e.Value
	}
	for _, n := range [][2]int{{len(c.rowNames), c.Rows}, {len(c.response), c.Rows}, {len(c.colNames), c.Cols}} {
		if n[0] != 0 && n[0] != n[1] {
			t.Fatalf("got %d names or responses for %d rows or columns", n[0], n[1])
		}
	}
	return c, c.checkStarted(t)
}

func (c *content) checkStarted(t testing.TB) error {
	if c.started != 1 {
		t.Errorf("Start was called %d times", c.started)
		return errors.New("not started once")
	}
	return nil
}

// parse reads data as standard input, so that no file name can help detection.
func parse(t testing.TB, data string, opt input.Options) (*content, error) {
	t.Helper()
	opt.Stdin = strings.NewReader(data)
	return collect(t, "-", opt)
}

// String spells a small matrix, as in "csv [1 0] [0 2] cols=a|b".
func (c *content) String() string {
	out := bytes.NewBufferString(string(c.Format))
	for row := range c.Rows {
		values := make([]float64, c.Cols)
		for col := range values {
			values[col] = c.values[[2]int{row, col}]
		}
		fmt.Fprint(out, " ", values)
	}
	for i, list := range [][]string{c.rowNames, c.colNames, c.response} {
		if len(list) > 0 {
			fmt.Fprintf(out, " %s=%s", []string{"rows", "cols", "y"}[i], strings.Join(list, "|"))
		}
	}
	return out.String()
}

// An example is a file, and either its content or, after "!", parts of its
// error, with "…" between them.
type example struct {
	name, data, want string
	opt              input.Options
}

func checkExamples(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			c, err := parse(t, e.data, e.opt)
			checkOutcome(t, fmt.Sprint(c), err, e.want)
		})
	}
}

func checkOutcome(t *testing.T, got string, err error, want string) {
	t.Helper()
	parts, fails := strings.CutPrefix(want, "!")
	switch {
	case err == nil && got != want:
		t.Errorf("got  %s\nwant %s", got, want)
	case err != nil && !fails:
		t.Errorf("got the error %v\nwant %s", err, want)
	case err != nil:
		for part := range strings.SplitSeq(parts, "…") {
			if !strings.Contains(err.Error(), part) {
				t.Errorf("the error lacks %q: %v", part, err)
			}
		}
	}
}

func mustRead(t *testing.T, path string, opt input.Options) *content {
	t.Helper()
	c, err := collect(t, path, opt)
	must(t, err)
	return c
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, dir, name, data string) string {
	t.Helper()
	path := filepath.Join(dir, filepath.FromSlash(name))
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(data), 0o644))
	return path
}

func dialect(d input.Dialect) input.Options { return input.Options{Dialect: d} }
