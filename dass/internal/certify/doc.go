// Package certify holds a dual point against the whole dictionary while reading as
// little of it as it can. Bounds that are carried from earlier sweeps settle most
// features, a new sweep settles more, and the rest get exact products.
//
// # Carried bounds
//
// A fit keeps every feature's products with a few directions q. For any v = Σ cᵢqᵢ + rest,
//
//	|bᵀv| ≤ |Σ cᵢ·bᵀqᵢ| + ‖b‖·‖rest‖ + rounding.
//
// Dual points move nearly within a few dimensions, so a scan of these arrays usually settles all
// but a handful of features. Those are read and computed exactly, in float64.
//
// # Sweeps, when they pay
//
// Once the exact products have cost as much as a sweep would, the fit sweeps with the rest as a
// new direction. Sweeps work in float32, and their proven rounding error is part of the bound.
// A feature enters the gap by its exact product, or not at all because its bound is below the
// largest exact one. A sweep that will probably find violators may leave more of the rest than
// one that must certify.
//
// The unit throughout is a block: one feature, or one group. Standardising and penalty factors
// scale a feature, centring is implicit, and a fold is a set of row weights, so none of them
// copies a dictionary. Each set of row weights needs norms of its own, which are a [Metric].
package certify
