package fsys

import "errors"

// ErrLocked reports that another process is writing the same thing.
var ErrLocked = errors.New("another process is writing it; wait for that one to finish")

// Lock takes the exclusive, advisory lock that belongs to path, without
// waiting. It may create path, empty. The lock ends with the process.
func Lock(path string) (unlock func(), err error) { return lock(path) }
