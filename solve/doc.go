// Package solve is the in-core half of dass: losses, penalties, duality gaps
// and solvers, for features that are in memory. It does no I/O.
//
// Every model minimises, over coefficients W with a row w_j for each feature,
//
//	Σ_i ω_i·loss(y_i, (BW)_i + c + offset_i) + λα·Σ_g Ω_g(W) + ½λ(1−α)·Σ_j ρ_j‖w_j‖²
//	Ω_g(W) = τ·Σ_{j∈g} ‖w_j‖ + (1−τ)·γ_g·‖W_g‖
//
// The lasso has one output, τ = α = 1, and a block g for each feature.
//
// The dual point of every gap is the plain rescaled residual, so anyone can recompute it from the
// coefficients. The intercept and the unpenalised features are fitted anew before each, which
// makes that point orthogonal to them.
//
// # The default solver
//
// [ConjugateGradient] works on a growing subset of the blocks, and screens dynamically with the
// Gap Safe sphere. Its steps are preconditioned conjugate gradients under the loss's present
// curvature, projected so that no coefficient passes through zero or a limit. A step is two
// passes over the features, which the workers share. Along a path it starts from the line through
// the last two solutions. These stand in for the Hessian:
//
//   - its diagonal, for a well conditioned problem;
//   - the diagonal and the heaviest rows, for sparse features that overlap in a few rows, as
//     documents do in common words;
//   - a regression of each feature on the eight before it, where correlations are local and
//     cheap to find, as those of genotypes are;
//   - a Cholesky factor over the support, updated along a path, if that fits. The steps are then
//     Newton's.
//
// The second and the last are built, and renewed, once the steps taken without have cost as much.
// Steps may be taken in float32, but they compute only changes, and everything is computed anew
// in float64 before a gap.
package solve
