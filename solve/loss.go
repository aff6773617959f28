package solve

// A Loss measures the misfit of one row.
type Loss string

// The losses.
const (
	Squared     Loss = "squared"     // ½‖y − z‖²
	Logistic    Loss = "logistic"    // ln(1 + eᶻ) − yz, for y in {0, 1}
	Multinomial Loss = "multinomial" // ln Σ exp(z_k) − yᵀz, for one-hot y
	Poisson     Loss = "poisson"     // eᶻ − yz + y ln y − y, for y ≥ 0
	Cox         Loss = "cox"         // half the deviance of the partial likelihood, with Breslow's ties
	Huber       Loss = "huber"       // ½(y − z)² within δ of y, and δ|y − z| − ½δ² beyond
)

// Parameters has the numbers that some losses are defined by. Any other loss takes them as 0.
type Parameters struct {
	// Delta is the δ of Huber, in the units of the response.
	Delta float64 `json:"delta,omitempty"`
}
