// Package fit takes one target from λmax down to where it is wanted. Its heart is the one
// loop, in loop.go: screen, solve on the survivors, and certify against the whole dictionary.
//
// Because the last step always runs, an unsafe rule, a rule whose survivors do not fit, or a
// faulty plug-in solver can cost time but cannot give a wrong certificate.
//
// Of a plug-in's work only the coefficients are kept. They are checked to be finite and feasible,
// and the residual and the gap are computed from them. The solver need only leave the values of
// the features and the target alone, since those are not copied.
//
// A [Job] is what the targets of one call share, a [Runner] is one goroutine's buffers, and a
// [Fit] is one target on one Runner. A [Batch] runs many targets and emits them in order.
package fit
