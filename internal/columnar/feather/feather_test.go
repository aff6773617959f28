package feather

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/columnar"
)

const leastMemory = 4 << 20

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

func load(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	return data
}

func fixtures(t testing.TB) (names []string) {
	paths, err := filepath.Glob("testdata/*.arrow")
	must(t, err)
	if len(paths) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return names
}

func open(t testing.TB, data []byte) columnar.Table {
	t.Helper()
	table, err := Open(t.Context(), bytes.NewReader(data), leastMemory)
	must(t, err)
	return table
}

// A content is a column as testdata/make.py describes it.
type content struct {
	Name, Kind                  string
	Width                       int
	Boolean, Categorical, Index bool
	Numbers, Texts              string
}

func shorten(text []byte) string {
	const longest = 400
	if len(text) > longest {
		return fmt.Sprintf("%x", sha256.Sum256(text))
	}
	return string(text)
}

func contentOf(t testing.TB, table columnar.Table, j int) content {
	c := table.Columns()[j]
	var numbers, texts []byte
	if c.Kind == columnar.Numbers || c.Kind == columnar.Lists {
		must(t, table.Numbers(t.Context(), j, func(values []float64) error {
			for _, v := range values {
				numbers = append(strconv.AppendFloat(numbers, v, 'g', 17, 64), '|')
			}
			return nil
		}))
	}
	if c.Kind == columnar.Numbers || c.Kind == columnar.Texts {
		must(t, table.Texts(t.Context(), j, func(text []byte, present bool) error {
			if !present {
				text = []byte("(null)")
			}
			texts = append(append(texts, text...), '|')
			return nil
		}))
	}
	kind := []string{"numbers", "texts", "lists", "unreadable"}[c.Kind]
	return content{c.Name, kind, c.Width, c.Boolean, c.Categorical, c.Index, shorten(numbers), shorten(texts)}
}

func checkFixture(t *testing.T, name string) {
	var want struct {
		Rows    int64
		Columns []content
	}
	stem, _, _ := strings.Cut(name, ".")
	must(t, json.Unmarshal(load(t, stem+".json"), &want))
	data := load(t, name)
	if !Recognises(data[:headBytes]) {
		t.Error("it is not recognised")
	}
	table := open(t, data)
	if table.Rows() != want.Rows || len(table.Columns()) != len(want.Columns) {
		t.Fatalf("got %d rows of %v, want %d of %d columns", table.Rows(), table.Columns(), want.Rows, len(want.Columns))
	}
	// Columns can be read again, and in any order.
	for _, order := range []func(func(int, content) bool){slices.All(want.Columns), slices.Backward(want.Columns)} {
		for j, column := range order {
			if got := contentOf(t, table, j); got != column {
				t.Errorf("\n got %+v\nwant %+v", got, column)
			}
		}
	}
}

func TestFixtures(t *testing.T) {
	for _, name := range fixtures(t) {
		t.Run(name, func(t *testing.T) { checkFixture(t, name) })
	}
}

func TestOtherFormats(t *testing.T) {
	for _, head := range []string{"", "ARROW1,ARROW2\n", "FEA1,FEA2\n1,2\n", "PAR1\x15\x04\x15\x10\x15\x14\x4c\x15", strings.Repeat("\xff", 16)} {
		if Recognises([]byte(head)) {
			t.Errorf("%q is recognised", head)
		}
		_, err := Open(t.Context(), strings.NewReader(head), leastMemory)
		wantError(t, err, "expected an Arrow file or stream")
	}
	old := load(t, "version1.feather")
	if !Recognises(old) {
		t.Error("version 1 is not recognised")
	}
	_, err := Open(t.Context(), bytes.NewReader(old), leastMemory)
	wantError(t, err, "write_feather")
}

func ignoreNumbers([]float64) error { return nil }

func ignoreTexts([]byte, bool) error { return nil }

func TestRaggedLists(t *testing.T) {
	err := open(t, load(t, "ragged.feather")).Numbers(t.Context(), 0, ignoreNumbers)
	wantError(t, err, `row 4 has a list of 1 numbers, expected 2`)
}

func TestWrongKind(t *testing.T) {
	wantError(t, open(t, load(t, "texts.lz4.arrow")).Numbers(t.Context(), 0, ignoreNumbers), "holds text")
	wantError(t, open(t, load(t, "nested.plain.arrow")).Texts(t.Context(), 0, ignoreTexts), "holds lists of floats")
	wantError(t, open(t, load(t, "old.plain.arrow")).Numbers(t.Context(), 0, ignoreNumbers), "holds maps")
}

func TestStopping(t *testing.T) {
	data := load(t, "long.lz4.arrow")
	table := open(t, data)
	own := errors.New("enough")
	for j := range table.Columns() {
		want := contentOf(t, table, j)
		if err := table.Numbers(t.Context(), j, func([]float64) error { return own }); err != own {
			t.Errorf("got %v, want the visitor's own error", err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		err := table.Numbers(ctx, j, func([]float64) error { cancel(); return nil })
		if err != context.Canceled {
			t.Errorf("got %v from a cancelled read", err)
		}
		if _, err := Open(ctx, bytes.NewReader(data), leastMemory); err != context.Canceled {
			t.Errorf("got %v from a cancelled Open", err)
		}
		if contentOf(t, table, j) != want {
			t.Error("a column differs after a read that was stopped")
		}
	}
}
