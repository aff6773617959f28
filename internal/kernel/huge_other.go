//go:build !linux

package kernel

// Huge does nothing here.
func Huge[T any]([]T, bool) {}
