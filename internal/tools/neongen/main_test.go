package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const kernelFolder = "../../kernel"

func TestTheAssemblyIsWhatTheGeneratorWrites(t *testing.T) {
	texts, err := generate(kernelFolder)
	if err != nil {
		t.Fatal(err)
	}
	paths, err := filepath.Glob(filepath.Join(kernelFolder, "*"+suffix))
	if err != nil || len(paths) != len(texts) {
		t.Fatalf("found %v, want %d files: %v", paths, len(texts), err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		// Git may have changed the ends of lines on Windows.
		if strings.ReplaceAll(string(text), "\r\n", "\n") != texts[filepath.Base(path)] {
			t.Errorf("%s differs; run go generate ./internal/kernel", path)
		}
	}
}
