package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/reading/readingtest"
)

// describe spells a store: the names of its rows, each feature, and any response.
func describe(t *testing.T, path string) string {
	source := readingtest.Open(t, path)
	var parts []string
	add := func(text string) error { parts = append(parts, text); return nil }
	readingtest.Must(t, source.RowNames(add))
	for j, cursor := 0, reading.NewCursor(source); j < source.Info().Features; j++ {
		column, err := cursor.Feature(t.Context(), j)
		readingtest.Must(t, err)
		name, err := source.Names([]int{j})
		readingtest.Must(t, err)
		values := make([]float64, source.Info().Rows)
		column.AddTo(values, 1)
		parts = append(parts, fmt.Sprint(name[0], values))
	}
	readingtest.Must(t, source.Response(add))
	return strings.Join(parts, " ")
}

// ingestAll makes a store of the first file, appends the others, and spells it.
func ingestAll(t *testing.T, opt Options, paths ...string) (string, error) {
	store := filepath.Join(t.TempDir(), "store")
	opt.Allowance = readingtest.Allowance(t, readingtest.Ample)
	for _, path := range paths {
		if _, err := Run(t.Context(), path, store, opt); err != nil {
			return "", err
		}
		opt = Options{WriterOptions: colstore.WriterOptions{Mode: colstore.Append}, Allowance: opt.Allowance}
	}
	return describe(t, store), nil
}

func TestMatrices(t *testing.T) {
	const gappy, named = "id,x,kind,y\nann,1,u,5\nbob,NA,w,6\ncy,3,u,7\ndi,8,v,\ned,2,u,9\n", "id,x\nann,1\nbob,2\n"
	for name, c := range map[string]struct {
		opt   Options
		files []string
		want  string
	}{
		"rows are dropped with their levels": {Options{Response: "y", Missing: reading.MissingDrop}, []string{gappy}, "ann cy ed x[1 3 2] kind=u[1 1 1] 5 7 9"},
		"the mean is of the rows that stay":  {Options{Response: "y", Missing: reading.MissingMean}, []string{gappy}, "ann bob cy ed x[1 2 3 2] kind=u[1 0 1 1] kind=w[0 1 0 0] 5 6 7 9"},
		"a gap is an error":                  {Options{Response: "y"}, []string{gappy}, "!:3: column 2"},
		"rows as features":                   {Options{Features: "rows"}, []string{"id,u,v\nann,1,2\nbob,3,4\n"}, "u v ann[1 2] bob[3 4]"},
		"appended by name":                   {Options{}, []string{named, "id,z\nbob,4\nann,3\n"}, "ann bob x[1 2] z[3 4]"},
		"appended the other way round":       {Options{}, []string{named, "id,ann,bob\nu,1,2\nv,3,4\n"}, "!other way round"},
		"new words become rows":              {Options{}, []string{"red fox\n", "old fox\n"}, "red fox old [1 1 0] [0 1 1]"},
	} {
		t.Run(name, func(t *testing.T) {
			var paths []string
			for _, text := range c.files {
				paths = append(paths, readingtest.File(t, "input", text))
			}
			got, err := ingestAll(t, c.opt, paths...)
			readingtest.Check(t, got, err, c.want)
		})
	}
}

func TestFilesets(t *testing.T) {
	first := readingtest.Fileset(t, []string{"f a", "g b", "h c"}, "v A G 012", "rare A G 000")
	got, err := ingestAll(t, Options{MAF: 0.1}, first, readingtest.Fileset(t, []string{"h c", "f a", "g b"}, "w C T 201"))
	readingtest.Check(t, got, err, "a b c v[0 1 2] w[0 1 2]")
	got, err = ingestAll(t, Options{}, first, readingtest.Fileset(t, []string{"h c", "f a", "x b"}, "w C T 201"))
	readingtest.Check(t, got, err, "!person 3")
	got, err = ingestAll(t, Options{}, readingtest.Fileset(t, []string{"f 1", "g 1"}, "v A G 12"))
	readingtest.Check(t, got, err, "f 1 g 1 v[1 2]")
}

func TestADryRunFindsABudgetAndWritesNothing(t *testing.T) {
	from := readingtest.File(t, "long.csv", readingtest.Lines("", 200_000, func(int) string { return "1" }))
	readingtest.CheckDryRun(t, func(a reading.Allowance) error {
		path := filepath.Join(t.TempDir(), "store")
		_, err := ingestMatrix(t.Context(), from, path, Options{Allowance: a})
		if left, _ := os.ReadDir(filepath.Dir(path)); a.Dry() && len(left) > 0 {
			t.Errorf("a dry run left %v", left)
		}
		return err
	})
}
