// Package fsys is the one way to change files. Every operation first asks a
// fault hook, so that tests can fail each in turn.
package fsys

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// New files and folders get every permission that the user's umask allows.
const fileMode, folderMode = 0o666, 0o777

func (fs FS) do(op, path string, act func() error) error {
	var err error
	if fs.fault != nil {
		if err = fs.fault(op, path); err != nil {
			err = &os.PathError{Op: op, Path: path, Err: err}
		}
	}
	if err == nil {
		err = act()
	}
	if errors.Is(err, syscall.ENOSPC) {
		return diskFull{err}
	}
	return err
}

// diskFull adds advice to an ENOSPC.
type diskFull struct{ cause error }

func (e diskFull) Unwrap() error { return e.cause }
func (e diskFull) Error() string {
	return fmt.Sprintf("the disk is full: %v; free some space and run the command again", e.cause)
}

// A File is an open file whose changes pass through its FS.
type File struct {
	fs     FS
	file   *os.File
	remove bool // on Close
}

// OpenFile is os.OpenFile with the default permissions.
func (fs FS) OpenFile(path string, flag int) (*File, error) {
	f := &File{fs: fs}
	return f, fs.do("open", path, func() (err error) {
		f.file, err = os.OpenFile(path, flag, fileMode)
		return err
	})
}

// Create creates or empties a file.
func (fs FS) Create(path string) (*File, error) {
	return fs.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_TRUNC)
}

// Scratch creates a file in dir, or in the system's temporary folder, that is
// gone once it is closed. Except on Windows that holds after a kill, too.
func (fs FS) Scratch(dir string) (*File, error) {
	f := &File{fs: fs}
	return f, fs.do("create scratch file in", dir, func() (err error) {
		if f.file, err = os.CreateTemp(dir, "dass-scratch-"); err == nil {
			f.remove = os.Remove(f.file.Name()) != nil
		}
		return err
	})
}

// Mkdir creates a folder and its parents, if they are missing.
func (fs FS) Mkdir(path string) error {
	return fs.do("mkdir", path, func() error { return os.MkdirAll(path, folderMode) })
}

// RemoveAll removes a file, or a folder with its content.
func (fs FS) RemoveAll(path string) error {
	return fs.do("remove", path, func() error { return os.RemoveAll(path) })
}

// Rename renames a file or folder.
func (fs FS) Rename(from, to string) error {
	return fs.do("rename", to, func() error { return os.Rename(from, to) })
}

// SyncDir makes the names in a folder durable.
func (fs FS) SyncDir(path string) error {
	return fs.do("sync", path, func() error {
		if runtime.GOOS == "windows" { // folders cannot be synced there
			return nil
		}
		dir, err := os.Open(path)
		if err != nil {
			return err
		}
		if err = dir.Sync(); errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
			err = nil // nor on some network file systems
		}
		return errors.Join(err, dir.Close())
	})
}

// TempName returns the name under which Replace writes a file. It is fixed, so
// that the next attempt clears what a killed one left.
func TempName(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".tmp")
}

// ErrNotSynced is wrapped by the error of a change that has taken effect, but
// whose folder could not be synced.
var ErrNotSynced = errors.New("was written, but may not survive a power cut")

// Replace writes a file under a temporary name and then gives it its own, so
// that it is whole or absent.
func (fs FS) Replace(path string, write func(*File) error) error {
	temp := TempName(path)
	lock, err := fs.Claim(temp)
	if err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	defer lock.Release()
	err = fs.writeSynced(temp, write)
	if !lock.Holds(temp) {
		return fmt.Errorf("write %s: %w", path, ErrLocked)
	}
	if err == nil {
		err = fs.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp) // the first error is the one to report
		return err
	}
	return fs.SyncName(path)
}

func (fs FS) writeSynced(path string, write func(*File) error) error {
	f, err := fs.Create(path)
	if err != nil {
		return err
	}
	err = write(f)
	if err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

// SyncName makes the renaming of something to path durable. Its errors wrap
// ErrNotSynced.
func (fs FS) SyncName(path string) error {
	err := fs.SyncDir(filepath.Dir(path))
	if err == nil {
		return nil
	}
	var full diskFull
	if errors.As(err, &full) { // running again would make the change twice
		err = fmt.Errorf("the disk is full: %w", full.cause)
	}
	return fmt.Errorf("%s %w: %w", path, ErrNotSynced, err)
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (n int, err error) {
	err = f.fs.do("write", f.file.Name(), func() (err error) {
		n, err = f.file.Write(p)
		return err
	})
	return n, err
}

// WriteAt implements io.WriterAt.
func (f *File) WriteAt(p []byte, offset int64) (n int, err error) {
	err = f.fs.do("write", f.file.Name(), func() (err error) {
		n, err = f.file.WriteAt(p, offset)
		return err
	})
	return n, err
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (n int, err error) {
	err = f.fs.do("read", f.file.Name(), func() (err error) {
		n, err = f.file.ReadAt(p, offset)
		return err
	})
	return n, err
}

// Truncate sets the file's size.
func (f *File) Truncate(size int64) error {
	return f.fs.do("truncate", f.file.Name(), func() error { return f.file.Truncate(size) })
}

// Sync makes the file's content durable.
func (f *File) Sync() error { return f.fs.do("sync", f.file.Name(), f.file.Sync) }

// Close closes the file, even when it reports an error.
func (f *File) Close() error {
	err := f.file.Close()
	if f.remove {
		err = errors.Join(err, os.Remove(f.file.Name()))
	}
	return f.fs.do("close", f.file.Name(), func() error { return err })
}
