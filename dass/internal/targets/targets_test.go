package targets

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/ingest"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/reading/readingtest"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/names"
)

func dictionaryOf(t *testing.T, from string, opt ingest.Options) dict.Source {
	path := filepath.Join(t.TempDir(), "store")
	opt.Allowance = readingtest.Allowance(t, readingtest.Ample)
	_, err := ingest.Run(t.Context(), from, path, opt)
	readingtest.Must(t, err)
	return readingtest.Open(t, path)
}

func spell(t *testing.T, all *Targets, err error) (string, error) {
	var parts []string
	for i := 0; err == nil && i < all.Count; i++ {
		target, err := all.At(i)
		readingtest.Must(t, err)
		if target.Labels != nil {
			parts = append(parts, fmt.Sprint(target.Name, target.Labels))
		} else {
			parts = append(parts, fmt.Sprint(target.Name, target.Values))
		}
	}
	if err == nil && all.Close != nil {
		err = all.Close()
	}
	return strings.Join(parts, " "), err
}

const threeRows = "id,x,y\nann,1,u\nbob,0,v\ncy,3,u\n"

var (
	twoClasses  = loss.Form{MostClasses: 2}
	manyClasses = loss.Form{MostClasses: loss.MaxClasses, OutputPerClass: true}
)

func TestTargetsLineUpWithTheRows(t *testing.T) {
	source := dictionaryOf(t, readingtest.File(t, "x.csv", threeRows), ingest.Options{Response: "y"})
	for _, c := range []struct {
		text string
		need Need
		want string
	}{
		{text: "id,p,q\ncy,3,6\nann,1,4\nbob,2,5\n", want: "p[1 2 3] q[4 5 6]"},
		{text: "cy,ann,bob\n3,1,2\n", want: "[1 2 3]"},
		{text: "id,cy,ann,bob\np,3,1,2\nq,6,4,5\n", want: "p[1 2 3] q[4 5 6]"},
		{text: "id,p\ncy,3\ndi,4\nann,1\n", need: Need{Gaps: true}, want: "p[1 NaN 3]"},
		{text: "id,p\ncy,3\ndi,4\nann,1\n", want: `!"di", which the store lacks`},
		{text: "cat\ndog\ncat\n", need: Need{Form: twoClasses}, want: "[cat dog cat]"},
		{text: "id,pet\ncy,dog\nann,cat\nbob,cat\n", need: Need{Form: twoClasses}, want: "pet[cat cat dog]"},
		{text: "1\n2\n", want: "!should have 3 rows"},
	} {
		r := Request{Path: readingtest.File(t, "y", c.text), Dictionary: source, Need: c.need, Allowance: readingtest.Allowance(t, readingtest.Ample)}
		all, err := r.Read(t.Context())
		got, err := spell(t, all, err)
		readingtest.Check(t, got, err, c.want)
	}
	got, err := spell(t, Features(source), nil)
	readingtest.Check(t, got, err, "x[1 0 3]")
	all, err := Response(source, twoClasses, false)
	got, err = spell(t, all, err)
	readingtest.Check(t, got, err, "y[u v u]")
}

func TestDocumentsGetTheDictionarysPreprocessing(t *testing.T) {
	source := dictionaryOf(t, readingtest.File(t, "x", "red fox\nold hen\n"), ingest.Options{Weighting: colstore.Binary, Normalize: true})
	path := readingtest.File(t, "y", "hen hen fox red old owl\n")
	for raw, want := range map[bool]string{false: "[0.5 0.5 0.5 0.5]", true: "[1 1 1 2]"} {
		need := Need{Form: loss.Form{Weighted: true, Normalised: true}, Raw: raw}
		all, err := Request{Path: path, Dictionary: source, Need: need, Allowance: readingtest.Allowance(t, readingtest.Ample)}.Read(t.Context())
		got, err := spell(t, all, err)
		readingtest.Check(t, got, err, want)
	}
}

func TestEachOfSeveralLabelsIsATarget(t *testing.T) {
	source := dictionaryOf(t, readingtest.File(t, "x.svm", "2,10 1:1\n10 1:2\n"), ingest.Options{})
	all, err := Response(source, twoClasses, false)
	got, err := spell(t, all, err)
	readingtest.Check(t, got, err, "2[1 0] 10[1 1]")
}

func TestSideFiles(t *testing.T) {
	l, ctx := ListReader{Allowance: readingtest.Allowance(t, readingtest.Ample)}, t.Context()
	axis := names.Of([]string{"ann", "bob", "cy"}).Axis(3)
	for text, want := range map[string]string{
		"1\n0\ninf\n": "[1 0 +Inf]", "cy,3\nann,1\nbob,2\n": "[1 2 3]", "cy,3\nann,1\n": `!but not "bob"`, "1\n2\n": "!found 2 items",
	} {
		n, err := l.Numbers(ctx, readingtest.File(t, "n", text), axis, true)
		readingtest.Check(t, n.Values, err, want)
	}
	for text, want := range map[string]string{"a b\nc d\na b\n": "[0 1 0] [a b c d]", "cy,NA\nann,u\nbob,NA\n": "[1 0 0] [NA u]"} {
		c, err := l.Categories(ctx, readingtest.File(t, "c", text), axis)
		readingtest.Check(t, fmt.Sprint(c.Items, c.Names), err, want)
	}
	rows, err := l.Rows(ctx, readingtest.File(t, "r", "cy\nann\n"), axis)
	readingtest.Check(t, rows, err, "[0 2]")

	path := readingtest.File(t, "covariates", "id,age,site\ncy,50,x\nann,30,y\n")
	c, err := l.Covariates(ctx, path, axis, nil)
	readingtest.Check(t, c.Columns, err, "[{age [30 NaN 50] []} {site [] [y  x]}]")
	c, err = l.Covariates(ctx, path, axis, []Wanted{{Name: "age", Categorical: true}})
	readingtest.Check(t, c.Columns, err, "[{age [] [30  50]}]")
	c, err = l.Covariates(ctx, path, axis, []Wanted{{Name: "sex"}})
	readingtest.Check(t, c.Columns, err, `!no column named "sex"`)
}

// named returns a file of so many lines, each a row's name and then its values.
func named(t *testing.T, header string, rows int, values func(i int) string) string {
	return readingtest.File(t, "named.csv", readingtest.Lines(header, rows, func(i int) string { return fmt.Sprintf("sample-%06d,%s", i, values(i)) }))
}

func TestADryRunBoundsWhatFilesHold(t *testing.T) {
	const rows = 600
	source := dictionaryOf(t, named(t, "id,x\n", rows, strconv.Itoa), ingest.Options{})
	axis, ctx := reading.RowsOf(source), t.Context()
	fold := func(i int) string { return strconv.Itoa(i % 4) }
	_, err := readingtest.Allowance(t, budget.MiB).DryRun(func(a reading.Allowance) error {
		l := ListReader{Allowance: a}
		for _, path := range []string{named(t, "", rows, fold), readingtest.File(t, "plain", readingtest.Lines("", rows, fold))} {
			c, err := l.Categories(ctx, path, axis)
			readingtest.Check(t, fmt.Sprint(c.Distinct, c.Commonest, c.Items), err, "4 150 []")
			n, err := l.Numbers(ctx, path, axis, false)
			readingtest.Check(t, n, err, "{[] 150}")
			all, err := Request{Path: path, Dictionary: source, Need: Need{Form: manyClasses}, Allowance: a}.Read(ctx)
			readingtest.Must(t, err)
			readingtest.Check(t, fmt.Sprint(all.Count, all.Classes), nil, "1 4")
		}
		c, err := l.Covariates(ctx, named(t, "", rows, func(i int) string { return fmt.Sprint(i, ",site", i%7) }), axis, nil)
		readingtest.Check(t, c.Size, err, "{1 1 8}")
		return nil
	})
	readingtest.Must(t, err)
}

func TestADryRunFindsABudgetForManyNames(t *testing.T) {
	const rows = 120_000
	path := named(t, "id,x\n", rows, func(i int) string { return strconv.Itoa(i % 3) })
	source := dictionaryOf(t, path, ingest.Options{})
	readingtest.CheckDryRun(t, func(a reading.Allowance) error {
		_, err := (&ListReader{Allowance: a}).Covariates(t.Context(), path, reading.RowsOf(source), nil)
		return err
	})
	readingtest.CheckDryRun(t, func(a reading.Allowance) error {
		all, err := Request{Path: path, Dictionary: source, Allowance: a}.Read(t.Context())
		if err != nil || a.Dry() {
			return err
		}
		return all.Close()
	})
}
