package main

import (
	"fmt"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/rules"
)

// paperGrid is the DPP paper's: 100 even steps from λmax to 0.05 λmax.
func paperGrid(solver string) dass.Options {
	return dass.Options{Ratio: 0.05, Grid: 100, Linear: true, Solver: dass.Solvers()[solver]}
}

// dppFamily is the DPP paper's Figures 1 and 3, with their tables of times.
func dppFamily(l *lab) ([][]panel, error) {
	one, err := l.synthetic("Synthetic 1", 0)
	if err != nil {
		return nil, err
	}
	two, err := l.synthetic("Synthetic 2", 0.5)
	if err != nil {
		return nil, err
	}
	fashion, err := l.fashion("50,000 fashion images", 5000)
	if err != nil {
		return nil, err
	}
	var row []panel
	for _, d := range []dataset{one, two, fashion.first(1)} {
		p, err := l.alongPath(d, paperGrid("cd"), true, rules.DPP, rules.DPPRay, rules.DPPFirm, rules.EDPP, rules.Strong)
		if err != nil {
			return nil, err
		}
		row = append(row, p)
	}
	// The paper's speed-ups are for a solver without working sets.
	one.name += ", fista"
	_, err = l.alongPath(one, paperGrid("fista"), true, rules.EDPP, rules.Strong)
	return [][]panel{row}, err
}

// groupEDPP is the DPP paper's Figure 6, and the first row of its Table 5: the
// unscreened path is too slow to repeat for every size of group.
func groupEDPP(l *lab) ([][]panel, error) {
	d, err := l.wideGaussian()
	if err != nil {
		return nil, err
	}
	var row []panel
	for i, size := range []int{20, 10, 5} {
		opt := paperGrid("cd")
		opt.Groups = make([]int, d.store.Info().Features)
		for j := range opt.Groups {
			opt.Groups[j] = j / size
		}
		d.name = fmt.Sprintf("%d groups of %d", len(opt.Groups)/size, size)
		p, err := l.alongPath(d, opt, i == 0, rules.EDPP, rules.Strong)
		if err != nil {
			return nil, err
		}
		row = append(row, p)
	}
	return [][]panel{row}, nil
}

// alongPath follows one target's path under each rule. If speedUps, it also
// times the path unscreened, and with working sets in place of a rule.
func (l *lab) alongPath(d dataset, opt dass.Options, speedUps bool, compared ...rules.Rule) (p panel, err error) {
	p = panel{title: d.name, unit: "zero weights rejected, %", percent: true}
	fmt.Println(d.name)
	var baseline float64
	timing := func(seconds float64) string {
		if speedUps {
			return fmt.Sprintf("%6.2f s, speed-up %4.1f", seconds, baseline/seconds)
		}
		return fmt.Sprintf("%6.2f s", seconds)
	}
	if speedUps {
		opt.Rule = rules.None
		if _, baseline, err = l.timed(dass.Path, d, opt); err != nil {
			return p, err
		}
		opt.Rule = ""
		_, seconds, err := l.timed(dass.Path, d, opt)
		if err != nil {
			return p, err
		}
		fmt.Printf("  %-12s %6.2f s\n  %-12s %s\n", rules.None, baseline, "working sets", timing(seconds))
	}
	for _, opt.Rule = range compared {
		results, seconds, err := l.timed(dass.Path, d, opt)
		if err != nil {
			return p, err
		}
		c, mean, below := curve{rule: opt.Rule}, 0.0, results[1:] // nothing is screened at λmax
		for _, r := range below {
			percent := d.zerosRejected(survivors(r), r)
			c.add(r.Lambda/r.LambdaMax, percent)
			mean += percent / float64(len(below))
		}
		p.curves = append(p.curves, c)
		fmt.Printf("  %-12s %s; zero weights rejected: mean %.2f%%, at the end %.1f%%\n", opt.Rule, timing(seconds), mean, c.at(opt.Ratio))
	}
	return p, nil
}
