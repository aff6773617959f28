package dass_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/solve"
)

// A reference is a slow, plain statement of every model, which shares no code
// with the product. Its variables are v[j] = sd·factor·w[j], the intercept last.
type reference struct {
	m         dass.Model
	lambda    float64
	x, y      [][]float64 // x is centred, if there is an intercept, and scaled
	unit      []float64   // w = unit·v
	mean      []float64
	factor    []float64
	weights   []float64
	members   [][]int
	tau       float64
	groupSize []float64
	times     []float64
}

func newReference(in instance, m dass.Model, lambda float64) *reference {
	n, p := len(in.x[0]), len(in.x)
	if !m.Ridge {
		m.L1Ratio = cmp.Or(m.L1Ratio, 1)
	}
	r := &reference{m: m, lambda: lambda, weights: slices.Repeat([]float64{1}, n), factor: slices.Repeat([]float64{1}, p), tau: 1}
	copy(r.weights, m.Weights)
	copy(r.factor, m.PenaltyFactors)
	r.setTarget(in.target, n)
	r.setGroups(p)
	for j, column := range in.x {
		var total, mean, variance float64
		for i, v := range column {
			total, mean = total+r.weights[i], mean+r.weights[i]*v
		}
		mean /= total
		for i, v := range column {
			variance += r.weights[i] * (v - mean) * (v - mean) / total
		}
		unit := 1 / cmp.Or(r.factor[j], 1)
		if m.Standardize {
			unit /= math.Sqrt(variance)
		}
		if m.Standardize && variance < 1e-20 || slices.Contains(in.target.Exclude, j) {
			unit = 0
		}
		if !m.Intercept {
			mean = 0
		}
		scaled := make([]float64, n)
		for i, v := range column {
			scaled[i] = (v - mean) * unit
		}
		r.x, r.unit, r.mean = append(r.x, scaled), append(r.unit, unit), append(r.mean, mean)
	}
	r.x = append(r.x, make([]float64, n))
	if m.Intercept {
		r.x[p] = slices.Repeat([]float64{1}, n)
	}
	return r
}

func (r *reference) setTarget(t dass.Target, n int) {
	r.y, r.times = slices.Collect(slices.Chunk(t.Values, n)), t.Times
	classes := slices.Compact(slices.Sorted(slices.Values(t.Labels)))
	if r.m.Loss == solve.Logistic {
		classes = classes[1:]
	}
	for _, class := range classes {
		y := make([]float64, n)
		for i, label := range t.Labels {
			if label == class {
				y[i] = 1
			}
		}
		r.y = append(r.y, y)
	}
}

func (r *reference) setGroups(p int) {
	r.members = make([][]int, p)
	for j := range p {
		g := j
		if r.m.Groups != nil {
			g, r.tau = r.m.Groups[j], r.m.Tau
		}
		r.members[g] = append(r.members[g], j)
	}
	for g, members := range r.members {
		r.groupSize = append(r.groupSize, math.Sqrt(float64(len(members))))
		if g < len(r.m.GroupWeights) {
			r.groupSize[g] = r.m.GroupWeights[g]
		}
		for _, j := range members {
			if r.groupSize[g] == 0 && r.tau == 0 {
				r.factor[j] = 0
			}
		}
		r.members[g] = slices.DeleteFunc(members, func(j int) bool { return r.factor[j] == 0 })
	}
}

func (r *reference) zeros() [][]float64 {
	v := make([][]float64, len(r.x))
	for j := range v {
		v[j] = make([]float64, len(r.y))
	}
	return v
}

// smooth returns the loss with the ridge, and its gradient.
func (r *reference) smooth(v [][]float64) (value float64, gradient [][]float64) {
	z := make([][]float64, len(r.weights))
	for i := range z {
		z[i] = make([]float64, len(r.y))
		for k := range z[i] {
			for j, x := range r.x {
				z[i][k] += x[i] * v[j][k]
			}
			if r.m.Offset != nil {
				z[i][k] += r.m.Offset[i]
			}
		}
	}
	gradient = r.zeros()
	push := func(i, k int, slope float64) {
		for j, x := range r.x {
			gradient[j][k] += slope * x[i]
		}
	}
	if r.m.Loss == solve.Cox {
		value = r.partialLikelihood(z, push)
	} else {
		value = r.sumOfRows(z, push)
	}
	for j, factor := range r.factor {
		for k := 0; factor > 0 && k < len(r.y); k++ {
			ridge := r.lambda * (1 - r.m.L1Ratio) / factor
			value, gradient[j][k] = value+ridge*v[j][k]*v[j][k]/2, gradient[j][k]+ridge*v[j][k]
		}
	}
	return value, gradient
}

func (r *reference) sumOfRows(z [][]float64, push func(i, k int, slope float64)) (value float64) {
	for i, weight := range r.weights {
		partition := 0.0
		for _, score := range z[i] {
			partition += math.Exp(score)
		}
		if r.m.Loss == solve.Logistic {
			partition++
		}
		for k, score := range z[i] {
			switch y := r.y[k][i]; r.m.Loss {
			case solve.Logistic, solve.Multinomial:
				value += weight * (math.Log(partition)/float64(len(r.y)) - y*score)
				push(i, k, weight*(math.Exp(score)/partition-y))
			case solve.Poisson:
				value += weight * (math.Exp(score) - y*score + y*math.Log(max(y, 1e-300)) - y)
				push(i, k, weight*(math.Exp(score)-y))
			case solve.Huber:
				e := math.Abs(score - y)
				within := min(e, r.m.Delta)
				value += weight * (within*within/2 + r.m.Delta*(e-within))
				push(i, k, weight*math.Copysign(within, score-y))
			default:
				value += weight * (score - y) * (score - y) / 2
				push(i, k, weight*(score-y))
			}
		}
	}
	return value
}

func (r *reference) partialLikelihood(z [][]float64, push func(i, k int, slope float64)) (value float64) {
	slopes := make([]float64, len(z))
	for i, weight := range r.weights {
		var risk, tied float64
		if weight *= r.y[0][i]; weight == 0 {
			continue
		}
		for j, time := range r.times {
			if time >= r.times[i] {
				risk += r.weights[j] * math.Exp(z[j][0])
			}
			if time == r.times[i] {
				tied += r.weights[j] * r.y[0][j]
			}
		}
		value += weight * (math.Log(risk/tied) - z[i][0])
		slopes[i] -= weight
		for j, time := range r.times {
			if time >= r.times[i] {
				slopes[j] += weight * r.weights[j] * math.Exp(z[j][0]) / risk
			}
		}
	}
	for i, slope := range slopes {
		push(i, 0, slope)
	}
	return value
}

func length(v [][]float64, features ...int) (norm float64) {
	for _, j := range features {
		for _, w := range v[j] {
			norm += w * w
		}
	}
	return math.Sqrt(norm)
}

// eachNorm visits the terms of the penalty, inner ones first.
func (r *reference) eachNorm(visit func(weight float64, features ...int)) {
	for g, members := range r.members {
		for _, j := range members {
			visit(r.lambda*r.m.L1Ratio*r.tau, j)
		}
		visit(r.lambda*r.m.L1Ratio*(1-r.tau)*r.groupSize[g], members...)
	}
}

func (r *reference) objective(v [][]float64) float64 {
	value, _ := r.smooth(v)
	if r.m.Ungrouped {
		r.eachNorm(func(weight float64, features ...int) {
			for _, j := range features {
				for _, w := range v[j] {
					value += weight * math.Abs(w)
				}
			}
		})
		return value
	}
	r.eachNorm(func(weight float64, features ...int) { value += weight * length(v, features...) })
	return value
}

// step returns the proximal gradient step from v.
func (r *reference) step(v, gradient [][]float64, size float64) [][]float64 {
	next := r.zeros()
	for j := range v {
		for k := range v[j] {
			next[j][k] = v[j][k] - size*gradient[j][k]
			if r.m.NonNeg && j < len(r.factor) {
				next[j][k] = max(next[j][k], 0)
			}
			if r.limited(j, next[j][k]) == 0 {
				next[j][k] = 0
			}
		}
	}
	r.eachNorm(func(weight float64, features ...int) {
		keep := max(0, 1-size*weight/max(length(next, features...), 1e-300))
		for i := 0; r.m.Lower != nil && r.m.Groups == nil && len(features) == 1 && weight > 0 && keep > 0 && i < 100; i++ {
			var norm float64 // of what the limits leave, by which the share to keep is found anew
			for _, w := range next[features[0]] {
				norm = math.Hypot(norm, r.limited(features[0], keep*w))
			}
			if len(r.y) > 1 {
				keep = norm / (norm + size*weight)
			}
		}
		for _, j := range features {
			for k, w := range next[j] {
				if r.m.Ungrouped {
					keep = max(0, 1-size*weight/max(math.Abs(w), 1e-300))
				}
				next[j][k] *= keep
			}
		}
	})
	for j := range next {
		for k, w := range next[j] {
			next[j][k] = r.limited(j, w)
		}
	}
	return next
}

// limited returns the nearest value of a variable within its limits.
func (r *reference) limited(j int, v float64) float64 {
	if r.m.Lower == nil || j == len(r.factor) || r.unit[j] == 0 {
		return v
	}
	return min(max(v, r.m.Lower[j]/r.unit[j]), r.m.Upper[j]/r.unit[j])
}

// minimise is accelerated proximal gradient descent from v.
func (r *reference) minimise(v [][]float64, iterations int) float64 {
	ahead, size, best, run := v, 1.0, r.objective(v), 0.0
	for range iterations {
		value, gradient := r.smooth(ahead)
		next := r.step(ahead, gradient, size)
		bound := value + 1e-13*math.Abs(value)
		for j := range v {
			for k := range v[j] {
				d := next[j][k] - ahead[j][k]
				bound += d * (gradient[j][k] + d/size/2)
			}
		}
		if reached, _ := r.smooth(next); !(reached <= bound) || math.IsInf(reached, -1) {
			size /= 2
			continue
		}
		objective := r.objective(next)
		run++
		if objective > best {
			run = 0
		}
		best, ahead = min(best, objective), r.zeros()
		for j := range v {
			for k := range v[j] {
				ahead[j][k] = next[j][k] + run/(run+3)*(next[j][k]-v[j][k])
			}
		}
		v, size = next, size*1.02
	}
	return best
}

func (r *reference) variables(t testing.TB, result dass.Result) [][]float64 {
	v := r.zeros()
	copy(v[len(v)-1], result.Intercept)
	for _, c := range result.Coefficients {
		for k, w := range c.Values {
			if r.unit[c.Feature] == 0 || r.m.NonNeg && w < 0 {
				t.Fatalf("feature %d must not have the weight %v", c.Feature, w)
			}
			v[c.Feature][k] = w / r.unit[c.Feature]
			v[len(v)-1][k] += w * r.mean[c.Feature]
		}
	}
	return v
}

// checkOptimal checks that a result's objective is that of its coefficients, and
// that the reference, going on from them, cannot beat its certificate.
func checkOptimal(t testing.TB, in instance, m dass.Model, result dass.Result) {
	t.Helper()
	r := newReference(in, m, result.Lambda)
	v := r.variables(t, result)
	own := r.objective(v)
	if math.Abs(own-result.Objective) > 1e-9*own+1e-12 {
		t.Fatalf("the objective is %.12g, and was reported as %.12g", own, result.Objective)
	}
	if best := r.minimise(v, 60); own-best > result.Gap+1e-10*own+1e-12 {
		t.Fatalf("the objective %.12g can be lowered by %.3g, and the gap is %.3g", own, own-best, result.Gap)
	}
}

// lassoGap is the textbook duality gap of the plain lasso, with λmax.
func lassoGap(in instance, r dass.Result) (gap, lambdaMax float64) {
	y := in.target.Values
	residual, norm, largest := slices.Clone(y), 0.0, r.Lambda
	for _, c := range r.Coefficients {
		norm += math.Abs(c.Values[0])
		for i, v := range in.x[c.Feature] {
			residual[i] -= c.Values[0] * v
		}
	}
	for j, x := range in.x {
		if !slices.Contains(in.target.Exclude, j) {
			largest, lambdaMax = max(largest, math.Abs(dot(x, residual))), max(lambdaMax, math.Abs(dot(x, y)))
		}
	}
	s := 1.0
	if largest > 0 {
		s = r.Lambda / largest
	}
	return dot(residual, residual)*(1+s*s)/2 + r.Lambda*norm - s*dot(residual, y), lambdaMax
}

func dot(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// checkLasso checks a result of the plain lasso against the textbook gap.
func checkLasso(t testing.TB, in instance, r dass.Result) {
	t.Helper()
	gap, lambdaMax := lassoGap(in, r)
	null := dot(in.target.Values, in.target.Values) / 2
	if !(math.Abs(gap-r.Gap) <= 1e-11*null) || r.Status == dass.Converged && r.Gap > r.Model.Tolerance*null {
		t.Fatalf("the gap is %g, and was reported as %g (%s), with %g at w = 0", gap, r.Gap, r.Status, null)
	}
	if !(math.Abs(lambdaMax-r.LambdaMax) <= 1e-12*lambdaMax) {
		t.Fatalf("λmax is %v, and was reported as %v", lambdaMax, r.LambdaMax)
	}
}
