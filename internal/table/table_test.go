package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

func records(t *testing.T, text string) *Records {
	t.Helper()
	r, err := OpenRecords(t.Context(), "-", input.Options{Stdin: strings.NewReader(text), TempDir: t.TempDir()})
	must(t, err)
	t.Cleanup(r.Close)
	return r
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// align lines a text up with some names.
func align(t *testing.T, text, known string, needsValues bool) (*Aligned, error) {
	index := names.Of(strings.Split(known, ","))
	a, err := Align(records(t, text), index.Axis(index.Len()), index, needsValues)
	a.Allow = func(int64) error { return nil }
	return a, err
}

// spell reads all variables, those that are mostly words as categories.
func spell(a *Aligned) (string, error) {
	for _, v := range a.Variables {
		if v.Words > v.Numbers {
			v.Type = Categorical
		}
	}
	values, err := a.ReadAll(a.Variables)
	var parts []string
	for k, v := range a.Variables {
		if v.Type == Numeric {
			parts = append(parts, fmt.Sprint(v.Name, values[k]))
		} else {
			parts = append(parts, fmt.Sprint(v.Name, v.Labels(values[k])))
		}
	}
	return strings.Join(parts, " "), err
}

func TestTablesLineUpByTheirKey(t *testing.T) {
	const arff = "@relation r\n@attribute id string\n@attribute y real\n@data\n"
	for _, c := range []struct{ name, known, text, want, note string }{
		{"in order", "a,b,c", "id,y\na,1\nb,2\nc,3\n", "y[1 2 3]", ""},
		{"shuffled", "a,b,c", "c,3\na,1\nb,2\n", "[1 2 3]", "another order"},
		{"key last", "a,b,c", "y;kind;who\n2,5;u;b\n1;v;a\n9;u;z\n", "y[1 2.5 NaN] kind[v u ]", "2 of the store's 3 names, and 1 others"},
		{"respelled", "007,008,009", "id,y\n9,3\n7,1\n8,2\n", "y[1 2 3]", "another order"},
		{"repeated", "a,b,a", "id,y\nb,2\na,1\na,3\n", "y[1 2 3]", "another order"},
		{"across", "a,b,c", "c,a,b\n3,1,2\n", "[1 2 3]", "other way round"},
		{"by position", "a,b,c", "y,z\n1,4\n2,NA\n3,6\n", "y[1 2 3] z[4 NaN 6]", "by position"},
		{"ARFF", "a,b,c", arff + "b,2\nc,?\na,1\n", "y[1 2 NaN]", "another order"},
	} {
		a, err := align(t, c.text, c.known, true)
		must(t, err)
		got, err := spell(a)
		notes := strings.Join(a.Notes, "; ")
		if err != nil || got != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %s, %v and %q, want %s and %q", c.name, got, err, notes, c.want, c.note)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"id,y\na,1\nb,2\nc,3\na,4\n":    `:5: found "a" a second time`,
		"id,y\na,1\nb,2\nc,3,3\n":       ":4: found 3 cells, expected 2",
		"id,y\na,1\nb,two\nc,3\n":       ":3: column 2 (y)",
		"id,y\nu,1\nv,2\nw,3\nx,4\ny,5": "found none of the names of the 3 rows",
	} {
		a, err := align(t, text, "a,b,c", true)
		must(t, err)
		if _, err := a.ReadAll(a.Variables); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
}

func TestPlacesAreNamesOrNumbers(t *testing.T) {
	for _, text := range []string{"New York\nRome\n", "3\n1\n", "1,3\n", "city\nRome\nParis\nNew York\n"} {
		a, err := align(t, text, "New York,Oslo,Rome", false)
		must(t, err)
		if err := a.ReadPlaces(); err != nil || !slices.Equal(a.Listed, []bool{true, false, true}) {
			t.Errorf("%q gave %v, %v", text, a.Listed, err)
		}
	}
}

func TestCountingGivesUpOnNames(t *testing.T) {
	var text strings.Builder
	for i := range 30 {
		fmt.Fprintf(&text, "row%d,kind%d,1\n", i, i%4)
	}
	a, err := Align(records(t, text.String()), names.Axis{Len: 30}, nil, true)
	must(t, err)
	cells := 0
	must(t, a.CountLevels(func(int, input.Cell) { cells++ }))
	if got := fmt.Sprint(cells, a.Variables[0].Levels.Count, a.Variables[1].Levels.Names); got != "90 0 [kind0 kind1 kind2 kind3]" {
		t.Errorf("got %s", got)
	}
}

func TestEveryFormatGivesTheSameTable(t *testing.T) {
	for _, text := range []string{
		"who,age,town,y\nann,30,Rome,1\nbob,40,Oslo,2\ncy,50,Rome,3\n",
		"@relation r\n@attribute who string\n@attribute age real\n@attribute town {Rome,Oslo}\n@attribute y real\n@data\nann,30,Rome,1\nbob,40,Oslo,2\ncy,50,Rome,3\n",
	} {
		f, err := input.Open(t.Context(), "-", input.Options{Stdin: strings.NewReader(text), Expand: true, Response: "y"})
		must(t, err)
		must(t, f.Identify())
		table, err := Open(f)
		must(t, err)
		var features []string
		must(t, table.EachFeature(func(name string) error { features = append(features, name); return nil }))
		key, _ := table.Column(0)
		if got := fmt.Sprint(features, table.ResponseName); got != "[age town=Oslo town=Rome]y" || key.Role != NameColumn {
			t.Errorf("%s gave %s, and the role %d", f.Format, got, key.Role)
		}
		table.Close()
		must(t, f.Close(nil))
	}
}
