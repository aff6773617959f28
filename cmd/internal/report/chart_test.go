package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
)

func firstDetail(t *testing.T, points int, at func(i int) dass.Result) *detail {
	t.Helper()
	s, err := summarise(t.Context(), generate(points, at))
	if err != nil {
		t.Fatal(err)
	}
	details := s.pick()
	if err := trace(t.Context(), generate(points, at), details); err != nil {
		t.Fatal(err)
	}
	return details[0]
}

func TestPathsFallFromLeftToRight(t *testing.T) {
	c := firstDetail(t, 3, func(i int) dass.Result { return solved(0, math.Pow10(-i), float64(i)*0.5) }).pathChart()
	if want := "M0 1000L500 519L1000 38"; len(c.Shapes) != 1 || c.Shapes[0].Path != want {
		t.Errorf("got %v, want the line %s", c.Shapes, want)
	}
	if want := (mark{3.8, "f1", "c0"}); len(c.Names) != 1 || c.Names[0] != want {
		t.Errorf("got names %v, want %v at the line's end", c.Names, want)
	}
}

func TestThinningKeepsEndsAndPeaks(t *testing.T) {
	const points, peak = 5000, 1234
	d := firstDetail(t, points, func(i int) dass.Result {
		r := solved(0, float64(points-i), float64(i+1))
		if i == peak {
			stall(&r)
			r.Steps[0].Survivors = 999
		}
		return r
	})
	if v := d.paths[0].values; len(v) != mostPoints || v[0] != 1 || v[len(v)-1] != points {
		t.Errorf("the path is %v", v)
	}
	if slices.Max(d.survivorsAt.values) != 999 || slices.Max(d.gaps.values) != 0.02 || !slices.Equal(d.troubles.lambdas, []float64{points - peak}) {
		t.Errorf("the peak was lost: %v, %v, %v", d.survivorsAt.values, d.gaps.values, d.troubles)
	}
	if got := slices.Max(d.sweepsAt.values); got != 2*points {
		t.Errorf("the sweeps add up to %v, want %d", got, 2*points)
	}
}

func TestHistogramsCountEveryValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		m := &measure{write: number, log: trial%3 == 0}
		values, spread := make([]float64, 1+random.IntN(200)), 4*random.Float64()*random.Float64()
		for i := range values {
			values[i] = math.Exp(spread*random.NormFloat64()) * math.Pow10(trial%7-3)
			if trial%2 == 0 {
				values[i] = math.Floor(values[i])
			}
			m.add(values[i])
		}
		slices.Sort(values)
		if got, want := m.quantile(0.5), values[(len(values)-1)/2]; got > want*nudge || got < 0.99*want {
			t.Errorf("trial %d: the median is %v, want %v", trial, got, want)
		}
		total, bars := 0, m.chart(1e-6).Shapes
		for _, bar := range bars {
			var from, top, to int
			count, _ := strconv.Atoi(strings.Fields(bar.Title)[0])
			if _, err := fmt.Sscanf(bar.Path, "M%d 1000V%dH%d", &from, &top, &to); err != nil || from >= to || top >= 1000 {
				t.Errorf("trial %d: the bar %s cannot be seen (%v)", trial, bar.Path, err)
			}
			total += count
		}
		if total != len(values) || len(bars) > 40 {
			t.Errorf("trial %d: %d bars hold %d of %d values", trial, len(bars), total, len(values))
		}
	}
}

func TestNamesDoNotOverlap(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var c chart
		centre, spread := 100*random.Float64(), 100*random.Float64()
		for range namedPaths {
			c.Names = append(c.Names, mark{At: min(max(centre+spread*random.NormFloat64(), 0), 100)})
		}
		c.spreadNames()
		for i, name := range c.Names {
			if name.At < 0 || name.At > 100 || i > 0 && name.At-c.Names[i-1].At < nameHeight-0.11 {
				t.Fatalf("the names lie at %v", c.Names)
			}
		}
	}
}

func TestOnlyCrowdedTicksAreSpare(t *testing.T) {
	for high, want := range map[float64]int{87: 0, 87_000: 3} {
		c := newChart("", "", "", lambdaScale([]float64{high, high / 100}), scale{})
		spare := slices.DeleteFunc(c.XTicks, func(m mark) bool { return m.Class != "spare" })
		if len(spare) != want {
			t.Errorf("from λ = %v the spare ticks are %v, want %d", high, spare, want)
		}
	}
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 0.30000000000000004: "0.3", -1.234e-7: "−1.23e−7", 1e-15: "1e−15", 999.7: "1,000", 299000: "299,000", 2.5e12: "2.5e12"} {
		if got := number(v); got != want {
			t.Errorf("number(%v) = %q, want %q", v, got, want)
		}
	}
}
