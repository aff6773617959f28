package parquet

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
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

func wantError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func load(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	return data
}

// described lists the files that have a description in JSON.
func described(t testing.TB) []string {
	names, err := filepath.Glob(filepath.Join("testdata", "*.*.parquet"))
	must(t, err)
	if len(names) == 0 {
		t.Fatal("no files")
	}
	for i, name := range names {
		names[i] = filepath.Base(name)
	}
	return names
}

func open(t testing.TB, data []byte) columnar.Table {
	t.Helper()
	table, err := Open(t.Context(), bytes.NewReader(data), leastMemory)
	must(t, err)
	return table
}

// A content is all of a column. A text that is not present is nil.
type content struct {
	numbers []float64
	texts   []*string
}

func sameNumbers(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

func sameTexts(a, b []*string) bool {
	return slices.EqualFunc(a, b, func(x, y *string) bool { return x == y || x != nil && y != nil && *x == *y })
}

func (c content) equal(other content) bool {
	return sameNumbers(c.numbers, other.numbers) && sameTexts(c.texts, other.texts)
}

func (c content) String() string {
	words := []string{fmt.Sprint(c.numbers)}
	for _, text := range c.texts {
		if text == nil {
			text = new("-")
		}
		words = append(words, *text)
	}
	return strings.Join(words, " ")
}

// readColumn reads in each way that the kind allows. It fails the test if a read gives a
// wrong count and no error, or a part of a row.
func readColumn(ctx context.Context, t testing.TB, table columnar.Table, j int) (c content, err error) {
	column := table.Columns()[j]
	if column.Kind == columnar.Numbers || column.Kind == columnar.Lists {
		err = table.Numbers(ctx, j, func(values []float64) error {
			if len(values)%column.Width != 0 {
				t.Fatalf("%s: %d numbers are not whole rows of %d", column.Name, len(values), column.Width)
			}
			c.numbers = append(c.numbers, values...)
			return nil
		})
		if err == nil && int64(len(c.numbers)) != table.Rows()*int64(column.Width) {
			t.Fatalf("%s: %d numbers in %d rows of %d", column.Name, len(c.numbers), table.Rows(), column.Width)
		}
	}
	if err == nil && (column.Kind == columnar.Numbers || column.Kind == columnar.Texts) {
		err = table.Texts(ctx, j, func(text []byte, present bool) error {
			c.texts = append(c.texts, nil)
			if present {
				c.texts[len(c.texts)-1] = new(string(text))
			}
			return nil
		})
		if err == nil && int64(len(c.texts)) != table.Rows() {
			t.Fatalf("%s: %d texts in %d rows", column.Name, len(c.texts), table.Rows())
		}
	}
	return c, err
}

// mostValues keeps a test from collecting the billions of nulls that a few bytes can stand for.
const mostValues = 1 << 16

// readAll reads every column that it can, and returns the last error.
func readAll(ctx context.Context, t testing.TB, data []byte) (contents []content, err error) {
	table, err := Open(ctx, bytes.NewReader(data), leastMemory)
	if err != nil {
		return nil, err
	}
	for j, column := range table.Columns() {
		if table.Rows() > mostValues/int64(max(1, column.Width)) {
			continue
		}
		c, columnErr := readColumn(ctx, t, table, j)
		if columnErr != nil {
			err = columnErr
		}
		contents = append(contents, c)
	}
	return contents, err
}
