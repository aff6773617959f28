package colstore

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/fsys"
)

func TestOnlyOneWriterAtATime(t *testing.T) {
	features := mixedFeatures(1, 20, 5)
	for name, path := range map[string]string{
		"new store":      filepath.Join(t.TempDir(), "store"),
		"existing store": newStore(t, WriterOptions{}, sparseShape(20), features),
	} {
		first, err := Create(t.Context(), path, WriterOptions{Mode: Replace})
		must(t, err)
		must(t, first.Start(sparseShape(20)))
		must(t, first.Add(features[0].index, features[0].values, 1))
		if err := write(t.Context(), path, WriterOptions{Mode: Replace}, sparseShape(20), features); !errors.Is(err, fsys.ErrLocked) {
			t.Errorf("%s: the second writer got %v", name, err)
		}
		must(t, first.Commit())
		first.Close()
		if got, err := read(t.Context(), path); err != nil || len(got) != 1 {
			t.Errorf("%s: %d features, %v", name, len(got), err)
		}
	}
}

func TestWhatIsNotAStoreIsLeftAlone(t *testing.T) {
	for _, content := range [][]string{{"thesis.tex"}, {"part1-train.arrow"}, {manifestName}, {"part1-norms.arrow", "notes.txt"}} {
		dir := t.TempDir()
		for _, name := range content {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(`{"name": "mine"}`), 0o666))
		}
		for _, path := range []string{dir, filepath.Join(dir, content[0])} {
			err := write(t.Context(), path, WriterOptions{Mode: Replace}, sparseShape(20), mixedFeatures(1, 20, 5))
			if err == nil || !strings.Contains(err.Error(), "not a store") || len(names(t, dir)) != len(content) {
				t.Errorf("%v: got %v, leaving %v", content, err, names(t, dir))
			}
		}
	}
}

func TestReplacingKeepsForeignFilesAndMendsDamage(t *testing.T) {
	path := newStore(t, WriterOptions{}, sparseShape(20), mixedFeatures(1, 20, 5))
	must(t, os.WriteFile(filepath.Join(path, "notes.txt"), nil, 0o666))
	must(t, os.WriteFile(filepath.Join(path, manifestName), []byte("?"), 0o666))
	if err := write(t.Context(), path, WriterOptions{}, sparseShape(20), mixedFeatures(2, 20, 7)); err == nil || !slices.Contains(names(t, path), "part1-norms.arrow") {
		t.Fatalf("without Replace: %v, leaving %v", err, names(t, path))
	}
	must(t, write(t.Context(), path, WriterOptions{Mode: Replace}, sparseShape(20), mixedFeatures(2, 20, 7)))
	got, err := read(t.Context(), path)
	if left := names(t, path); err != nil || len(got) != 7 || !slices.Contains(left, "notes.txt") || slices.Contains(left, "part1-norms.arrow") {
		t.Errorf("%d features, %v, leaving %v", len(got), err, left)
	}
}
