//go:build !linux && !darwin

package budget

func physicalMemory() int64 { return 0 }

// Peak returns the process's peak resident size, or 0 where that is unknown.
func Peak() int64 { return 0 }
