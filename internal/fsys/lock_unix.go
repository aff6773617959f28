//go:build unix

package fsys

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

func lock(path string) (func(), error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, fileMode)
	if err != nil {
		return nil, err
	}
	unlock := func() { _ = f.Close() } // nothing was written through f
	switch err = unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB); {
	case errors.Is(err, unix.EWOULDBLOCK):
		err = ErrLocked
	case err != nil:
		err = &os.PathError{Op: "lock", Path: path, Err: err}
	case !isAt(f, path): // the last holder has renamed or removed it since it was opened
		err = ErrLocked
	}
	if err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}
