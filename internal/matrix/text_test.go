package matrix

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

var textExamples = []example{
	{name: "words", data: "The cat's hat, the CAT.\nA snake_case x2 é\n", want: "text [2 2 1 0 0] [0 0 0 1 1] cols=the|cat|hat|snake_case|x2"},
	{name: "blank lines keep their numbers", data: "\none\n\n?\n \n\n", want: "text [0] [1] [0] [0] cols=one"},
	{name: "accents", data: "CAFÉ cafe\u0301 Привет 你好", want: "text [2 1 1] cols=café|привет|你好"},
	{name: "prose with numbers", data: "In 2001, we left.\nWe met at 10:30, at last.\n", want: "text [1 1 1 1 0 0 0 0 0] [0 0 1 0 1 2 1 1 1] cols=in|2001|we|left|met|at|10|30|last"},
	{name: "preferred", data: "route 66\nroute 11\n", opt: input.Options{Prefer: input.Text}, want: "text [1 1 0] [1 0 1] cols=route|66|11"},
	{name: "endless word", data: strings.Repeat("x", 5000) + " ok", want: "text [1] cols=ok"},
	{name: "no words", data: "? !\n", want: "!no words"},
}

func TestText(t *testing.T) { checkExamples(t, textExamples) }

func TestFolder(t *testing.T) {
	dir := t.TempDir()
	for name, data := range map[string]string{
		"b.txt": "two\ntwo", "a/z.txt": "one two", "a.txt": "\xff\xfeo\x00n\x00e\x00", "c.gz": gzipped(t, "one"), "empty": "",
		".git/config": "hidden", "a/.swap": "hidden", "logo.png": "\x89PNG\x00\x00",
	} {
		writeFile(t, dir, name, data)
	}
	c := mustRead(t, dir, input.Options{})
	checkOutcome(t, c.String(), nil, "text [1 0] [1 1] [0 2] [1 0] [0 0] rows=a.txt|a/z.txt|b.txt|c.gz|empty cols=one|two")
	if notes := strings.Join(c.Notes, "\n"); !strings.Contains(notes, "2 hidden") || !strings.Contains(notes, "1 binary") {
		t.Errorf("the notes are %q", notes)
	}
	_, err := collect(t, dir, input.Options{Format: input.UCI})
	checkOutcome(t, "", err, "!found a folder")
	_, err = collect(t, t.TempDir(), input.Options{})
	checkOutcome(t, "", err, "!no text files")
}

func TestFolderLargerThanItsListing(t *testing.T) {
	dir := t.TempDir()
	var want []string
	for i := range 1000 {
		want = append(want, fmt.Sprint(i))
		writeFile(t, dir, want[i], "word")
	}
	slices.Sort(want)
	if c := mustRead(t, dir, input.Options{Memory: 1 << 20}); !slices.Equal(c.rowNames, want) {
		t.Errorf("got %d names, starting %q", c.Rows, c.rowNames[:5])
	}
}

func TestOverflowingVocabularyChangesNothing(t *testing.T) {
	var text strings.Builder
	for i := range 60000 {
		fmt.Fprintf(&text, "w%x common é%d%c", i*7919%30011, i%97, " \n"[i%50/49])
	}
	want, err := parse(t, text.String(), input.Options{Format: input.Text})
	must(t, err)
	dir := t.TempDir()
	got, err := parse(t, text.String(), input.Options{Format: input.Text, Memory: 1 << 20, TempDir: dir})
	must(t, err)
	if want.Cols != 30011+1+97 || !slices.Equal(got.colNames, want.colNames) || !maps.Equal(got.values, want.values) {
		t.Errorf("got %d columns, and %d with memory to spare, or other values", got.Cols, want.Cols)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("scratch files are left: %v", left)
	}
	_, err = parse(t, text.String(), input.Options{Format: input.Text, Memory: 1 << 20, TempDir: dir + "/missing"})
	checkOutcome(t, "", err, "!scratch file")
}
