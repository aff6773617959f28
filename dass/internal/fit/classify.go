package fit

import (
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
)

// NearestClass returns the class whose features leave the least residual, among those that
// have any weight, or −1. Feature j is of the class labels[j].
func NearestClass(f *Fit, labels []int) (class int, residual float64, err error) {
	class, residual = nearestClass(f.loop.problem, f.Target.Data().TotalWeight(), labels)
	return class, residual, f.loop.set.Err()
}

func nearestClass(p *solve.Problem, total float64, labels []int) (best int, least float64) {
	members := map[int][]*solve.Feature{}
	for feature := range p.Nonzeros {
		members[labels[feature.Number]] = append(members[labels[feature.Number]], feature)
	}
	var rest []float64
	residual := func(features []*solve.Feature) float64 {
		rest = append(rest[:0], p.Y...)
		for _, feature := range features {
			feature.AddTo(rest, -feature.Coef[0])
		}
		_, norm := kernel.Moments(nil, rest, p.Weights, total, p.Intercept)
		return norm
	}
	if len(members) == 0 {
		return -1, residual(nil)
	}
	least = math.Inf(1)
	for class, features := range members {
		if norm := residual(features); norm < least || norm == least && class < best {
			best, least = class, norm
		}
	}
	return best, least
}
