package stream

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/dass-lasso/dass/colstore"
)

func errorOf[T any](_ T, err error) error { return err }

func TestBadArgumentsAreErrors(t *testing.T) {
	store, x := newStore(t, colstore.Shape{IndexMemory: 4 << 20}, 1)
	ctx := t.Context()
	s, err := New(ctx, store, Options{RowIndex: true})
	must(t, err)
	defer s.Close()
	r := s.Join()
	a, err := s.NewArray(ctx)
	must(t, err)
	products := func(v colstore.Column, out ...*Array) error {
		return errorOf(r.Products(ctx, []colstore.Column{v}, out))
	}
	good := colstore.Column{Index: []uint32{1}, Scale: 1}
	for mistake, err := range map[string]error{
		"no store":            errorOf(New(ctx, nil, Options{})),
		"a negative feature":  errorOf(r.Gather(ctx, []int{-1}, 1)),
		"a feature too many":  errorOf(r.Gather(ctx, []int{0, features}, 1)),
		"too few arrays":      products(good),
		"a nil array":         products(good, nil),
		"an empty array":      products(good, new(Array)),
		"a row too many":      products(colstore.Column{Index: []uint32{rows}}, a),
		"a repeated row":      products(colstore.Column{Index: []uint32{1, 1}}, a),
		"values without rows": products(colstore.Column{Index: []uint32{1}, F64: []float64{1, 2}}, a),
		"a long vector":       products(colstore.Column{F64: make([]float64, rows+1)}, a),
		"a short vector":      products(colstore.Column{F64: make([]float64, rows-1)}, a),
		"no function":         r.Map(ctx, []*Array{a}, nil),
		"a read past the end": errorOf(a.Read(features-1, 2, nil)),
	} {
		if err == nil {
			t.Errorf("took %s", mistake)
		}
	}
	must(t, checkProducts(ctx, s, r, x, 1, 1, rows))
}

func TestASweepReportsADamagedIndex(t *testing.T) {
	store, x := newStore(t, colstore.Shape{IndexMemory: 4 << 20}, 1)
	path := filepath.Join(store.Path(), "part1-rows.index")
	data, err := os.ReadFile(path)
	must(t, err)
	data[len(data)-1] ^= 1
	must(t, os.WriteFile(path, data, 0o666))
	s, err := New(t.Context(), store, Options{RowIndex: true})
	must(t, err)
	defer s.Close()
	if err := checkProducts(t.Context(), s, s.Join(), x, 1, 1, 20); !errors.Is(err, colstore.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}
