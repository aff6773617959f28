// Package colstore is the on-disk format of a dictionary: a folder with a
// manifest and Arrow IPC files, in which a row is a feature and a record batch
// is a chunk. Nothing is parsed before its checksum has matched, and published
// files never change. docs/format.md describes the format.
package colstore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sort"
)

// A Store is an open dictionary. It is safe for concurrent use, and goes on
// showing the same features if the folder is appended to or replaced.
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
	// Longest is the most values that one feature is stored with, and
	// LargestChunk the most bytes that a chunk decodes to.
	Longest, LargestChunk int
	// Bytes is the size on disk, of which ChunkBytes are chunks and IndexBytes
	// a row index. IndexBytes is 0 unless the index covers every feature.
	Bytes, ChunkBytes, IndexBytes int64
	// Decoded is about what all chunks take once decoded.
	Decoded int64
	// Resident is the memory that the open store takes, and IndexResident what
	// its RowIndex would add.
	Resident, IndexResident int64

	HasNames, HasRowNames, HasResponse bool
}

type chunkRef struct {
	offset        int64
	size, crc     uint32
	first, format int32
}

type chunkFormat struct {
	file         *file
	gaps, values kind
	codec        *codec
}

type file struct {
	*os.File
	info fileInfo
}

func (f *file) read(p []byte, offset int64) error {
	_, err := f.ReadAt(p, offset)
	if errors.Is(err, io.EOF) {
		return damaged(f.Name(), "it ends before byte %d", offset+int64(len(p)))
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
		return damaged(f.Name(), "the checksum of bytes %d to %d does not match", s.Offset, s.Offset+s.Size)
	}
	return nil
}

func (f *file) malformed(offset int64) error {
	return damaged(f.Name(), "the data at byte %d is malformed", offset)
}

// Open opens the store in a folder.
func Open(path string) (*Store, error) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		return nil, errors.New("stores need a little-endian processor")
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
			s.describe(crc)
			return s, nil
		}
		_ = s.Close() // read-only files
		// A writer may have replaced the store between the two reads.
		if _, now, again := readManifest(path); again != nil || now == crc {
			return nil, err
		}
	}
}

// openFiles reports every file that is missing or has the wrong size.
func (s *Store) openFiles() (problems error) {
	for _, info := range s.m.Files {
		path := filepath.Join(s.path, info.Name)
		f, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			err = damaged(path, "it is missing")
		}
		if err == nil {
			s.files[info.Name] = &file{f, info}
			var stat os.FileInfo
			if stat, err = f.Stat(); err == nil && stat.Size() != info.Size {
				err = damaged(path, "it has %d bytes, and should have %d", stat.Size(), info.Size)
			}
		}
		problems = errors.Join(problems, err)
	}
	return problems
}

func (s *Store) load() error {
	features := int64(0)
	for i := range s.m.Parts {
		p, firstFormat := &s.m.Parts[i], len(s.formats)
		for _, f := range p.ChunkFiles {
			s.formats = append(s.formats, chunkFormat{s.files[f.File], f.Gaps, f.Values, codecs[f.Values]})
		}
		end, bad := features+int64(p.Features), s.files[p.Chunks.File].malformed
		s.chunks = slices.Grow(s.chunks, p.Chunks.rows()+1)
		err := eachPage(s, &p.Chunks, 5, func(c [][]int64) error {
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

func (s *Store) describe(crc uint32) {
	m := s.m
	info := Info{
		Layout: m.Layout, Version: m.Version, Chunks: len(s.chunks) - 1, Dense: true,
		HasRowNames: m.RowNames != nil, HasResponse: m.Response != nil,
		Resident: int64(24*len(s.chunks) + 8*len(s.rowScale) + 1024*len(m.Files)),
	}
	for _, f := range m.Files {
		info.Bytes += f.Size
	}
	for _, f := range s.formats {
		info.ChunkBytes += f.file.info.Size
	}
	for _, p := range m.Parts {
		info.Features, info.Nonzeros = info.Features+p.Features, info.Nonzeros+p.Nonzeros
		info.Longest, info.LargestChunk = max(info.Longest, p.Longest), max(info.LargestChunk, p.LargestChunk)
		info.Decoded += max(p.Decoded, 0)
		info.Dense, info.HasNames = info.Dense && p.Dense, info.HasNames || p.Names != nil
		if s.indexed() {
			info.IndexBytes += s.files[p.Index.File].info.Size
			info.IndexResident += int64(len(p.Index.Segments)) * 4 * int64(p.Index.Rows+1)
		}
	}
	info.ID = fmt.Sprintf("%08x-%x", crc, info.Bytes)
	s.info = info
}

func (s *Store) indexed() bool {
	return !slices.ContainsFunc(s.m.Parts, func(p part) bool { return p.Index == nil })
}

// Close closes the store's files.
func (s *Store) Close() (err error) {
	for _, f := range s.files {
		err = errors.Join(err, f.Close())
	}
	return err
}

// Path returns the store's folder.
func (s *Store) Path() string { return s.path }

// Info describes the store.
func (s *Store) Info() Info { return s.info }

// RowScale returns the factor of each row (TF-IDF's, when words are rows), or
// nil if there are none. The caller must not change it.
func (s *Store) RowScale() []float64 { return s.rowScale }

// ChunkOf returns the number of the chunk that holds a feature.
func (s *Store) ChunkOf(feature int) int {
	return sort.Search(len(s.chunks), func(c int) bool { return int(s.chunks[c].first) > feature }) - 1
}
