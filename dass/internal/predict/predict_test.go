package predict

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/ingest"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/reading/readingtest"
)

// linear is 10 + 2a + 3c, of the features a, b and c.
func linear() *Model {
	return &Model{Layout: colstore.Layout{Weighting: colstore.Unweighted}, Features: 3, Intercept: []float64{10}, Coefficients: []*Coefficient{
		{Feature: 0, Name: "a", Values: []float64{2}, Scale: 1, Alleles: colstore.Alleles{Counted: "A", Other: "G"}},
		{Feature: 2, Name: "c", Values: []float64{3}, Scale: 1, Alleles: colstore.Alleles{Counted: "C", Other: "T"}},
	}}
}

func apply(t *testing.T, model *Model, r Request) (string, error) {
	var parts []string
	r.Allowance = readingtest.Allowance(t, readingtest.Ample)
	r.Emit = func(_ int, name string, values []float64) error {
		parts = append(parts, fmt.Sprint(name, values))
		return nil
	}
	_, err := r.Apply(t.Context(), model)
	return strings.Join(parts, " "), err
}

func storeOf(t *testing.T, from string) string {
	path := filepath.Join(t.TempDir(), "store")
	_, err := ingest.Run(t.Context(), from, path, ingest.Options{Allowance: readingtest.Allowance(t, readingtest.Ample)})
	readingtest.Must(t, err)
	return path
}

func TestFeaturesAreMatchedByNameOrPosition(t *testing.T) {
	for text, want := range map[string]string{
		"id,c,a\nann,1,2\nbob,0,1\n": "ann[17] bob[12]",
		"C,A\n1,2\n":                 "[17]",
		"2,9,1\n":                    "[17]",
		"2\n9\n1\n":                  "[17]",
		"a,b,c\n2,NA,1\n":            "[17]",
		"a,b\n1,2\n":                 `!no column named "c"`,
		"c,a,a\n1,2,3\n":             `!"a" is not unique`,
		"1,2\n3,4\n":                 "!should have 3 columns",
	} {
		got, err := apply(t, linear(), Request{Path: readingtest.File(t, "new.csv", text)})
		readingtest.Check(t, got, err, want)
	}
	got, err := apply(t, linear(), Request{Path: storeOf(t, readingtest.File(t, "new.csv", "id,c,a\nann,1,2\nbob,0,1\n"))})
	readingtest.Check(t, got, err, "ann[17] bob[12]")
}

func TestVariantsAreMatchedByTheirAlleles(t *testing.T) {
	for variant, want := range map[string]string{"c C T 02": "p[12] q[20]", "c T C 02": "p[18] q[14]", "c A G 02": "p[12] q[14]"} {
		path := readingtest.Fileset(t, []string{"f p", "g q"}, variant, "a A G 12")
		for _, path := range []string{path, storeOf(t, path)} {
			got, err := apply(t, linear(), Request{Path: path})
			readingtest.Check(t, got, err, want)
		}
	}
}

func TestCovariatesAndOffsetsAreAddedByName(t *testing.T) {
	model := linear()
	model.Offset = true
	model.Covariates = []CovariateTerm{{Column: "age", Values: []float64{0.5}, Mean: 40}, {Column: "site", Level: "7", Values: []float64{100}}}
	r := Request{
		Path:       readingtest.File(t, "new.csv", "id,a,c\nann,0,0\nbob,1,0\n"),
		Covariates: readingtest.File(t, "covariates.csv", "id,site,age\nbob,7,NA\nann,8,20\n"),
		Offset:     readingtest.File(t, "offset.csv", "bob,2000\nann,1000\n"),
	}
	for missing, want := range map[reading.Missing]string{reading.MissingMean: "ann[1020] bob[2132]", reading.MissingDrop: "ann[1020]", "": "!no age for row 2"} {
		r.Missing = missing
		got, err := apply(t, model, r)
		readingtest.Check(t, got, err, want)
	}
}

func TestADryRunFindsABudgetForManyNamedRows(t *testing.T) {
	named := func(header, values string) string {
		return readingtest.File(t, "x.csv", readingtest.Lines(header, 80_000, func(i int) string { return fmt.Sprintf("sample-%06d,%s", i, values) }))
	}
	model := linear()
	model.Offset = true
	r := Request{Path: named("id,a,c\n", "1,2"), Offset: named("", "3"), Emit: func(int, string, []float64) error { return nil }}
	readingtest.CheckDryRun(t, func(a reading.Allowance) error {
		r.Allowance = a
		_, err := r.apply(t.Context(), model)
		return err
	})
}

func TestExport(t *testing.T) {
	source := readingtest.Open(t, storeOf(t, readingtest.File(t, "x.csv", "1,2,0\n4,5,6\n")))
	path := filepath.Join(t.TempDir(), "out.mtx")
	readingtest.Must(t, Export(t.Context(), source, []int{0, 2}, path))
	text, err := os.ReadFile(path)
	readingtest.Check(t, string(text), err, "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n2 1 4\n2 2 6\n")
	text, err = os.ReadFile(strings.TrimSuffix(path, "mtx") + "features.txt")
	readingtest.Check(t, string(text), err, "1\n3\n")
	readingtest.Check(t, nil, Export(t.Context(), source, []int{2, 0}, path), "!must ascend")
}
