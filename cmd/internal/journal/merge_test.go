package journal

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func merge(ctx context.Context, paths ...string) (string, error) {
	parts, err := Collect(ctx, paths)
	if err != nil {
		return "", err
	}
	var text []byte
	err = each(ctx, parts, func(line Line) error {
		text = append(text, line.Text...)
		return nil
	})
	return string(text), err
}

func TestMergeEqualsAJobThatWasNeverSplit(t *testing.T) {
	want := finished(t, pathJob, Whole)
	for of := 1; of <= pathJob.Count+2; of++ { // the last have empty shards
		var paths []string
		for index := of; index >= 1; index-- {
			paths = append(paths, save(t, "part.jsonl", finished(t, pathJob, Shard{index, of})))
		}
		paths = append(paths, save(t, "twice.jsonl", read(t, paths[of-1])))
		if got, err := merge(t.Context(), paths...); err != nil || got != want {
			t.Errorf("%d shards: got %v and\n%s", of, err, got)
		}
	}
}

func TestMergeRefusesByName(t *testing.T) {
	id := pathJob
	id.Count = 9
	foreign := id
	foreign.Store = "x"
	part := func(index int) string {
		return save(t, fmt.Sprintf("part-%d.jsonl", index), finished(t, id, Shard{index, 3}))
	}
	one, three, text := part(1), part(3), finished(t, id, Shard{2, 3})
	between := func(text string) []string { return []string{one, save(t, "two.jsonl", text), three} }
	for _, c := range []struct {
		name  string
		paths []string
		want  []string
	}{
		{"missing", []string{part(2)}, []string{"missing 2 of 3 shards: 1/3, 3/3"}},
		{"absent", []string{one, filepath.Join(t.TempDir(), "two.jsonl"), three}, []string{"two.jsonl", "shards: 2/3"}},
		{"empty", between(""), []string{"shards: 2/3 (empty or unfinished: ", "two.jsonl"}},
		{"unfinished", between(firstLines(text, 4)), []string{"two.jsonl is unfinished: shard 2/3 has 2 of its 3 targets"}},
		{"half a path", between(firstLines(text, 5)), []string{"two.jsonl is unfinished: shard 2/3 has 2 of its 3 targets"}},
		{"torn", between(text[:len(text)-1]), []string{"two.jsonl:6: the line is cut short"}},
		{"foreign", between(finished(t, foreign, Shard{2, 3})), []string{"two.jsonl:1: it belongs to another job, with another store, unlike " + one}},
		{"another split", between(finished(t, id, Shard{2, 4})), []string{"two.jsonl:1: it belongs to shard 2/4"}},
		{"joined by hand", between(text + read(t, three)), []string{"two.jsonl:7: it belongs to shard 3/3"}},
		{"a line removed", between(strings.TrimPrefix(text, firstLines(text, 1))), []string{"two.jsonl:1: it is out of order"}},
		{"a table", between("target,lambda\n"), []string{"two.jsonl:1: it is not a result"}},
		{"nothing", []string{save(t, "none.jsonl", "")}, []string{"no results to merge", "none.jsonl"}},
		{"all at once", []string{save(t, "a.jsonl", firstLines(text, 1)), save(t, "b.jsonl", "?"), three}, []string{"a.jsonl is unfinished", "b.jsonl:1", "shards: 1/3"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := Collect(t.Context(), c.paths)
			wantError(t, err, c.want...)
		})
	}
}

func TestMergeNoticesAPartThatChangesUnderIt(t *testing.T) {
	text, foreign := finished(t, pathJob, Whole), pathJob
	foreign.Options = "x"
	for _, changed := range []string{"", firstLines(text, 2), finished(t, foreign, Whole)} {
		path := save(t, "part.jsonl", text)
		parts, err := Collect(t.Context(), []string{path})
		must(t, err)
		must(t, os.WriteFile(path, []byte(changed), 0o666))
		wantError(t, each(t.Context(), parts, ignore), path)
	}
}

func TestMergeStops(t *testing.T) {
	paths := []string{save(t, "part.jsonl", finished(t, pathJob, Whole))}
	ctx, cancel := context.WithCancel(t.Context())
	parts, err := Collect(ctx, paths)
	cancel()
	must(t, err)
	if _, err := Collect(ctx, paths); !errors.Is(err, context.Canceled) {
		t.Errorf("Collect: got %v after cancelling", err)
	}
	if err := each(ctx, parts, ignore); !errors.Is(err, context.Canceled) {
		t.Errorf("Each: got %v after cancelling", err)
	}
}
