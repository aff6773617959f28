// Package readingtest has what the tests of the packages that read files share.
package readingtest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/dict"
)

// Allowance returns one of this budget, whose scratch files go with the test.
func Allowance(t testing.TB, memory int64) reading.Allowance {
	return reading.Allowance{Memory: memory, Workers: 1, TempDir: t.TempDir(), Progress: func(string, int64, int64) {}}
}

// Ample is a budget in which no test's files are refused.
const Ample = 256 * budget.MiB

// File writes one, and returns its path.
func File(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// Lines returns a header and so many lines.
func Lines(header string, count int, line func(i int) string) string {
	text := []byte(header)
	for i := range count {
		text = append(append(text, line(i)...), '\n')
	}
	return string(text)
}

// Fileset writes a .bed of up to four people, each "FID IID", and returns its path. A variant
// is "ID A1 A2", and then a digit for each person's copies of A1.
func Fileset(t testing.TB, people []string, variants ...string) string {
	bed, bim := []byte("\x6c\x1b\x01"), ""
	for _, variant := range variants {
		fields := strings.Fields(variant)
		var packed byte
		for i, copies := range []byte(fields[3]) {
			packed |= []byte{3, 2, 0}[copies-'0'] << (2 * i)
		}
		bed, bim = append(bed, packed), bim+fmt.Sprintln(1, fields[0], 0, 1, fields[1], fields[2])
	}
	path := File(t, "x.bed", string(bed))
	stem := strings.TrimSuffix(path, "bed")
	Must(t, os.WriteFile(stem+"bim", []byte(bim), 0o666))
	Must(t, os.WriteFile(stem+"fam", []byte(Lines("", len(people), func(i int) string { return people[i] + " 0 0 0 -9" })), 0o666))
	return path
}

// Open opens a store until the test ends.
func Open(t testing.TB, path string) dict.Source {
	t.Helper()
	store, err := colstore.Open(path)
	Must(t, err)
	t.Cleanup(func() { Must(t, store.Close()) })
	return dict.FromStore(store)
}

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Check compares what some work gave, as fmt prints it. After "!", want is a part of its error.
func Check(t testing.TB, got any, err error, want string) {
	t.Helper()
	part, fails := strings.CutPrefix(want, "!")
	if err == nil && fmt.Sprint(got) != want || err != nil && (!fails || !strings.Contains(err.Error(), part)) {
		t.Errorf("got %v and the error %v, want %s", got, err, want)
	}
}

// CheckDryRun holds a dry run of some work against the work itself, which must be refused
// in half of the budget that was found, and not in all of it.
func CheckDryRun(t testing.TB, work func(reading.Allowance) error) {
	t.Helper()
	need, err := Allowance(t, budget.MiB).DryRun(work)
	Must(t, err)
	if err := work(Allowance(t, need)); err != nil {
		t.Errorf("in the %s that a dry run found: %v", budget.Format(need), err)
	}
	if err := work(Allowance(t, need/2)); !errors.As(err, new(*budget.TooSmall)) {
		t.Errorf("in half of the %s that a dry run found: %v", budget.Format(need), err)
	}
}
