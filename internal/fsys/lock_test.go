package fsys

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func failingLocks(answer error) FS {
	return FS{fault: func(op, _ string) error {
		if op == "lock" {
			return answer
		}
		return nil
	}}
}

func TestWithoutLocksTwoReplacementsDoNotMix(t *testing.T) {
	fs, path := failingLocks(syscall.ENOSYS), filepath.Join(t.TempDir(), "out.csv")
	err := fs.Replace(path, func(earlier *File) error {
		laterErr := fs.Replace(path, func(later *File) error {
			_, err := later.Write([]byte("later"))
			return err
		})
		_, err := earlier.Write([]byte("the earlier"))
		return errors.Join(laterErr, err)
	})
	text, _ := os.ReadFile(path)
	if !errors.Is(err, ErrLocked) || string(text) != "later" {
		t.Errorf("got %v, leaving %q", err, text)
	}
}

func TestOtherFailuresToLockAreErrors(t *testing.T) {
	_, err := failingLocks(syscall.EIO).Lock(filepath.Join(t.TempDir(), "lock"))
	if !errors.Is(err, syscall.EIO) {
		t.Errorf("got %v", err)
	}
}
