package colstore

import (
	"math"
	"path/filepath"
	"testing"
)

func errorOf[T any](_ T, err error) error { return err }

func TestReadersRefuseBadArguments(t *testing.T) {
	for _, shape := range []Shape{sparseShape(3), {Layout: Layout{Rows: 3}, Dense: true}} {
		s := open(t, newStore(t, WriterOptions{}, shape, twoFeatures))
		c, err := s.NewReader().Chunk(0)
		must(t, err)
		r := s.NewReader()
		for _, bad := range []int{-1, 2, math.MaxInt} {
			for call, err := range map[string]error{
				"Chunk":      errorOf(r.Chunk(bad)),
				"ChunkAhead": errorOf(r.ChunkAhead(bad, 1)),
				"ChunkOf":    errorOf(r.Chunk(s.ChunkOf(bad))),
				"Column":     errorOf(c.Column(bad)),
				"Rows":       errorOf(c.Rows(bad, nil)),
				"Names":      errorOf(s.Names([]int{bad})),
			} {
				if err == nil {
					t.Errorf("%s took %d", call, bad)
				}
			}
		}
	}
	s := open(t, newStore(t, WriterOptions{}, sparseShape(3), twoFeatures))
	segments, err := s.RowIndex()
	must(t, err)
	r, g, sums := s.NewReader(), &segments[0], make([]float32, 2)
	for mistake, err := range map[string]error{
		"descending features": errorOf(s.Names([]int{1, 0})),
		"a negative row":      r.AddRow(g, -1, 1, sums),
		"a row too many":      r.AddRow(g, 3, 1, sums),
		"too few sums":        r.AddRow(g, 0, 1, make([]float32, 1)),
		"no segment":          r.AddRow(nil, 0, 1, sums),
		"an empty segment":    r.Hold(new(Segment)),
	} {
		if err == nil {
			t.Errorf("took %s", mistake)
		}
	}
}

func TestAWriterRefusesCallsOutOfOrder(t *testing.T) {
	refused := func(mistake string, err error) {
		if err == nil {
			t.Errorf("took %s", mistake)
		}
	}
	path := filepath.Join(t.TempDir(), "store")
	refused("an unknown mode", errorOf(Create(t.Context(), path, WriterOptions{Mode: Append + 1})))
	w, err := Create(t.Context(), path, WriterOptions{})
	must(t, err)
	refused("Add before Start", w.Add(nil, nil, 1))
	refused("Commit before Start", w.Commit())
	refused("an unknown weighting", w.Start(Shape{Layout: Layout{Rows: 3, Weighting: "sqrt"}}))
	must(t, w.Start(sparseShape(3)))
	refused("a second Start", w.Start(sparseShape(2)))
	refused("values without rows", w.Add(nil, []float64{1}, 1))
	refused("a row too many", w.Add([]uint32{3}, []float64{1}, 1))
	must(t, w.Add([]uint32{1}, []float64{1}, 1))
	must(t, w.Commit())
	for range 2 { // after Commit, and then after Close
		refused("a late Add", w.Add(nil, nil, 1))
		refused("a late name", w.AddName("late"))
		refused("a late Commit", w.Commit())
		w.Close()
	}
	if got, want := w.Info().ID, open(t, path).Info().ID; got != want {
		t.Errorf("the Writer gives the ID %s, and the store %s", got, want)
	}
}
