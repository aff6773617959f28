package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
)

// oneShot is Xiang et al.'s Figures 8 and 9: rejection and speed-up when a rule
// knows only λmax.
func oneShot(l *lab) ([][]panel, error) {
	random, err := l.randSet()
	if err != nil {
		return nil, err
	}
	fashion, err := l.fashion("5,000 fashion images", 500)
	if err != nil {
		return nil, err
	}
	panels := make([][]panel, 4)
	timedTargets := map[string]int{"fista": 3, "feature-sign": 6, "cd": 6}
	for _, d := range []dataset{random, fashion} {
		p, err := l.rejections(d)
		if err != nil {
			return nil, err
		}
		panels[0] = append(panels[0], p)
		for i, solver := range []string{"fista", "feature-sign", "cd"} {
			if p, err = l.speedUps(d.first(timedTargets[solver]), solver); err != nil {
				return nil, err
			}
			panels[i+1] = append(panels[i+1], p)
		}
	}
	return panels, nil
}

func (l *lab) rejections(d dataset) (p panel, err error) {
	p = panel{title: d.name, unit: "features rejected, %", percent: true}
	var lambdaMax float64
	for _, rule := range []rules.Rule{rules.Sphere, rules.ST3, rules.Dome, rules.THT, rules.IRDT, rules.DPP, rules.EDPP, rules.Strong} {
		c := curve{rule: rule}
		for step := 1; step < 10; step++ {
			ratio, percent := float64(step)/10, 0.0
			if percent, lambdaMax, err = l.screened(d, dass.Options{Ratio: ratio, Rule: rule}); err != nil {
				return p, err
			}
			c.add(ratio, percent)
		}
		p.curves = append(p.curves, c)
	}
	p.print(0.3, 0.5, 0.7, 0.9)
	fmt.Printf("  mean λmax of %d targets: %.3f\n", len(d.targets), lambdaMax)
	return p, nil
}

// speedUps times each rule next to the unscreened solve at the same λ. It takes
// the better of two rounds, because the first pays for growing the heap.
func (l *lab) speedUps(d dataset, solver string) (panel, error) {
	p := panel{title: d.name + ", " + solver, unit: "speed-up", logarithmic: true}
	p.curves = []curve{{rule: rules.Sphere}, {rule: rules.Dome}, {rule: rules.THT}, {rule: rules.EDPP}}
	ratios, unscreened := []float64{0.3, 0.5, 0.7, 0.9}, ""
	for _, ratio := range ratios {
		opt := dass.Options{Ratio: ratio, Solver: dass.Solvers()[solver], Schedule: dass.Geometric, Steps: 1}
		best := map[rules.Rule]float64{}
		for _, c := range slices.Repeat(append([]curve{{rule: rules.None}}, p.curves...), 2) {
			opt.Rule = c.rule
			_, seconds, err := l.timed(dass.SolveAll, d, opt)
			if err != nil {
				return p, err
			}
			best[c.rule] = min(seconds, cmp.Or(best[c.rule], seconds))
		}
		for i, c := range p.curves {
			p.curves[i].add(ratio, best[rules.None]/best[c.rule])
		}
		unscreened += fmt.Sprintf(" %.0f", 1000*best[rules.None]/float64(len(d.targets)))
	}
	p.print(ratios...)
	fmt.Printf("  unscreened, ms a target:%s\n", unscreened)
	return p, nil
}
