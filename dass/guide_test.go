package dass_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	goBlock     = regexp.MustCompile("(?ms)^```go\n(.*?)^```$")
	exampleBody = regexp.MustCompile(`(?ms)^func Example\w*\(\) \{\n(.*?)^\}$`)
	indentation = regexp.MustCompile(`(?m)^\t`)
)

// excerpts returns the pattern's group for each of its matches in a file.
func excerpts(t *testing.T, path string, pattern *regexp.Regexp) (found []string) {
	text, err := os.ReadFile(path)
	must(t, err)
	for _, match := range pattern.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"), -1) {
		found = append(found, match[1])
	}
	if len(found) == 0 {
		t.Fatalf("%s has no match for %s", path, pattern)
	}
	return found
}

func TestTheGuideShowsTheExamples(t *testing.T) {
	examples := excerpts(t, "example_guide_test.go", exampleBody)
	for i, body := range examples {
		examples[i] = indentation.ReplaceAllString(body, "")
	}
	guide := excerpts(t, "../docs/library.md", goBlock)
	for _, example := range examples {
		if !slices.Contains(guide, example) {
			t.Errorf("the guide lacks this example:\n%s", example)
		}
	}
	for _, block := range slices.Concat(guide, excerpts(t, "../README.md", goBlock)) {
		if !slices.Contains(examples, block) {
			t.Errorf("this block of the guide or the README is not the body of an example:\n%s", block)
		}
	}
}
