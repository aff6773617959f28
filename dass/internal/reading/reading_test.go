package reading_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/reading/readingtest"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
)

func TestARefusalNamesTheWholeBudget(t *testing.T) {
	const mib = budget.MiB
	ask := func(a reading.Allowance) error { return a.Less(10*mib).Part(4).Require(20*mib, "the work") }
	small, ok := errors.AsType[*budget.TooSmall](ask(readingtest.Allowance(t, 64*mib)))
	if !ok || small.Have != 64*mib || small.Need != budget.For(90*mib) {
		t.Fatalf("got %+v", small)
	}
	if ask(readingtest.Allowance(t, small.Need)) != nil || ask(readingtest.Allowance(t, small.Need-mib)) == nil {
		t.Error("the budget that was named is not the least that does")
	}
}

func TestADryRunAddsWhatIsKeptToWhatComesLater(t *testing.T) {
	const mib = budget.MiB
	need, err := readingtest.Allowance(t, mib).DryRun(func(a reading.Allowance) error {
		a.Expect(50 * mib)
		a.Keep(30 * mib)
		a.ExpectInAll(60 * mib)
		return a.Require(40*mib, "a later file")
	})
	readingtest.Check(t, need, err, fmt.Sprint(budget.For(70*mib)))
}

func TestADryRunFindsTheReadersMemory(t *testing.T) {
	path := readingtest.File(t, "x", "1\n")
	read := func(a reading.Allowance) error {
		return a.Read(path, reading.Input{}, 0.25, func(opt input.Options) error {
			if opt.Memory < 9*budget.MiB {
				return input.ErrMemory
			}
			return nil
		})
	}
	need, err := readingtest.Allowance(t, budget.MiB).DryRun(read)
	readingtest.Check(t, need, err, fmt.Sprint(budget.For(64*budget.MiB+1)))
	readingtest.Must(t, read(readingtest.Allowance(t, need)))
	path = "-"
	_, err = readingtest.Allowance(t, budget.MiB).DryRun(read)
	readingtest.Check(t, nil, err, "!a pipe")
}

func read(t *testing.T, a reading.Allowance, v *reading.Vectors, rows *names.List) error {
	t.Cleanup(func() { readingtest.Must(t, v.Close()) })
	sink := matrix.Sink{Start: func(matrix.Info) error { return nil }, RowName: rows.Add}
	return a.Read(v.Path, reading.Input{}, 1, func(opt input.Options) error { return v.Read(t.Context(), a, opt, 0, sink) })
}

func TestVectorsComeAlongEitherAxis(t *testing.T) {
	path, a := readingtest.File(t, "x.csv", "1,0,2\n3,0,4\n0,0,5\n"), readingtest.Allowance(t, readingtest.Ample)
	for byRows, want := range map[bool]string{true: "[2] [5]", false: "[0 1 2] [2 4 5]"} {
		v := &reading.Vectors{Path: path, ByRows: byRows}
		readingtest.Must(t, read(t, a, v, &names.List{}))
		index, values, err := v.Vector(2)
		readingtest.Check(t, fmt.Sprint(index, values), err, want)
	}
	v := &reading.Vectors{Path: path}
	_, err := a.DryRun(func(a reading.Allowance) error { return read(t, a, v, &names.List{}) })
	readingtest.Check(t, fmt.Sprint(v.Entries, v.Longest(true), v.Longest(false)), err, "5 2 3")
}

func TestNamesMatchWhollyOrNotAtAll(t *testing.T) {
	axis := names.Of([]string{"ann", "bob", "cy"}).Axis(3)
	for rows, want := range map[string]string{
		"ann bob cy": "[] 0", "cy ann bob": "[2 0 1] 1", "CY Ann Bob": "[2 0 1] 1", "u v w": "[] 1", "1 2 3": "[] 0",
		"cy ann di": `!"di", which the store lacks, among others`, "cy ann di bob": "!remove the 1 that it lacks",
	} {
		places, notes, err := new(reading.Vectors).MatchNames(axis, &names.Of(strings.Fields(rows)).List, true)
		readingtest.Check(t, fmt.Sprint(places, len(notes)), err, want)
	}
}
