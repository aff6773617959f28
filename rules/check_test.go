package rules

import "testing"

// shortPlanes is a Dictionary whose features have one row.
type shortPlanes struct{}

func (shortPlanes) Deepest(Ball) (HalfSpace, error) { return HalfSpace{Normal: []float64{1}}, nil }
func (shortPlanes) Ranked(int) (float64, error)     { return 1, nil }

func TestAMalformedStepIsAnError(t *testing.T) {
	y, theta, short := []float64{1, 2}, []float64{0.1, 0.2}, HalfSpace{Normal: []float64{1}}
	for mistake, c := range map[string]struct {
		step  *Step
		rules []Rule
	}{
		"no step":         {nil, []Rule{Sphere, GapSafe, SIS}},
		"a short Theta":   {&Step{Y: y, Theta: theta[:1], Lambda: 1}, []Rule{Sphere, DPPFirm, EDPP}},
		"a short First":   {&Step{Y: y, Theta: theta, Lambda: 1, First: short}, []Rule{ST3, EDPP, Slores}},
		"a short Fitted":  {&Step{Y: y, Theta: theta, Lambda: 1, Fitted: short}, []Rule{Dome, IRDT}},
		"no Dictionary":   {&Step{Y: y, Theta: theta, Lambda: 1, Iterations: 1}, []Rule{Dome, THT, IRDT, SIS}},
		"a short feature": {&Step{Y: y, Theta: theta, Lambda: 1, Iterations: 1, Dictionary: shortPlanes{}}, []Rule{Dome, THT, IRDT}},
	} {
		for _, rule := range c.rules {
			if _, err := rule.Region(c.step); err == nil {
				t.Errorf("%s took %s", rule, mistake)
			}
		}
	}
}
