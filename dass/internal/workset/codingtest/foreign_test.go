package codingtest

import (
	"math/rand/v2"
	"testing"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/kernel/columntest"
)

// eighths is a Coding that dass knows nothing of: values in signed bytes, in steps of 1/8.
// It has only the released methods, as a program's own Coding would.
type eighths struct {
	steps  []int8
	sparse bool // whether its View leaves out zeros
}

func (e *eighths) plain() (c kernel.Column) {
	c.Scale = 1
	for i, step := range e.steps {
		if e.sparse && step == 0 {
			continue
		}
		if e.sparse {
			c.Index = append(c.Index, uint32(i))
		}
		c.F32 = append(c.F32, float32(step)/8)
	}
	return c
}

func (e *eighths) Len() int                     { return len(e.plain().F32) }
func (e *eighths) Dense() bool                  { return !e.sparse }
func (e *eighths) Bytes() int64                 { return int64(len(e.steps)) }
func (e *eighths) Cost() float64                { return float64(len(e.steps)) }
func (e *eighths) View(use func(kernel.Column)) { use(e.plain()) }

func (e *eighths) Dot(x []float64) (sum float64) {
	for i, step := range e.steps {
		sum += float64(step) / 8 * x[i]
	}
	return sum
}

func (e *eighths) AddTo(x []float64, a float64) {
	for i, step := range e.steps {
		x[i] += a * float64(step) / 8
	}
}

func (e *eighths) Sums(weights []float64) (sum, squares float64) {
	plain := e.plain()
	return plain.Sums(weights)
}

// encodedEighths can also be written as they are.
type encodedEighths struct{ eighths }

var eighthsCodec = &kernel.Codec{
	Dense: true,
	Decode: func(data []byte, _ int) kernel.Column {
		return kernel.Column{Scale: 1, Coding: &encodedEighths{eighths{steps: kernel.View[int8](data)}}}
	},
	Cost: func(values int) float64 { return float64(values) },
}

func (e *encodedEighths) Codec() *kernel.Codec               { return eighthsCodec }
func (e *encodedEighths) Encode(write func(parts ...[]byte)) { write(kernel.Bytes(e.steps)) }

func TestCodingsFromElsewhereAreStreamedAndSolved(t *testing.T) {
	for name, coding := range map[string]func([]int8) kernel.Coding{
		"dense":   func(steps []int8) kernel.Coding { return &eighths{steps: steps} },
		"sparse":  func(steps []int8) kernel.Coding { return &eighths{steps: steps, sparse: true} },
		"encoded": func(steps []int8) kernel.Coding { return &encodedEighths{eighths{steps: steps}} },
	} {
		kind := columntest.Kind{
			Draw: func(rng *rand.Rand) float64 { return float64(rng.IntN(2)*(rng.IntN(256)-128)) / 8 },
			Make: func(_ *testing.T, values []float64) kernel.Column {
				steps := make([]int8, len(values))
				for i, v := range values {
					steps[i] = int8(8 * v)
				}
				return kernel.Column{Scale: 1, Coding: coding(steps)}
			},
		}
		t.Run(name, func(t *testing.T) {
			columntest.Check(t, kind)
			Check(t, kind)
		})
	}
}
