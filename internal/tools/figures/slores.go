package main

import (
	"fmt"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// slores is the Slores paper's Figures 1 and 2: one-shot rules for logistic
// regression with an intercept, at 86 values of λ from 0.95 λmax to 0.1 λmax.
func slores(l *lab) ([][]panel, error) {
	var row []panel
	for _, load := range []func() (dataset, error){l.leukemia, l.words} {
		d, err := load()
		if err != nil {
			return nil, err
		}
		// With 91 points the grid falls on hundredths, and the sixth is 0.95.
		opt := dass.Options{Ratio: 0.1, Grid: 91, Linear: true, Model: dass.Model{Loss: solve.Logistic, Intercept: true}}
		solutions, _, err := l.timed(dass.Path, d, opt)
		if err != nil {
			return nil, err
		}
		info := d.store.Info()
		p := panel{title: fmt.Sprintf("%s, %d × %d", d.name, info.Rows, info.Features), unit: "zero weights rejected, %", percent: true}
		for _, rule := range []rules.Rule{rules.Slores, rules.GapSafe, rules.Strong} {
			c := curve{rule: rule}
			for i, r := range solutions[5:] {
				ratio := float64(95-i) / 100
				percent, _, err := l.screened(d, dass.Options{Ratio: ratio, Model: opt.Model, Rule: rule})
				if err != nil {
					return nil, err
				}
				c.add(ratio, d.zerosRejected(d.features()*(1-percent/100), r))
			}
			p.curves = append(p.curves, c)
		}
		p.print(0.1, 0.3, 0.5, 0.6, 0.7, 0.9)
		row = append(row, p)
	}
	return [][]panel{row}, nil
}
