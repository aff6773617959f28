// Command neongen writes the arm64 assembly of package kernel. Run it with
//
//	go generate ./internal/kernel
//
// The kernels' arguments come from their declarations in vector.go there, and their
// meaning is that of the plain Go beside each call.
package main

import (
	"log"
	"os"
	"path/filepath"
)

// families has, for each file of this program that holds kernels, the function that writes them.
var families = map[string]func(*file){
	"dense":  denseKernels,
	"block":  blockKernels,
	"rows":   rowKernels,
	"exp":    expKernels,
	"calls":  callKernels,
	"sparse": sparseKernels,
	"packed": packedKernels,
}

const suffix = "_arm64.s"

// generate returns the text of each assembly file for the package in a folder, by name.
func generate(folder string) (map[string]string, error) {
	declared, err := readDeclarations(filepath.Join(folder, "vector.go"))
	if err != nil {
		return nil, err
	}
	texts := map[string]string{}
	for name, write := range families {
		out := newFile(name, declared)
		write(out)
		texts[name+suffix] = out.String()
	}
	return texts, nil
}

func main() {
	texts, err := generate(".")
	if err != nil {
		log.Fatalf("%v; run go generate ./internal/kernel", err)
	}
	for name, text := range texts {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
