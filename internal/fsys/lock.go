package fsys

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// ErrLocked reports that another process is writing the same thing.
var ErrLocked = errors.New("another process is writing it; wait for that one to finish")

// A Lock is the right to write something.
type Lock struct {
	// Exclusive is false on a file system without locks, where the holder has to
	// look out for other writers itself.
	Exclusive bool

	release func()
	claimed *os.File // stands in for the lock; see Claim
}

// Lock takes the exclusive, advisory lock that belongs to path, without
// waiting. It may create path, empty. The lock ends with the process. On a file
// system without locks it warns, and returns a Lock that is not Exclusive.
func (fs FS) Lock(path string) (*Lock, error) {
	l := &Lock{Exclusive: true}
	err := fs.do("lock", path, func() (err error) {
		l.release, err = lock(path)
		return err
	})
	if lacksLocks(err) {
		fs.Warn(fmt.Sprintf("the file system of %s has no locks; going on without, so let only one process at a time write each store or file",
			filepath.Dir(path)))
		return &Lock{release: func() {}}, nil
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}

// lacksLocks knows the answers of Lustre mounted without flock (ENOSYS), of NFS
// without a lock daemon (ENOLCK), and of others (EOPNOTSUPP).
func lacksLocks(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

// Claim is Lock for a file whose content is not worth keeping. Without locks,
// nothing tells a live writer from a killed one. So the newcomer wins: it puts
// a new file at path, and an earlier writer learns of that from Holds.
func (fs FS) Claim(path string) (*Lock, error) {
	l, err := fs.Lock(path)
	if err != nil || l.Exclusive {
		return l, err
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	l.claimed, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, fileMode)
	if errors.Is(err, os.ErrExist) {
		return nil, ErrLocked
	}
	if err != nil {
		return nil, err
	}
	l.release = func() { _ = l.claimed.Close() } // nothing was written through it
	return l, nil
}

// Holds reports whether a claim stands. The path is where its file is by now.
func (l *Lock) Holds(path string) bool { return l.claimed == nil || isAt(l.claimed, path) }

// Release gives the lock up.
func (l *Lock) Release() { l.release() }

// isAt reports whether path names the open file.
func isAt(file *os.File, path string) bool {
	held, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(held, named)
}
