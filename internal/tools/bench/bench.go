package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A bench is one run's folders, and what its cases share.
type bench struct {
	settings
	ctx           context.Context
	scripts, data string
	// work lasts for the run, and scratch for a case.
	work, scratch string
	// stores has the folders of the stores that several cases use, by their source.
	stores map[string]string
	six    []int
	// peersPython runs the peers from PyPI. versions has each peer's, and blas
	// describes the libraries of Debian's peers and of those from PyPI.
	peersPython string
	versions    map[string]string
	blas        []string
	// rows are those reported so far.
	rows []row
	// faults are the present case's broken promises.
	faults []error
}

// debianPython is the interpreter that Debian's modules belong to.
const debianPython = "/usr/bin/python3"

// prepare builds the commands and the data, and installs the peers.
func (b *bench) prepare() error {
	root, err := b.output(exec.CommandContext(b.ctx, "go", "list", "-m", "-f", "{{.Dir}}"))
	if err != nil {
		return err
	}
	b.scripts, b.stores = filepath.Join(root, "internal", "tools", "bench", "scripts"), map[string]string{}
	if _, err := b.output(exec.CommandContext(b.ctx, "go", "-C", root, "build", "-o", b.work, "./cmd/...")); err != nil {
		return err
	}
	if b.data, err = b.output(exec.CommandContext(b.ctx, "bash", filepath.Join(b.scripts, "data.sh"))); err != nil {
		return err
	}
	b.data, err = filepath.Abs(b.data)
	if err != nil || b.noPeers {
		return err
	}
	return b.preparePeers()
}

// output runs a helper, and returns what it printed.
func (b *bench) output(cmd *exec.Cmd) (string, error) {
	// These two hold OpenBLAS to older kernels, which would be unfair to the peers.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "OPENBLAS_CORETYPE=") || strings.HasPrefix(v, "OPENBLAS_L2_SIZE=")
	})
	cmd.Env, cmd.Stderr = append(cmd.Env, "TMPDIR="+b.work), os.Stderr
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", cmd, err)
	}
	return strings.TrimSpace(string(text)), nil
}

// A request is the input of scripts/main.py, and a reply its output.
type request struct {
	Job job `json:"job"`
	// Results is a file to check, at every Stride-th line.
	Results string `json:"results"`
	Stride  int    `json:"stride"`
	// Tolerance is a peer's, in its own units, and Limit the seconds that its fits may take.
	Tolerance float64 `json:"tolerance"`
	Limit     float64 `json:"limit"`
	// Name is a problem to generate in Folder, at Scale.
	Name   string  `json:"name"`
	Folder string  `json:"folder"`
	Scale  float64 `json:"scale"`
}

type reply struct {
	Seconds, Lambdas, Curve []float64
	Gap                     float64
	Nonzeros                int64
	Note                    string
	Versions                map[string]string
	// Stopped says that a peer went over its limit.
	Stopped bool
}

func (b *bench) ask(verb string, q request) (reply, error) { return b.askWith(debianPython, verb, q) }

func (b *bench) askWith(python, verb string, q request) (r reply, err error) {
	text, err := json.Marshal(q)
	if err != nil {
		return r, err
	}
	cmd := exec.CommandContext(b.ctx, python, "-B", filepath.Join(b.scripts, "main.py"), verb)
	cmd.Stdin = bytes.NewReader(text)
	out, err := b.output(cmd)
	if err != nil {
		return r, err
	}
	return r, json.Unmarshal([]byte(out), &r)
}

func (b *bench) dataFile(name string) string    { return filepath.Join(b.data, name) }
func (b *bench) scratchFile(name string) string { return filepath.Join(b.scratch, name) }

// scaled shrinks a size by -scale, but not below least.
func (b *bench) scaled(size, least int) int {
	return max(least, int(math.Round(float64(size)*b.scale)))
}

// binding returns the folder of the package for a language.
func (b *bench) binding(language string) string {
	return filepath.Join(b.scripts, "..", "..", "..", "..", "bindings", language)
}
