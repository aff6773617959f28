package dass

// A Curve is the outcome of cross-validation, computed as cv.glmnet does.
type Curve struct {
	Lambdas []float64 `json:"lambdas"`
	// MeanLoss is the Measure at each λ, as a weighted mean of the FoldLosses.
	Measure    string      `json:"measure,omitempty"`
	MeanLoss   []float64   `json:"mean_loss"`
	StdError   []float64   `json:"std_error"`
	FoldLosses [][]float64 `json:"fold_losses,omitempty"`
	// LambdaMin has the best MeanLoss, which for auc and c-index is the highest. Lambda1SE is
	// the largest λ within one standard error of that.
	LambdaMin float64 `json:"lambda_min"`
	Lambda1SE float64 `json:"lambda_1se"`
	Folds     int     `json:"folds"`
	// Uncertified counts the solves that did not reach the tolerance.
	Uncertified int `json:"uncertified"`
}

// A FoldScore is how one fold's rows are predicted by the path on all the others.
type FoldScore struct {
	// Fold is its number, from 1.
	Fold    int    `json:"fold"`
	Measure string `json:"measure"`
	// Weight is that of its Losses in the curve. It has one for each λ so far, or none if the
	// Weight is 0.
	Weight float64   `json:"weight"`
	Losses []float64 `json:"losses"`
	// Done reports that no more are to come.
	Done bool `json:"done"`
	// Uncertified counts the solves that did not reach the tolerance.
	Uncertified int   `json:"uncertified"`
	Sweeps      int   `json:"sweeps"`
	BytesRead   int64 `json:"bytes_read"`
}
