package loss

// A Point is some predictions z, and what follows from them.
type Point struct {
	// E is the Origin less z. An origin of y keeps the digits of a small misfit.
	E []float64
	// R is the residual, −∇F(z).
	R []float64
}

// Calculus is a loss F of the predictions z, summed over the rows of some Data. F is
// convex, and its infimum is 0. Goroutines may work on different rows at once.
type Calculus interface {
	// Origin returns what predictions are measured from, or nil for zero.
	Origin(d Data) []float64
	// NewPoint makes room for a Point. Its R may be its E.
	NewPoint(d Data) Point
	// Residual sets R from E, and returns F, or infinity if that would overflow.
	Residual(d Data, at Point) float64
	// Slack bounds the Fenchel–Young gap F(z) + F*(−t·r) + t·zᵀr for t in [0, 1), and equals
	// it if the conjugate has a closed form. The value is F(z) over all rows.
	Slack(d Data, at Point, value, t float64) float64
	// SlackBound is a bound on it that needs no pass over the rows.
	SlackBound(value, t float64) float64
	// Curvature returns ∂²F/∂z² for each row, in the k-th output. That is in *buf, or
	// in a slice of its own, or nil for ones.
	Curvature(d Data, at Point, k int, buf *[]float64) []float64
	// Along returns uᵀHu, uᵀHv and vᵀHv, for the Hessian H.
	Along(d Data, at Point, u, v []float64) [3]float64
	// Cost returns about how many nanoseconds Residual takes for one row and output.
	Cost() float64
}

// A Shifter is a Calculus that has a formula for its intercept.
type Shifter interface {
	// BestShift returns the number whose addition to all predictions lowers the loss most.
	BestShift(d Data, at Point) float64
}

// CoupledOutputs is a Calculus that compares a row's outputs with each other, so that
// adding the same to all of them changes nothing.
type CoupledOutputs interface {
	// Mixed returns ∂²F/∂z_k∂z_l for each row, in h, at the point with the residual r.
	Mixed(d Data, r []float64, k, l int, h []float64) []float64
}

// CoupledRows is a Calculus that compares rows with each other. Its Data must have all of
// them, on one goroutine, and its Curvature is a diagonal that is no less than the Hessian.
type CoupledRows interface {
	CouplesRows()
}
