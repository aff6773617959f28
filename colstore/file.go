package colstore

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/dass-lasso/dass/internal/fsys"
)

// A store gains files with every append, and a process may open only so many.
// So stores keep files open up to a share of that limit, and open each of the
// others for one read at a time.
const (
	// keptShare is the divisor of the limit. A quarter leaves room for a Writer's
	// files, which can be thirty, for scratch files, and for the calling program.
	keptShare = 4
	// maxReopened bounds the files open for one read, however many workers read.
	maxReopened = 8
)

// Both are shared by all stores, as the limit is.
var (
	keptOpen atomic.Int64
	reopened = make(chan struct{}, maxReopened)
)

// ErrChanged is wrapped by the error of a Store that had too many files to keep
// them all open, and needs one that has since been replaced or removed.
var ErrChanged = errors.New("has changed since the store was opened")

// A file is one of an open store's files.
type file struct {
	path     string // as the caller spelled it, for messages
	absolute string
	identity os.FileInfo // when the store was opened
	kept     *os.File    // nil if each read opens the file
	memory   *memoryFile // in place of a file on disk
	closed   atomic.Bool
}

// openFile checks a file's size, and keeps it open if the limit allows.
func openFile(dir string, info fileInfo) (*file, error) {
	f := &file{path: filepath.Join(dir, info.Name)}
	var err error
	f.absolute, err = filepath.Abs(f.path)
	if err != nil {
		return nil, err
	}
	handle, err := os.Open(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, damaged(f.path, "it is missing")
	}
	if err != nil {
		return nil, err
	}
	f.identity, err = handle.Stat()
	if err == nil && f.identity.Size() != info.Size {
		err = damaged(f.path, "it has %d bytes, and should have %d", f.identity.Size(), info.Size)
	}
	if err != nil {
		return nil, errors.Join(err, handle.Close())
	}
	if keptOpen.Add(1) > fsys.OpenFileLimit()/keptShare {
		keptOpen.Add(-1)
		return f, handle.Close()
	}
	f.kept = handle
	return f, nil
}

// reopen opens the file that the store was opened with, and no other of its
// name. Checksums would not tell: a record of the row index carries its own.
func (f *file) reopen() (*os.File, error) {
	handle, err := os.Open(f.absolute)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, f.changed()
	}
	if err != nil {
		return nil, err
	}
	now, err := handle.Stat()
	if err == nil && !unchanged(f.identity, now) {
		err = f.changed()
	}
	if err != nil {
		return nil, errors.Join(err, handle.Close())
	}
	return handle, nil
}

// unchanged also compares times, because a new file may get a removed one's inode.
func unchanged(then, now os.FileInfo) bool {
	return os.SameFile(then, now) && then.Size() == now.Size() && then.ModTime().Equal(now.ModTime())
}

func (f *file) changed() error {
	return fmt.Errorf("%s %w; start again, or raise the limit on open files (ulimit -n) so that the whole store stays open", f.path, ErrChanged)
}

func (f *file) close() error {
	wasClosed := f.closed.Swap(true)
	if wasClosed || f.kept == nil {
		return nil
	}
	keptOpen.Add(-1)
	return f.kept.Close()
}

func (f *file) read(p []byte, offset int64) error {
	switch {
	case f.closed.Load():
		return &fs.PathError{Op: "read", Path: f.path, Err: fs.ErrClosed}
	case f.memory != nil:
		return f.readFrom(f.memory, p, offset)
	case f.kept != nil:
		return f.readFrom(f.kept, p, offset)
	}
	reopened <- struct{}{}
	defer func() { <-reopened }()
	handle, err := f.reopen()
	if err != nil {
		return err
	}
	err = f.readFrom(handle, p, offset)
	return errors.Join(err, handle.Close())
}

func (f *file) readFrom(handle io.ReaderAt, p []byte, offset int64) error {
	_, err := handle.ReadAt(p, offset)
	if errors.Is(err, io.EOF) {
		return damaged(f.path, "it ends before byte %d", offset+int64(len(p)))
	}
	return err
}

func (f *file) readSpan(p []byte, s span) error {
	if err := f.read(p, s.Offset); err != nil {
		return err
	}
	return f.check(p, s)
}

func (f *file) check(p []byte, s span) error {
	if crc32.Checksum(p, castagnoli) != s.CRC {
		return damaged(f.path, "the checksum of bytes %d to %d does not match", s.Offset, s.Offset+s.Size)
	}
	return nil
}

func (f *file) malformed(offset int64) error {
	return damaged(f.path, "the data at byte %d is malformed", offset)
}
