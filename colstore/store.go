package colstore

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sort"
)

// A Store is an open dictionary. It is safe for concurrent use, and goes on
// showing the same features if the folder is appended to or replaced. Only a
// store with more files than the process can keep open may instead fail with
// ErrChanged, once a file that it needs is gone.
type Store struct {
	path     string
	m        *manifest
	info     Info
	files    map[string]*file
	chunks   []chunkRef
	formats  []chunkFormat
	rowScale []float64
}

// Info describes a store.
type Info struct {
	Layout
	Version  int
	ID       string // differs between stores of different content
	Features int
	Nonzeros int64
	Chunks   int
	// Dense reports that every feature is stored with all of its rows.
	Dense bool
	// Genotypes reports that the rows are people, and the features variants.
	Genotypes bool
	// Longest is the most values that one feature is stored with, and
	// LargestChunk the most bytes that a chunk decodes to.
	Longest, LargestChunk int
	// Bytes is the size on disk or in memory, of which ChunkBytes are chunks and
	// IndexBytes a row index. IndexBytes is 0 unless the index covers every feature.
	Bytes, ChunkBytes, IndexBytes int64
	// Decoded is about what all chunks take once decoded.
	Decoded int64
	// Resident is the memory that the open store takes from a job's budget, and
	// IndexResident what its RowIndex would add. The Bytes of a store in memory
	// are the program's own data, and count in neither.
	Resident, IndexResident int64

	HasNames, HasRowNames, HasResponse bool
	// InPlace reports that this is no store, but a file or a matrix that is read where it lies.
	InPlace bool
}

type chunkRef struct {
	offset        int64
	size, crc     uint32
	first, format int32
}

type chunkFormat struct {
	file         *file
	gaps, values kind
	encoding     encoding
	codec        *codec // nil unless the values are plain numbers
}

// Open opens the store in a folder.
func Open(path string) (*Store, error) {
	if err := checkByteOrder(); err != nil {
		return nil, err
	}
	for {
		m, crc, err := readManifest(path)
		if err != nil {
			return nil, err
		}
		s := &Store{path: path, m: m, files: map[string]*file{}}
		if err = s.openFiles(); err == nil {
			err = s.load()
		}
		if err == nil {
			s.info = m.describe(crc)
			return s, nil
		}
		_ = s.Close() // read-only files
		// A writer may have replaced the store between the two reads.
		if _, now, again := readManifest(path); again != nil || now == crc {
			return nil, err
		}
	}
}

// checkByteOrder guards the use of a file's bytes as numbers, without conversion.
func checkByteOrder() error {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		return errors.New("stores need a little-endian processor")
	}
	return nil
}

// openFiles reports every file that is missing or has the wrong size.
func (s *Store) openFiles() (problems error) {
	for _, info := range s.m.filesByNeed() {
		f, err := openFile(s.path, info)
		if err != nil {
			problems = errors.Join(problems, err)
			continue
		}
		s.files[info.Name] = f
	}
	return problems
}

// filesByNeed lists first the files that gain most from being kept open: the
// tables of rows, which an append may remove, and then what every sweep reads.
func (m *manifest) filesByNeed() []fileInfo {
	const swept, removable = 1, 2
	need := map[string]int{}
	for _, t := range m.rowTables() {
		if t != nil {
			need[t.File] = removable
		}
	}
	for _, p := range m.Parts {
		for _, f := range p.ChunkFiles {
			need[f.File] = swept
		}
		if p.Index != nil {
			need[p.Index.File] = swept
		}
	}
	return slices.SortedStableFunc(slices.Values(m.Files), func(a, b fileInfo) int { return need[b.Name] - need[a.Name] })
}

func (s *Store) load() error {
	features := int64(0)
	for i := range s.m.Parts {
		p, firstFormat := &s.m.Parts[i], len(s.formats)
		for _, f := range p.ChunkFiles {
			s.formats = append(s.formats, chunkFormat{s.files[f.File], f.Gaps, f.Values, f.encoding(), codecs[f.Values]})
		}
		end, bad := features+int64(p.Features), s.files[p.Chunks.File].malformed
		s.chunks = slices.Grow(s.chunks, p.Chunks.rows()+1)
		err := eachPage(s, &p.Chunks, tableSchemas["chunks"].NumFields(), func(c [][]int64) error {
			for k, count := range c[0] {
				format, offset, size := c[1][k], c[2][k], c[3][k]
				if count < 1 || count > end-features || format < 0 || format >= int64(len(p.ChunkFiles)) ||
					offset < 0 || size < 1 || size > int64(p.LargestChunk) {
					return bad(0)
				}
				s.chunks = append(s.chunks, chunkRef{offset, uint32(size), uint32(c[4][k]), int32(features), int32(firstFormat) + int32(format)})
				features += count
			}
			return nil
		})
		if err != nil {
			return err
		}
		if features != end {
			return bad(0)
		}
	}
	s.chunks = append(s.chunks, chunkRef{first: int32(features)}) // so that every chunk has a next
	if s.m.RowScale == nil {
		return nil
	}
	s.rowScale = make([]float64, 0, s.m.Rows)
	return eachPage(s, s.m.RowScale, 1, func(c [][]float64) error {
		s.rowScale = append(s.rowScale, c[0]...)
		return nil
	})
}

// describe returns the Info of the store whose manifest has this checksum.
func (m *manifest) describe(crc uint32) Info {
	info := Info{Layout: m.Layout, Version: m.Version, Dense: true, HasRowNames: m.RowNames != nil, HasResponse: m.Response != nil}
	info.Genotypes = m.genotypes()
	sizes := map[string]int64{}
	for _, f := range m.Files {
		sizes[f.Name] = f.Size
		info.Bytes += f.Size
	}
	indexed := m.indexed()
	for _, p := range m.Parts {
		info.Features += p.Features
		info.Nonzeros += p.Nonzeros
		info.Chunks += p.Chunks.rows()
		info.Decoded += max(p.Decoded, 0)
		info.Longest = max(info.Longest, p.Longest)
		info.LargestChunk = max(info.LargestChunk, p.LargestChunk)
		info.Dense = info.Dense && p.Dense
		info.HasNames = info.HasNames || p.Names != nil
		for _, f := range p.ChunkFiles {
			info.ChunkBytes += sizes[f.File]
		}
		if indexed {
			info.IndexBytes += sizes[p.Index.File]
			info.IndexResident += int64(len(p.Index.Segments)) * 4 * int64(p.Index.Rows+1)
		}
	}
	const perChunk, perFile = 24, 1024 // a chunkRef, and a file with its entries in the manifest
	info.Resident = int64(perChunk*(info.Chunks+1)+perFile*len(m.Files)) + m.Source.Bytes()
	if m.RowScale != nil {
		info.Resident += 8 * int64(m.Rows)
	}
	info.ID = fmt.Sprintf("%08x-%x", crc, info.Bytes)
	return info
}

// Close closes the store's files. A store in memory need not be closed.
func (s *Store) Close() (err error) {
	for _, f := range s.files {
		err = errors.Join(err, f.close())
	}
	return err
}

// Path returns the store's folder, which is empty for a store in memory.
func (s *Store) Path() string { return s.path }

// String names the store in a message.
func (s *Store) String() string { return cmp.Or(s.path, "the store in memory") }

// Info describes the store.
func (s *Store) Info() Info { return s.info }

// RowScale returns the factor of each row (TF-IDF's, when words are rows), or
// nil if there are none. The caller must not change it.
func (s *Store) RowScale() []float64 { return s.rowScale }

// ChunkOf returns the number of the chunk that holds a feature. If the store has
// no such feature, it returns a number that Reader.Chunk refuses.
func (s *Store) ChunkOf(feature int) int {
	return sort.Search(len(s.chunks), func(c int) bool { return int(s.chunks[c].first) > feature }) - 1
}
