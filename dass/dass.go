// Package dass solves lasso problems, and their relatives, whose dictionary is
// larger than memory. Every result carries its duality gap over all features.
//
// A [Dictionary] is a store that Ingest has made, a .npy file, or a matrix in memory. Its
// methods Solve, SolveAll, Path, Screen, CrossValidate and Classify fit it, and the functions
// of the same names take a store. Predict applies a Result. Targets and features are
// numbered from 0.
//
// errors.As tells apart an [OptionError], an [InputError] and a [BudgetError], and
// errors.Is finds [ErrDamaged]. [CodeOf] gives any error a stable word.
// Errors and notes name an option by its field.
package dass
