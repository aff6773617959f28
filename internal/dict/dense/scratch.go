package dense

import (
	"context"
	"sync/atomic"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// From tallRows on, a budget holds so few columns that they are gathered again and again.
	tallRows = 32 << 10
	// copyAfter is how many passes over a chunk its gathers may cost before it is copied.
	// Copying costs about half as much, so waiting loses little.
	copyAfter = 8
)

// A scratch holds the columns of a tall array's chunks one after another, once that has paid.
// The zero scratch never does. Its owner lets one goroutine at a time write it.
type scratch struct {
	dir  string
	file *fsys.File
	// spent is what each chunk's gathers have cost, in passes.
	spent  []float64
	copied []atomic.Bool
	failed bool
}

func (s *scratch) allow(chunks int) {
	s.spent = make([]float64, chunks)
	s.copied = make([]atomic.Bool, chunks)
}

func (s *scratch) has(chunk int) bool { return s.copied != nil && s.copied[chunk].Load() }

// due counts passes that are about to be spent on a chunk, and reports whether to copy it instead.
func (s *scratch) due(chunk int, passes float64) bool {
	if s.failed || s.has(chunk) {
		return false
	}
	s.spent[chunk] += passes
	return s.spent[chunk] >= copyAfter
}

// write keeps no error but the fact, since the array itself can still be read.
func (s *scratch) write(ctx context.Context, data []byte, offset int64) {
	var err error
	if s.file == nil {
		var file *fsys.File
		if file, err = fsys.From(ctx).Scratch(s.dir); err == nil {
			s.file = file
		}
	}
	if err == nil {
		_, err = s.file.WriteAt(data, offset)
	}
	s.failed = err != nil
}

// abandon gives the disk back the room of a copy that failed.
func (s *scratch) abandon() {
	for chunk := range s.copied {
		if s.has(chunk) { // others may be reading it
			return
		}
	}
	if s.file != nil {
		_ = s.file.Truncate(0) // at worst the room stays taken until close
	}
}

func (s *scratch) close() {
	if s.file != nil {
		_ = s.file.Close() // its content is no longer wanted
	}
}

// readColumn fills a column from the j-th place in the file.
func readColumn[T value](s *scratch, r *reader, j int, column []T) error {
	data := kernel.Bytes(column)
	r.read.Add(int64(len(data)))
	_, err := s.file.ReadAt(data, int64(j)*int64(len(data)))
	return err
}
