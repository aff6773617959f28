package colstore

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/option"
)

// A new store is built in a hidden folder beside its place, and renamed. An
// existing folder gets new files under new names, and then a new manifest.
// Either way one rename publishes, and only files named as below are ever deleted.
const (
	lockName    = "writer.lock"
	indexName   = "rows.index"
	scratchName = "writer.scratch"
)

// generationBits bounds the number in a file's name, so that the next fits any int.
const generationBits = 30

func partName(generation int, ending string) string {
	return fmt.Sprintf("part%d-%s", generation, ending)
}

// generation returns the N of a file that a Writer would name partN-…, and 0 for
// any other name.
func generation(name string) int {
	head, rest, _ := strings.Cut(name, "-")
	digits, isPart := strings.CutPrefix(head, "part")
	stem, isArrow := strings.CutSuffix(rest, ".arrow")
	words := strings.Split(stem, "-")
	chunks := kind(stem) == calls || kind(words[len(words)-1]).isValue() &&
		(len(words) == 2 && words[0] == "dense" || len(words) == 3 && words[0] == "sparse" && kind(words[1]).isGap())
	n, err := strconv.ParseUint(digits, 10, generationBits)
	if !isPart || err != nil || rest != indexName && (!isArrow || !chunks && tableSchemas[stem] == nil) {
		return 0
	}
	return int(n)
}

func temporary(name string) bool {
	return name == lockName || name == scratchName || name == fsys.TempName(manifestName)
}

// A folder is the destination on disk: a store's folder, locked for writing.
type folder struct {
	fs         fsys.FS
	path, work string // where the store belongs, and where it is being written
	lock       *fsys.Lock
	generation int
	needed     []string // the published store's files, which must be kept
}

func claim(fs fsys.FS, path string, mode Mode) (*folder, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	staging := filepath.Join(filepath.Dir(abs), "."+filepath.Base(abs)+".partial")
	f := &folder{fs: fs, path: abs, work: abs}
	isStore, err := inspect(path)
	switch {
	case errors.Is(err, os.ErrNotExist) && mode != Append:
		f.work = staging
		if err = fs.Mkdir(staging); err != nil {
			return nil, err
		}
	case errors.Is(err, os.ErrNotExist), err == nil && !isStore && mode == Append:
		return nil, option.Errorf("there is no store at %s to append to; leave out WriterOptions.Mode=Append to make one", path)
	case err != nil:
		return nil, err
	default:
		clearStaging(fs, abs, staging)
	}
	if f.lock, err = fs.Claim(f.lockPath()); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	present, err := os.ReadDir(f.work)
	if err != nil {
		f.lock.Release()
		return nil, err
	}
	if err := f.prepare(path, mode, present); err != nil {
		f.release()
		return nil, err
	}
	return f, nil
}

// clearStaging removes the hidden folder of a killed writer, if there is one.
func clearStaging(fs fsys.FS, path, staging string) {
	if _, err := os.Stat(staging); err != nil {
		return
	}
	if lock, err := fs.Claim(filepath.Join(staging, lockName)); err == nil {
		(&folder{fs: fs, path: path, work: staging, lock: lock}).release()
	}
}

func (f *folder) create(ending string) (string, sink, error) {
	if err := f.checkLock(); err != nil {
		return "", nil, err
	}
	name := partName(f.generation, ending)
	file, err := f.fs.Create(filepath.Join(f.work, name))
	return name, file, err
}

func (f *folder) scratchDir() string { return filepath.Join(f.work, scratchName) }

func (f *folder) lockPath() string { return filepath.Join(f.work, lockName) }

// checkLock fails if a later writer has taken the folder over, as one can on a
// file system without locks. Its files have the same names as this writer's.
func (f *folder) checkLock() error {
	if !f.lock.Holds(f.lockPath()) {
		return fmt.Errorf("%s: %w", f.path, fsys.ErrLocked)
	}
	return nil
}

// inspect reports whether a folder holds a store, and refuses one that holds
// something else instead.
func inspect(path string) (isStore bool, err error) {
	if info, err := os.Stat(path); err != nil {
		return false, err
	} else if !info.IsDir() {
		return false, fmt.Errorf("%s is a file, not a store, and is left alone; choose another name", path)
	}
	entries, err := os.ReadDir(path)
	var manifest, parts, foreign bool
	for _, e := range entries {
		switch name := e.Name(); {
		case name == manifestName:
			manifest = true
		case generation(name) > 0:
			parts = true
		case !temporary(name):
			foreign = true
		}
	}
	if manifest && !parts {
		_, _, damage := readManifest(path)
		manifest, foreign = damage == nil, true
	}
	if foreign && !manifest {
		return false, fmt.Errorf("%s is a folder that is not a store, and is left alone; choose another name", path)
	}
	return manifest, err
}

// prepare decides, under the lock, what to keep, and clears away the rest.
func (f *folder) prepare(path string, mode Mode, present []os.DirEntry) error {
	_, err := os.Stat(filepath.Join(f.path, manifestName))
	exists, inPlace := !errors.Is(err, os.ErrNotExist), f.work == f.path
	if m, _, err := readManifest(f.path); err == nil && inPlace {
		f.needed = m.names()
	} else if exists && inPlace { // a damaged store may yet be rescued
		for _, e := range present {
			if generation(e.Name()) > 0 {
				f.needed = append(f.needed, e.Name())
			}
		}
	}
	f.generation = 1
	for _, name := range f.needed {
		f.generation = max(f.generation, generation(name)+1)
	}
	if exists && (mode == New || !inPlace) {
		return option.Errorf("the store %s exists; replace it with WriterOptions.Mode=Replace, or add to it with WriterOptions.Mode=Append", path)
	}
	if err := f.clean(f.needed); err != nil {
		return err
	}
	return f.fs.Mkdir(f.scratchDir())
}

// clean removes the writers' files that are not to be kept, except the lock.
func (f *folder) clean(keep []string) error {
	entries, err := os.ReadDir(f.work)
	for _, e := range entries {
		name := e.Name()
		ours := generation(name) > 0 || temporary(name) || name == manifestName && f.work != f.path
		if ours && name != lockName && !slices.Contains(keep, name) {
			err = errors.Join(err, f.fs.RemoveAll(filepath.Join(f.work, name)))
		}
	}
	return err
}

// publish implements destination. Whatever happens, f.needed then names the files
// that the store may need.
func (f *folder) publish(m *manifest, text []byte) error {
	if err := f.fs.SyncDir(f.work); err != nil {
		return err
	}
	if err := f.checkLock(); err != nil {
		return err
	}
	err := f.rename(text)
	if err == nil {
		f.needed = m.names()
		return nil
	}
	if !errors.Is(err, ErrNotSynced) {
		// A network file system can report a failure for a rename that it carried out.
		now, readErr := os.ReadFile(filepath.Join(f.path, manifestName))
		switch {
		case slices.Equal(now, text):
			f.work = f.path
			err = f.fs.SyncName(filepath.Join(f.path, manifestName))
		case readErr == nil || errors.Is(readErr, os.ErrNotExist):
			return err
		}
	}
	// Either manifest may be the one that lasts.
	f.needed = append(f.needed, m.names()...)
	return err
}

// rename puts the manifest in place, and then the folder if it is a new one.
func (f *folder) rename(text []byte) error {
	err := f.fs.Replace(filepath.Join(f.work, manifestName), func(file *fsys.File) error {
		_, err := file.Write(text)
		return err
	})
	switch {
	case f.work == f.path:
		return err
	case errors.Is(err, ErrNotSynced): // nothing is published yet, so a second failure is a plain one
		err = f.fs.SyncDir(f.work)
	}
	if err != nil {
		return err
	}
	if err := f.fs.Rename(f.work, f.path); err != nil {
		return err
	}
	f.work = f.path
	return f.fs.SyncName(f.path)
}

// release removes what the store does not need, and unlocks. What cannot be removed now is
// removed by the next writer.
func (f *folder) release() {
	defer f.lock.Release()
	if f.checkLock() != nil {
		return
	}
	_ = f.clean(f.needed)
	_ = os.Remove(f.lockPath())
	if f.work != f.path {
		_ = os.Remove(f.work)
	}
}

// IsStore reports whether path is a folder with the files of a store, sound or not.
func IsStore(path string) bool {
	if _, err := os.Stat(filepath.Join(path, manifestName)); err != nil {
		return false
	}
	entries, _ := os.ReadDir(path) // what cannot be listed has no such files
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return generation(e.Name()) > 0 })
}
