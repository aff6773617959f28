//go:build !linux

package kernel

// AllowHuge does nothing here.
func AllowHuge() {}

// Huge does nothing here.
func Huge[T any]([]T, bool) {}
