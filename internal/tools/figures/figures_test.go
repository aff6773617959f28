package main

import (
	"bytes"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
)

func TestUnknownFigureIsRefused(t *testing.T) {
	if err := run(t.TempDir(), []string{"dp"}); err == nil || !strings.Contains(err.Error(), "dpp") {
		t.Errorf("got %v, want the list of figures", err)
	}
}

func TestSmallPathIsMeasuredAndDrawn(t *testing.T) {
	t.Setenv("DASS_DATA", t.TempDir())
	l, err := newLab(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer l.close()
	rng := rand.New(rand.NewPCG(1, 0))
	fill := func(_ int, v []float64) {
		for i := range v {
			v[i] = rng.NormFloat64()
		}
	}
	d := dataset{name: "small", targets: []dass.Target{{Values: make([]float64, 30)}}}
	fill(0, d.targets[0].Values)
	if d.store, err = l.build(d.name, dense(30, false), 300, fill); err != nil {
		t.Fatal(err)
	}
	p, err := l.alongPath(d, paperGrid("cd"), true, rules.DPP, rules.EDPP)
	if err != nil {
		t.Fatal(err)
	}
	if dpp, edpp := p.curves[0].at(0.1), p.curves[1].at(0.1); !(0 <= dpp && dpp < edpp && edpp <= 100) {
		t.Errorf("at 0.1, DPP rejects %v%% and EDPP %v%%", dpp, edpp)
	}
	path := filepath.Join(t.TempDir(), "small.png")
	if err := save(path, [][]panel{{p}}); err != nil {
		t.Fatal(err)
	}
	file, err := os.ReadFile(path)
	if err == nil {
		_, err = png.Decode(bytes.NewReader(file))
	}
	if err != nil {
		t.Error(err)
	}
}
