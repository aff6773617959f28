package main

import (
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
)

// schedules is Xiang et al.'s Figure 12, THT's survivors on the way to 0.1 λmax,
// and the point at 0.1 of its Figure 10.
func schedules(l *lab) ([][]panel, error) {
	d, err := l.passages()
	if err != nil {
		return nil, err
	}
	var row []panel
	for _, s := range []struct {
		title string
		opt   dass.Options
	}{
		{"30 geometric steps", dass.Options{Ratio: 0.1, Rule: rules.THT, Schedule: dass.Geometric, Steps: 30}},
		{"DASS, R = 0.3", dass.Options{Ratio: 0.1, Rule: rules.THT, Schedule: dass.DASS, Radius: 0.3}},
	} {
		results, seconds, err := l.timed(dass.SolveAll, d, s.opt)
		if err != nil {
			return nil, err
		}
		p := panel{title: "passages (NYT-shaped), " + s.title, unit: "survivors", logarithmic: true}
		var steps, most, sweeps []int
		for _, r := range results {
			c, peak := curve{}, 0
			for _, step := range r.Steps {
				c.add(step.Lambda/r.LambdaMax, float64(step.Survivors))
				peak = max(peak, step.Survivors)
			}
			p.curves = append(p.curves, c)
			steps, most, sweeps = append(steps, len(r.Steps)), append(most, peak), append(sweeps, r.Sweeps)
		}
		fmt.Printf("%s: %.1f s\n  most survivors %v\n  steps %v\n  sweeps %v\n", p.title, seconds, most, steps, sweeps)
		row = append(row, p)
	}
	return [][]panel{row}, l.dassOnFashion()
}

func (l *lab) dassOnFashion() error {
	d, err := l.fashion("5,000 fashion images", 500)
	if err != nil {
		return err
	}
	results, _, err := l.timed(dass.SolveAll, d, dass.Options{Ratio: 0.1, Rule: rules.THT, Schedule: dass.DASS, Radius: 0.2})
	if err != nil {
		return err
	}
	var overSteps, atEnd float64
	var steps []int
	share := 100 / float64(len(results))
	for _, r := range results {
		for _, step := range r.Steps {
			overSteps += share * (1 - float64(step.Survivors)/d.features()) / float64(len(r.Steps))
		}
		atEnd, steps = atEnd+share*(1-survivors(r)/d.features()), append(steps, len(r.Steps))
	}
	fmt.Printf("%s, DASS, R = 0.2: rejects %.1f%% at 0.1 and %.1f%% over all steps, in %d to %d steps\n",
		d.name, atEnd, overSteps, slices.Min(steps), slices.Max(steps))
	return nil
}
