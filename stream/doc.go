// Package stream sweeps over a store with a pool of workers. It computes the
// inner products of every feature with a few vectors, quickly and with a
// proven error, and it gathers chosen features exactly.
//
// Sweeps work in float32. [Client.Products] returns a bound on their rounding error,
// which a caller must add before it rejects a feature.
//
// # Shared sweeps
//
// Each job joins as a [Client]. A sweep of the columns waits until every Client wants
// one, and then serves them all from each chunk while that is at hand. With
// [Options.Cache], the first sweep keeps the decoded chunks, and later ones read nothing.
//
// # The row index
//
// A sparse vector is swept through only its own rows, if the store has a row index and
// that costs less than the Client's share of a sweep of the columns. Such a Client waits
// for no other. A vector may be thinned first: the entries that cost the most reading for
// the least norm are dropped, and the caller accounts for them. With [Options.HoldIndex],
// the index moves into memory once twice its size has been read.
//
// The choices between these ways rest on rough costs. A wrong cost loses time and
// nothing else.
package stream
