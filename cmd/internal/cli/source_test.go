package cli

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/option"
)

// inspect visits every node of the module's code outside tests and the skipped
// folders, with its ancestors and its place.
func inspect(t *testing.T, skipped []string, visit func(n ast.Node, ancestors []ast.Node, where string)) {
	t.Helper()
	const root = "../../.."
	files := token.NewFileSet()
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(skipped, path):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(files, filepath.Join(root, path), nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		ast.PreorderStack(file, nil, func(n ast.Node, ancestors []ast.Node) bool {
			visit(n, ancestors, files.Position(n.Pos()).String())
			return true
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// tools are programs and suites for developers, which are no part of the product.
var tools = []string{".git", "internal/tools", "dass/internal/workset/codingtest"}

// stringOf returns the value of a string literal, or "".
func stringOf(n ast.Node) string {
	literal, ok := n.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return ""
	}
	text, _ := strconv.Unquote(literal.Value) // it has been parsed
	return text
}

// nameOf returns x for x or p.x, and the same for a call of either.
func nameOf(n ast.Node) string {
	switch n := n.(type) {
	case *ast.Ident:
		return n.Name
	case *ast.SelectorExpr:
		return n.Sel.Name
	case *ast.CallExpr:
		return nameOf(n.Fun)
	}
	return ""
}

func TestLibraryMessagesNameFieldsThatHaveFlags(t *testing.T) {
	flag := regexp.MustCompile(`--[a-z]`)
	field := regexp.MustCompile(`\b(\w*Options|Model|Input|Resources|Folds|Targets|dass)\.[A-Z]\w*`)
	// These hand their strings to package option. fmt's functions would not.
	wording := regexp.MustCompile(`^(option\.\w+|.*([Ee]rror|[Ff]ault|[Nn]ote)f|refuse|require|(.*\.)?check\w*|needsGroups)$`)
	names, found := flagNames(), 0
	inspect(t, append([]string{"cmd"}, tools...), func(n ast.Node, ancestors []ast.Node, where string) {
		text := stringOf(n)
		ofPlink := strings.Contains(text, "plink2 ") || strings.Contains(filepath.ToSlash(where), "internal/plink/")
		if flag.MatchString(text) && !ofPlink {
			t.Errorf("%s: %q names a flag; name the field", where, text)
		}
		if !field.MatchString(text) {
			return
		}
		found++
		call, ok := ancestors[len(ancestors)-1].(*ast.CallExpr)
		if isName := field.FindString(text) == text; !isName && (!ok || types.ExprString(call.Fun) == "fmt.Errorf" || !wording.MatchString(types.ExprString(call.Fun))) {
			t.Errorf("%s: %q names a field, but does not go through package option", where, text)
		}
		for _, name := range field.FindAllString(text, -1) {
			inPhrase := func(phrase string) bool { return strings.Contains(phrase, name) && strings.Contains(text, phrase) }
			if flagOf[name] == "" && !slices.ContainsFunc(slices.Collect(maps.Keys(phraseOf)), inPhrase) {
				t.Errorf("%s: %s has no flag in wording.go, so a command would print %q", where, name, names.Replace(text))
			}
		}
	})
	if found == 0 {
		t.Error("found no message that names a field")
	}
}

func TestEveryWordedFieldAndFlagExists(t *testing.T) {
	structs := map[string]any{
		"Options": dass.Options{}, "Input": dass.Input{}, "Resources": dass.Resources{},
		"IngestOptions": dass.IngestOptions{}, "PredictOptions": dass.PredictOptions{}, "Folds": dass.Folds{},
	}
	defined := map[string]bool{}
	inspect(t, nil, func(n ast.Node, _ []ast.Node, _ string) {
		if call, ok := n.(*ast.CallExpr); ok && (nameOf(call) == "choice" || strings.HasSuffix(nameOf(call), "Var")) {
			for _, argument := range call.Args {
				defined["--"+stringOf(argument)] = true
			}
		}
	})
	for name, flag := range flagOf {
		owner, field, _ := strings.Cut(name, ".")
		if _, ok := reflect.TypeOf(structs[owner]).FieldByName(field); !ok {
			t.Errorf("there is no field %s", name)
		}
		if !defined[flag] {
			t.Errorf("there is no flag %s", flag)
		}
	}
}

func TestWordingLeavesUserDataAlone(t *testing.T) {
	option.Rename(flagNames())
	defer option.Rename(nil)
	dir := t.TempDir()
	path := filepath.Join(dir, "my Options.Ratio.csv")
	if err := os.WriteFile(path, []byte("a,b\n1,2\n3,Input.Header=yes\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := dass.Ingest(t.Context(), path, filepath.Join(dir, "store"), dass.IngestOptions{Input: dass.Input{Format: "csv"}})
	for _, want := range []string{path, `"Input.Header=yes"`, "with --ignore"} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want it to hold %s", err, want)
		}
	}
}

func TestNothingTestsTheNameOfALoss(t *testing.T) {
	inspect(t, append([]string{"solve", "internal/loss"}, tools...), func(n ast.Node, ancestors []ast.Node, where string) {
		name := stringOf(n)
		if selector, ok := n.(*ast.SelectorExpr); ok && nameOf(selector.X) == "solve" {
			name = strings.ToLower(selector.Sel.Name)
		}
		if name == "" || loss.Named(name) == nil {
			return
		}
		// Only cmp.Or, which sets the default, may be given one. The first format of results
		// has a list of its own, which never changes.
		if nameOf(ancestors[len(ancestors)-1]) != "Or" && !strings.Contains(where, "json.go") {
			t.Errorf("%s names the %s loss; tell it what to do, through its methods", where, name)
		}
	})
}
