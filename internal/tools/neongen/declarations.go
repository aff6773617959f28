package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
)

// wordBytes is the size of a pointer, an int and a float64.
const wordBytes = 8

// A declaration is a kernel's Go signature, laid out as Go's assembly expects it.
type declaration struct {
	signature string
	// offsets has the place of each argument and result, and bytes is where the last ends.
	offsets map[string]int
	bytes   int
}

// readDeclarations returns the functions of a Go file, by name.
func readDeclarations(path string) (map[string]declaration, error) {
	source, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
	if err != nil {
		return nil, err
	}
	declared := map[string]declaration{}
	for _, item := range source.Decls {
		if function, ok := item.(*ast.FuncDecl); ok {
			declared[function.Name.Name] = declare(function)
		}
	}
	return declared, nil
}

func declare(function *ast.FuncDecl) declaration {
	d := declaration{offsets: map[string]int{}}
	d.signature = strings.Replace(types.ExprString(function.Type), "func", "func "+function.Name.Name, 1)
	d.place(function.Type.Params)
	if function.Type.Results != nil {
		d.align(wordBytes)
		d.place(function.Type.Results)
	}
	return d
}

// place lays out fields, each of which is a float32 or a word. Vet checks the outcome.
func (d *declaration) place(fields *ast.FieldList) {
	for _, field := range fields.List {
		size := wordBytes
		if types.ExprString(field.Type) == "float32" {
			size = single.bytes
		}
		names := field.Names
		if len(names) == 0 {
			names = []*ast.Ident{{Name: "ret"}}
		}
		for _, name := range names {
			d.align(size)
			d.offsets[name.Name] = d.bytes
			d.bytes += size
		}
	}
}

func (d *declaration) align(size int) { d.bytes = (d.bytes + size - 1) / size * size }
