//go:build !linux

package budget

// shrinkProgram is needed only on Linux.
func shrinkProgram() {}
