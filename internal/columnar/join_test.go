package columnar_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A fakeColumn has a text for each row: "" for a null, and a list's numbers between spaces.
type fakeColumn struct {
	columnar.Column
	rows []string
}

func fake(name string, kind columnar.Kind, typeName string, rows ...string) fakeColumn {
	c := fakeColumn{columnar.Column{Name: name, Kind: kind, Type: typeName, Width: 1, Boolean: typeName == "boolean"}, rows}
	if kind == columnar.Lists {
		c.Width = len(strings.Fields(slices.Max(rows)))
	}
	return c
}

func fakeNumbers(name string, rows ...string) fakeColumn {
	return fake(name, columnar.Numbers, "float64", rows...)
}

func fakeTexts(name string, rows ...string) fakeColumn {
	return fake(name, columnar.Texts, "string", rows...)
}

func fakeLists(name string, rows ...string) fakeColumn {
	return fake(name, columnar.Lists, "list", rows...)
}

type fakeTable []fakeColumn

const fakeBytes = 100 << 10

var errFakeDamage = errors.New("it is damaged")

func (f fakeTable) Bytes() int64 { return fakeBytes }

func (f fakeTable) Rows() int64 { return int64(len(f[0].rows)) }

func (f fakeTable) Columns() (columns []columnar.Column) {
	for _, c := range f {
		columns = append(columns, c.Column)
	}
	return columns
}

func (f fakeTable) Numbers(_ context.Context, column int, visit func([]float64) error) error {
	for _, row := range f[column].rows {
		values := slices.Repeat([]float64{math.NaN()}, f[column].Width)
		for i, text := range strings.Fields(strings.NewReplacer("true", "1", "false", "0").Replace(row)) {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return errFakeDamage
			}
			values[i] = value
		}
		if err := visit(values); err != nil {
			return err
		}
	}
	return nil
}

func (f fakeTable) Texts(_ context.Context, column int, visit func([]byte, bool) error) error {
	for _, row := range f[column].rows {
		if err := visit([]byte(row), row != ""); err != nil {
			return err
		}
	}
	return nil
}

// A fakeFolder counts how its parts are opened.
type fakeFolder struct {
	parts                 []columnar.Part
	opens, open, mostOpen int
}

func (f *fakeFolder) with(name string, columns ...fakeColumn) *fakeFolder {
	f.parts = append(f.parts, columnar.Part{Name: name, Open: func() (columnar.Table, func(), error) {
		f.opens++
		f.open++
		f.mostOpen = max(f.mostOpen, f.open)
		return fakeTable(columns), func() { f.open-- }, nil
	}})
	return f
}

func folderWith(name string, columns ...fakeColumn) *fakeFolder {
	return new(fakeFolder).with(name, columns...)
}

// describe reads every column in each way that its kind allows.
func (f *fakeFolder) describe(t *testing.T, memory int64) (string, error) {
	defer func() {
		if f.open != 0 {
			t.Errorf("%d parts are left open", f.open)
		}
	}()
	table, release, err := columnar.Join(t.Context(), f.parts, memory)
	if err != nil {
		return "", err
	}
	defer release()
	words := []string{fmt.Sprint(table.Rows(), " rows")}
	for j, column := range table.Columns() {
		words = append(words, "| "+column.Name)
		if column.Kind == columnar.Numbers || column.Kind == columnar.Lists {
			var numbers []float64
			err = errors.Join(err, table.Numbers(t.Context(), j, func(values []float64) error {
				numbers = append(numbers, values...)
				return nil
			}))
			words = append(words, fmt.Sprint(numbers))
		}
		if column.Kind == columnar.Numbers || column.Kind == columnar.Texts {
			err = errors.Join(err, table.Texts(t.Context(), j, func(text []byte, present bool) error {
				if !present {
					text = []byte("-")
				}
				words = append(words, string(text))
				return nil
			}))
		}
	}
	return strings.Join(words, " "), err
}

// roomForNoPart holds the records of a small table, and none of its parts.
const roomForNoPart = fakeBytes - 1

func TestJoin(t *testing.T) {
	x, y := fakeNumbers("x", "1"), fakeTexts("y", "a")
	null := fake("x", columnar.Numbers, "null", "")
	truths := fake("x", columnar.Numbers, "boolean", "true", "false", "")
	for name, test := range map[string]struct {
		folder *fakeFolder
		want   string
	}{
		"any order":      {folderWith("a", y, fakeNumbers("z", "1")).with("b", fakeNumbers("z", "2", ""), fakeTexts("y", "b", "c")), "3 rows | y a b c | z [1 2 NaN] 1 2 -"},
		"one name twice": {folderWith("a", x, y, fakeTexts("x", "p")).with("b", y, x, fakeTexts("x", "q")), "2 rows | x [1 1] 1 1 | y a a | x p q"},
		"empty parts":    {folderWith("a", fakeTexts("z")).with("b", x).with("k=1/c", fakeTexts("x")), "1 rows | x [1] 1"},
		"all empty":      {folderWith("a", fakeTexts("z")).with("b", fakeTexts("w")), "0 rows | z"},
		"nulls first":    {folderWith("a", null).with("b", fakeNumbers("x", "")).with("c", fakeTexts("x", "p")).with("d", null), "4 rows | x - - p -"},
		"null texts":     {folderWith("a", x).with("b", fakeTexts("x", "", "")), "3 rows | x [1 NaN NaN] 1 - -"},
		"null lists":     {folderWith("a", fakeLists("x", "")).with("b", fakeLists("x", "1 2")).with("c", null), "3 rows | x [NaN NaN 1 2 NaN NaN]"},
		"null truths":    {folderWith("a", truths).with("b", null), "4 rows | x [1 0 NaN NaN] true false - -"},
		"mixed truths":   {folderWith("a", truths).with("b", x).with("c", truths), "7 rows | x [1 0 NaN 1 1 0 NaN] 1 0 - 1 1 0 -"},
		"unreadable":     {folderWith("a", null, y).with("b", fake("x", columnar.Unreadable, "map", "?"), y), "2 rows | x | y a a"},
		"keys": {
			folderWith("year=2020/city=New%20York/a=b.parquet", y).with("city=50%/all/year=__HIVE_DEFAULT_PARTITION__/b", fakeTexts("y", "b", "c")),
			"3 rows | y a b c | year [2020 NaN NaN] 2020 - - | city New York 50% 50%",
		},
		"a stored key":  {folderWith("x=5/a", x).with("b", x), "2 rows | x [1 1] 1 1"},
		"words as keys": {folderWith("k=1/a", y).with("k=Inf/a", y), "2 rows | y a a | k 1 Inf"},
	} {
		for _, memory := range []int64{roomForNoPart, 1 << 20} {
			got, err := test.folder.describe(t, memory)
			if err != nil || got != test.want {
				t.Errorf("%s in %d bytes: got %q, %v; want %q", name, memory, got, err, test.want)
			}
		}
	}
}

func TestJoinRefuses(t *testing.T) {
	x, y := fakeNumbers("x", "1"), fakeTexts("y", "a")
	for want, folder := range map[string]*fakeFolder{
		`it has no parts`: {},
		`part b: it lacks column "y", which part a has`:                         folderWith("a", x, y).with("b", x),
		`part b: it lacks column "x"`:                                           folderWith("a", x, y).with("b", y),
		`part b: it has a column "y", which part a lacks`:                       folderWith("a", x).with("b", y, x),
		`part b: it has a column "x"`:                                           folderWith("a", y).with("b", y, x),
		`part c: its column "x" has type string, expected float64 as in part b`: folderWith("a", fakeNumbers("x", "")).with("b", x).with("c", fakeTexts("x", "", "p")),
		`part b: its column "v" has lists of 3 numbers, expected 2`:             folderWith("a", fakeLists("v", "1 2")).with("b", fakeLists("v", "1 2 3")),
		`part b: its folders lack the key "k"`:                                  folderWith("k=1/a", x).with("b", x),
		`part k=1/b: its folders have a key "k"`:                                folderWith("a", x).with("k=1/b", x),
		`part b: it is damaged`:                                                 folderWith("a", x).with("b", fakeNumbers("x", "?")),
	} {
		_, err := folder.describe(t, 1<<20)
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := folderWith("a", x).describe(t, 10); !errors.Is(err, columnar.ErrMemory) {
		t.Errorf("in 10 bytes: got %v", err)
	}
}

func TestJoinKeepsThePartsThatFit(t *testing.T) {
	// Each part is needed three times: to be matched, and for each column.
	for _, test := range []struct {
		parts           int
		memory          int64
		opens, mostOpen int
	}{
		{parts: 1, memory: roomForNoPart, opens: 1, mostOpen: 1},
		{parts: 10, memory: roomForNoPart, opens: 30, mostOpen: 1},
		{parts: 10, memory: 4*fakeBytes + roomForNoPart, opens: 4 + 6*3, mostOpen: 5},
		{parts: 10, memory: 1 << 30, opens: 10, mostOpen: 10},
		{parts: 300, memory: 1 << 30, opens: 255 + 45*3, mostOpen: 256},
	} {
		folder := new(fakeFolder)
		for i := range test.parts {
			folder.with(strconv.Itoa(i), fakeTexts("x", "a"), fakeTexts("y", "b"))
		}
		_, err := folder.describe(t, test.memory)
		if err != nil || folder.opens != test.opens || folder.mostOpen != test.mostOpen {
			t.Errorf("%+v: %d opens, %d at once, %v", test, folder.opens, folder.mostOpen, err)
		}
	}
}

func TestJoinNoticesAChangedPart(t *testing.T) {
	for _, changed := range []fakeColumn{fakeNumbers("x", "1", "2"), fakeTexts("x", "a")} {
		columns := []fakeColumn{fakeNumbers("x", "1")}
		folder := folderWith("a", columns...).with("b", fakeNumbers("x", "2"))
		table, _, err := columnar.Join(t.Context(), folder.parts, roomForNoPart)
		if err != nil {
			t.Fatal(err)
		}
		columns[0] = changed
		err = table.Numbers(t.Context(), 0, func([]float64) error { return nil })
		if err == nil || !strings.HasPrefix(err.Error(), "part a: its rows or columns changed") {
			t.Errorf("got %v", err)
		}
	}
}

func TestJoinStops(t *testing.T) {
	table, _, err := columnar.Join(t.Context(), folderWith("k=1/a", fakeNumbers("x", "1")).parts, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for column := range table.Columns() {
		if err := table.Numbers(t.Context(), column, func([]float64) error { return io.EOF }); err != io.EOF {
			t.Errorf("column %d: got %v, want the visitor's error as it was", column, err)
		}
		if err := table.Texts(cancelled, column, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("column %d: got %v, want it cancelled", column, err)
		}
	}
}
