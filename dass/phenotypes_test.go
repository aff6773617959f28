package dass_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

func textFile(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// fileset writes one of four people, each given as "FID IID". A variant is "ID A1 A2" and a byte of calls.
func fileset(t testing.TB, people string, variants map[string]byte, order ...string) string {
	prefix := filepath.Join(t.TempDir(), "x")
	bed, bim := []byte("\x6c\x1b\x01"), ""
	for _, variant := range order {
		id, alleles, _ := strings.Cut(variant, " ")
		bed, bim = append(bed, variants[variant]), bim+"1 "+id+" 0 1 "+alleles+"\n"
	}
	fam := strings.ReplaceAll(people+",", ",", " 0 0 0 -9\n")
	for extension, text := range map[string]string{".bed": string(bed), ".bim": bim, ".fam": fam} {
		must(t, os.WriteFile(prefix+extension, []byte(text), 0o666))
	}
	return prefix + ".bed"
}

// bedCalls packs copies of the first allele as a .bed does. A 3 is missing.
func bedCalls(copies ...int) (packed byte) {
	for i, count := range copies {
		packed |= []byte{3, 2, 0, 1}[count] << (2 * i)
	}
	return packed
}

func storeOfPeople(t testing.TB, people string) *colstore.Store {
	path := filepath.Join(t.TempDir(), "store")
	_, err := dass.Ingest(t.Context(), fileset(t, people, map[string]byte{"v A G": bedCalls(0, 1, 2, 3)}, "v A G"), path, dass.IngestOptions{})
	must(t, err)
	return openStore(t, path)
}

const (
	unrelated = "f1 a,f2 b,f3 c,f4 d"
	numbered  = "0 11,0 12,0 13,0 14"
	siblings  = "f1 1,f1 2,f2 1,f2 2"
)

// phenotypes describes the targets that a file gives, or its error.
func phenotypes(t testing.TB, store *colstore.Store, name, text string, l solve.Loss) string {
	targets, err := dass.ReadTargets(t.Context(), store, textFile(t, name, text), dass.Input{}, dass.Options{Model: dass.Model{Loss: l}})
	if err != nil {
		return err.Error()
	}
	defer func() { must(t, targets.Close()) }()
	var parts []string
	for i := range targets.Len() {
		target, err := targets.At(i)
		must(t, err)
		if target.Labels != nil {
			parts = append(parts, fmt.Sprintf("%s%q", target.Name, target.Labels))
		} else {
			parts = append(parts, fmt.Sprint(target.Name, target.Values))
		}
	}
	return strings.Join(parts, " ")
}

func TestPhenotypesAreMatchedByID(t *testing.T) {
	stores := map[string]*colstore.Store{}
	for _, c := range []struct {
		people, text, want string
		loss               solve.Loss
	}{
		{people: unrelated, text: "#FID\tIID\ty\nf4\td\t4\nf9\tz\t9\nf1\ta\t0\nf2\tb\tNA\n", want: "y[0 NaN NaN 4]"},
		{people: unrelated, text: "#IID y z\nd 4 -9\nc nan 1\nb -9.0 2\na 1 -9.5\n", want: "y[1 NaN NaN 4] z[-9.5 2 1 NaN]"},
		{people: unrelated, text: "f2 b 2\nf1 a 1\n", want: "[1 2 NaN NaN]"},
		{people: unrelated, text: "f9 z 9\nf1 a 1\n", want: "[1 NaN NaN NaN]"},
		{people: unrelated, text: "b b 2\na a 1\n", want: "[1 2 NaN NaN]"},
		{people: unrelated, text: "y,sample\r\n2,b\r\n,c\r\n1,a\r\n", want: "y[1 2 NaN NaN]"},
		{people: unrelated, text: "\"\",\"id\",\"y\"\n\"1\",\"c\",3\n\"2\",\"a\",1\n", want: "y[1 NaN 3 NaN]"},
		{people: unrelated, text: "\"y\"\n\"c\" 3\n\"a\" 1\n", want: "y[1 NaN 3 NaN]"},
		{people: unrelated, text: "id;y\nb;2,5\na;-9\n", want: "y[NaN 2.5 NaN NaN]"},
		{people: unrelated, text: "FID IID y\nf9 a 9\nf1 a 1\nf2 b 2\n", want: "y[1 2 NaN NaN]"},
		{people: unrelated, text: "1 5\n2 NA\n3 7\n4 8\n", want: "[1 2 3 4] [5 NaN 7 8]"},
		{people: unrelated, text: "y\n1\n2\n3\n4\n", want: "y[1 2 3 4]"},
		{people: numbered, text: "0 14 11\n0 13 11\n0 11 12\n", want: "[12 NaN 11 11]"},
		{people: numbered, text: "eid,50,21001\n14,4,0\n12,2,1\n", want: "50[NaN 2 NaN 4] 21001[NaN 1 NaN 0]"},
		{people: siblings, text: "FID IID y\nf2 1 3\nf1 2 2\nf3 1 9\n", want: "y[NaN 2 3 NaN]"},
		{people: siblings, text: "f2 2 4\nf1 1 1\n", want: "[1 NaN NaN 4]"},

		{people: unrelated, loss: solve.Logistic, text: "#IID y z\na 1 0\nb 2 1\nc 0 1\nd -9 -9\n", want: "y[1 2 NaN NaN] z[0 1 1 NaN]"},
		{people: unrelated, loss: solve.Multinomial, text: "#IID y\na 1\nb 2\nc 0\n", want: "y[1 2 0 NaN]"},
		{people: unrelated, text: "#IID y\na 1\nb 2\nc 0\n", want: "y[1 2 0 NaN]"},
		{people: unrelated, loss: solve.Logistic, text: "IID,y\na,None\nb,\"NA\"\nc,NA\nd,-9\n", want: `y["None" "NA" "" ""]`},

		{people: unrelated, text: "#IID y\nw 1\nx 2\ny 3\nz 4\n", want: "none of the names of the 4 people"},
		{people: unrelated, text: "g w 1\ng x 2\ng y 3\ng z 4\n", want: "none of the names of the 4 people"},
		{people: numbered, text: "21 21 1.5\n22 22 2.5\n23 23 3.5\n24 24 4.5\n", want: "none of the names of the 4 people"},
		{people: siblings, text: "#IID y\n1 1\n2 2\n", want: "must be FID and IID"},
		{people: unrelated, text: "#IID y\na 1\nb 2\na 3\n", want: `:4: found "a" a second time`},
		{people: unrelated, text: "#IID y z\na 1 2\nb 2\nc 1 2\n", want: ":3: found 2 cells, expected 3"},
		{people: unrelated, text: "1\n2\n", want: "none of the names"},
	} {
		if stores[c.people] == nil {
			stores[c.people] = storeOfPeople(t, c.people)
		}
		got := phenotypes(t, stores[c.people], "y.txt", c.text, c.loss)
		if isError := !strings.Contains(c.want, "["); got != c.want && (!isError || !strings.Contains(got, c.want)) {
			t.Errorf("%q gave %s, want %s", c.text, got, c.want)
		}
	}
	if got := phenotypes(t, stores[unrelated], "x.fam", "f2 b 0 0 1 2.5 7\nf1 a 0 0 2 -9 8\n", ""); got != "[NaN 2.5 NaN NaN] [8 7 NaN NaN]" {
		t.Errorf("a .fam gave %s", got)
	}
}

func TestSideFilesOfPeople(t *testing.T) {
	people, ctx := dass.RowsOf(storeOfPeople(t, unrelated)), t.Context()
	check := func(got any, err error, want string) {
		t.Helper()
		if text := fmt.Sprint(got); err == nil && text != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v and %v, want %s", got, err, want)
		}
	}
	var l dass.ListReader
	for text, want := range map[string]string{
		"f4 d\nf9 z\nf2 b\n": "[1 3]", "#IID\nc\n": "[2]", "c\na\nc\n": "[0 2]", "4\n2\n": "[1 3]", "1,3,4\n": "[0 2 3]",
		"\"\",\"x\"\n\"1\",4\n\"2\",3\n": "[2 3]", "f1 a 0 0 1 -9\n": "[0]", "x\ny\n": "none of the names", "0\n": "from 1 to 4",
	} {
		rows, err := l.Rows(ctx, textFile(t, "rows.txt", text), people)
		check(rows, err, want)
	}
	for text, want := range map[string]string{
		"FID IID age site\nf2 b 50 x\nf1 a -9 y\nf3 c 0 NA\n": "[{age [NaN 50 0 NaN] []} {site [] [y x  ]}]",
		"f2 b 1 2\nf1 a 2 0\n":                                "[{COVAR1 [2 1 NaN NaN] []} {COVAR2 [0 2 NaN NaN] []}]",
		"IID age\na 1\nb old\nc 3\n":                          ":3: column 2 (age)",
		"IID age age\na 1 2\n":                                "two columns named",
	} {
		covariates, err := l.Covariates(ctx, textFile(t, "covariates.txt", text), people)
		check(covariates, err, want)
	}
	weights, err := l.Numbers(ctx, textFile(t, "weights.txt", "f4 d 2\nf1 a 0.5\n"), people)
	check(weights, err, "[0.5 0 0 2]")
	folds, _, err := l.Categories(ctx, textFile(t, "folds.txt", "IID fold\nd 7\nb 1\na 7\n"), people)
	check(folds, err, "[0 1 -1 0]")
}

func FuzzSideFiles(f *testing.F) {
	for _, text := range []string{"#FID\tIID\ty\nf1\t1\t4\nf2\t2\tNA\n", "y,id\n2,b\n,c\n", "\"y\"\n\"c\" 3\n", "1\n2\n3\n4\n"} {
		f.Add(text)
	}
	stores := []*colstore.Store{storeOfPeople(f, unrelated), storeOfPeople(f, siblings), storeOf(f, forms["dense"], [][]float64{{1, 2, 3, 4}})}
	f.Fuzz(func(t *testing.T, text string) {
		path := textFile(t, "side.txt", text)
		for _, store := range stores {
			var l dass.ListReader
			rows, _ := l.Rows(t.Context(), path, dass.RowsOf(store))
			covariates, _ := l.Covariates(t.Context(), path, dass.RowsOf(store))
			for _, c := range covariates {
				if len(c.Values)+len(c.Labels) != 4 {
					t.Fatalf("got %+v for 4 rows", c)
				}
			}
			if len(rows) > 4 {
				t.Fatalf("got the rows %v of 4", rows)
			}
			phenotypes(t, store, "y.txt", text, solve.Logistic)
		}
	})
}
