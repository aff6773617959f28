package fsys

// OpenFileLimit returns how many files the process may have open.
func OpenFileLimit() int64 {
	const handlesPerProcess = 1 << 24
	return handlesPerProcess
}
