// Package dass solves lasso problems, and their relatives, whose dictionary is
// larger than memory. Every result carries its duality gap over all features.
//
// Ingest turns a file into a store, and colstore.Open opens it. Solve, SolveAll,
// Path, Screen, CrossValidate and Classify work on an open store, and Predict on
// a Result. Targets and features are numbered from 0.
//
// errors.As tells apart an [OptionError], an [InputError] and a [BudgetError], and
// errors.Is finds [ErrDamaged]. [CodeOf] gives any error a stable word.
// Errors and notes name an option by its field.
package dass
