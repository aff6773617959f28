package columnar

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"unsafe"

	"github.com/dass-lasso/dass/internal/budget"
)

const (
	// mostOpenParts is a quarter of the files that a process may commonly have open.
	mostOpenParts = 256
	// memberBytes are held for each part, whether or not it is open.
	memberBytes = int64(unsafe.Sizeof(member{}) + unsafe.Sizeof(&member{}))
	placeBytes  = unsafe.Sizeof(int32(0))
)

// A member is a part of a joined table.
type member struct {
	Part
	// These are from when it was first opened, which seen reports.
	rows        int64
	fingerprint uint64
	seen        bool

	// These are set while it is open. places has its own index of each column of the whole.
	table   Table
	release func()
	places  []int32
}

// A partError is an error that names its part.
type partError struct {
	name string
	err  error
}

func (e *partError) Error() string { return "part " + e.name + ": " + e.err.Error() }

func (e *partError) Unwrap() error { return e.err }

// blame names the member in an error, unless that is the visitor's own or names a part already.
func (m *member) blame(err, visitErr error) error {
	if visitErr != nil {
		return visitErr
	}
	if _, named := errors.AsType[*partError](err); named {
		return err
	}
	return &partError{m.Name, err}
}

// A shelf keeps members open. They are read round and round, so the one that was used longest
// ago is the next that is needed. So it keeps those that came first, and evicts none for others.
type shelf struct {
	memory int64
	// reserved is what the joined table itself holds.
	reserved int64
	// current is the member that is being read, which is open whether or not it fits.
	current *member
	// kept has the bytes of each of the others that are open. Together they have keptBytes.
	kept      map[*member]int64
	keptBytes int64
}

// reserve makes room for the joined table's own records.
func (s *shelf) reserve(bytes int64) error {
	s.reserved += bytes
	if s.reserved > s.memory {
		return fmt.Errorf("%w: the list of its parts and columns needs at least %s, and the reader has %s; allow more memory",
			ErrMemory, budget.Format(s.reserved), budget.Format(s.memory))
	}
	for m := range s.kept {
		if s.reserved+s.keptBytes <= s.memory {
			break
		}
		s.remove(m)
		m.close()
	}
	return nil
}

// open makes a member the current one.
func (s *shelf) open(ctx context.Context, m *member) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.current == m {
		return nil
	}
	// This comes first, so that the current member cannot take the room of the next.
	s.putAway()
	if m.table != nil {
		s.remove(m)
	} else if err := m.open(); err != nil {
		return err
	}
	s.current = m
	return nil
}

func (s *shelf) remove(m *member) {
	s.keptBytes -= s.kept[m]
	delete(s.kept, m)
}

// putAway keeps the current member if it fits, and else closes it.
func (s *shelf) putAway() {
	m := s.current
	if m == nil {
		return
	}
	if sizer, isSizer := m.table.(Sizer); isSizer {
		bytes := sizer.Bytes() + int64(len(m.places))*int64(placeBytes)
		if s.reserved+s.keptBytes+bytes <= s.memory && len(s.kept)+1 < mostOpenParts {
			s.kept[m], s.current = bytes, nil
			s.keptBytes += bytes
		}
	}
	s.discardCurrent()
}

func (s *shelf) discardCurrent() {
	if s.current != nil {
		s.current.close()
		s.current = nil
	}
}

// close closes every member that is open.
func (s *shelf) close() {
	s.discardCurrent()
	for m := range s.kept {
		s.remove(m)
		m.close()
	}
}

func (m *member) open() error {
	table, release, err := m.Open()
	if err != nil {
		return err
	}
	m.table, m.release = table, release
	rows, fingerprint := table.Rows(), fingerprintOf(table.Columns())
	if m.seen && (rows != m.rows || fingerprint != m.fingerprint) {
		m.close()
		return errors.New("its rows or columns changed while the folder was being read; try again once it has been written")
	}
	m.rows, m.fingerprint, m.seen = rows, fingerprint, true
	return nil
}

func (m *member) close() {
	m.release()
	m.table, m.release, m.places = nil, nil, nil
}

var fingerprintSeed = maphash.MakeSeed()

// fingerprintOf stands for columns that there may be no room to remember for every part.
func fingerprintOf(columns []Column) uint64 {
	var hash maphash.Hash
	hash.SetSeed(fingerprintSeed)
	for _, column := range columns {
		maphash.WriteComparable(&hash, column)
	}
	return hash.Sum64()
}
