package colstore

import "io"

// inMemory is the destination that keeps a store's files in memory.
type inMemory struct {
	files map[string]*memoryFile
	store *Store // once it is published
}

func (d *inMemory) create(ending string) (string, sink, error) {
	name := partName(1, ending)
	d.files[name] = new(memoryFile)
	return name, d.files[name], nil
}

// scratchDir is never used: only a row index needs one, and none is built.
func (d *inMemory) scratchDir() string { return "" }

func (d *inMemory) publish(m *manifest, text []byte) error {
	s := &Store{m: m, info: m.describe(sealedChecksum(text)), files: map[string]*file{}}
	for _, info := range m.Files {
		s.files[info.Name] = &file{path: info.Name, memory: d.files[info.Name]}
	}
	if err := s.load(); err != nil {
		return err
	}
	d.store = s
	return nil
}

func (d *inMemory) release() {}

// memoryBlock is the size of the pieces of a memoryFile. One growing slice would
// hold a large file twice while it was being copied.
const memoryBlock = 1 << 20

// A memoryFile is written once, and then read by any number of goroutines.
type memoryFile struct {
	blocks [][]byte // all but the last are full
	size   int64
}

func (f *memoryFile) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if f.size%memoryBlock == 0 {
			f.addBlock()
		}
		last := &f.blocks[len(f.blocks)-1]
		n := min(len(rest), memoryBlock-len(*last))
		*last = append(*last, rest[:n]...)
		f.size += int64(n)
		rest = rest[n:]
	}
	return len(p), nil
}

// addBlock lets the first block grow by need, so that a small file stays small.
func (f *memoryFile) addBlock() {
	f.blocks = append(f.blocks, make([]byte, 0, min(f.size, memoryBlock)))
}

func (f *memoryFile) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := offset + int64(n)
		if at >= f.size {
			return n, io.EOF
		}
		n += copy(p[n:], f.blocks[at/memoryBlock][at%memoryBlock:])
	}
	return n, nil
}

func (f *memoryFile) Sync() error  { return nil }
func (f *memoryFile) Close() error { return nil }
