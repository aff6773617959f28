package colstore

import (
	"bytes"
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestVerifyNamesTheDamagedFile(t *testing.T) {
	path := newStore(t, WriterOptions{}, sparseShape(50), mixedFeatures(1, 50, 40))
	twin := newStore(t, WriterOptions{}, sparseShape(50), mixedFeatures(2, 50, 40))
	rng, files := rand.New(rand.NewPCG(1, 1)), names(t, path)
	for i, name := range files {
		file := filepath.Join(path, name)
		whole, err := os.ReadFile(file)
		must(t, err)
		neighbour, err := os.ReadFile(filepath.Join(path, files[(i+1)%len(files)]))
		must(t, err)
		damage := [][]byte{nil, {}, whole[:len(whole)-1], whole[:len(whole)/2], append(bytes.Clone(whole), 0), neighbour}
		if foreign, err := os.ReadFile(filepath.Join(twin, name)); err == nil && name != manifestName && !bytes.Equal(foreign, whole) {
			damage = append(damage, foreign)
		}
		for flip := range 200 {
			flipped, at := bytes.Clone(whole), rng.IntN(len(whole))
			if flip < 60 { // the ends hold the framing
				at = (len(whole) + flip - 30) % len(whole)
			}
			flipped[at] ^= 1 << rng.IntN(8)
			damage = append(damage, flipped)
		}
		for k, content := range damage {
			if content == nil {
				must(t, os.Remove(file))
			} else {
				must(t, os.WriteFile(file, content, 0o666))
			}
			if _, err := read(t.Context(), path); err == nil || !strings.Contains(err.Error(), name) {
				t.Fatalf("%s, damage %d: %v", name, k, err)
			}
		}
		must(t, os.WriteFile(file, whole, 0o666))
	}
	_, err := read(t.Context(), path)
	must(t, err)
}

func TestANewerVersionIsRefusedByName(t *testing.T) {
	path := newStore(t, WriterOptions{}, sparseShape(5), mixedFeatures(1, 5, 3))
	must(t, os.WriteFile(filepath.Join(path, manifestName), []byte(`{"format": "dass-store", "rows": {}, "version": 7}`), 0o666))
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "format version 7") || errors.Is(err, ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

// reseal recomputes every checksum, so that damage reaches the parsers.
func reseal(m *manifest, files map[string][]byte) {
	sum := func(file string, s *span) {
		if data := files[file]; s.Offset >= 0 && s.Size >= 0 && s.Offset+s.Size <= int64(len(data)) {
			s.CRC = crc32.Checksum(data[s.Offset:s.Offset+s.Size], castagnoli)
		}
	}
	p := &m.Parts[0]
	directory := p.Chunks.Pages[0]
	if b := parseBatch(files[p.Chunks.File][directory.Offset:][:directory.Size], directory.Rows, nil); !b.bad {
		var columns [5][]byte
		for c := range columns {
			columns[c] = b.buffer(2*c+1, 8*directory.Rows)
		}
		for k := 0; k < directory.Rows && len(columns[1])*len(columns[2])*len(columns[3])*len(columns[4]) > 0; k++ {
			if format := le.Uint64(columns[1][8*k:]); format < uint64(len(p.ChunkFiles)) {
				s := span{Offset: int64(le.Uint32(columns[2][8*k:])), Size: int64(le.Uint32(columns[3][8*k:]))}
				sum(p.ChunkFiles[format].File, &s)
				le.PutUint32(columns[4][8*k:], s.CRC)
			}
		}
	}
	for _, t := range []*table{&p.Chunks, &p.Norms, p.Names} {
		sum(t.File, &t.Pages[0].span)
	}
	if p.Index != nil {
		segment, data := &p.Index.Segments[0], files[p.Index.File]
		for row := range p.Index.Rows {
			from, to := le.Uint32(data[segment.Directory.Offset+int64(4*row):]), le.Uint32(data[segment.Directory.Offset+int64(4*row+4):])
			if uint64(from)+4 <= uint64(to) && int64(to) <= segment.Directory.Offset {
				le.PutUint32(data[from:], crc32.Update(uint32(row), castagnoli, data[from+4:to]))
			}
		}
		sum(p.Index.File, &segment.Directory)
	}
	for i, f := range m.Files {
		m.Files[i].CRC = crc32.Checksum(files[f.Name], castagnoli)
	}
}

// FuzzStore overwrites part of one file, or of the manifest, behind valid
// checksums. Reading may then fail, but must not panic or hang.
func FuzzStore(f *testing.F) {
	features := mixedFeatures(1, 400, 10)
	stores := []string{
		newStore(f, WriterOptions{ChunkBytes: 600}, sparseShape(400), features),
		newStore(f, WriterOptions{Compact: true}, sparseShape(400), features),
		newStore(f, WriterOptions{}, Shape{Layout: Layout{Rows: 400}, Dense: true}, features),
	}
	for i := range uint8(21) {
		f.Add(i, i/3, uint16(500+40*int(i)), []byte{0xFF, 0x7F})
	}
	f.Fuzz(func(t *testing.T, store, file uint8, at uint16, patch []byte) {
		source, dir := stores[int(store)%len(stores)], t.TempDir()
		m, _, err := readManifest(source)
		must(t, err)
		files := map[string][]byte{}
		for _, name := range m.names() {
			files[name], err = os.ReadFile(filepath.Join(source, name))
			must(t, err)
		}
		victim := int(file) % (len(m.Files) + 1)
		if victim < len(m.Files) {
			data := files[m.Files[victim].Name]
			copy(data[int(at)%len(data):], patch)
		}
		reseal(m, files)
		text, err := m.encode()
		must(t, err)
		body := text[:bytes.LastIndex(text, []byte(",\n \"crc32c\""))]
		if victim == len(m.Files) {
			cut := int(at) % len(body)
			text = seal(append(append(bytes.Clone(body[:cut]), patch...), body[cut+1:]...))
		}
		files[manifestName] = text
		for name, data := range files {
			must(t, os.WriteFile(filepath.Join(dir, name), data, 0o666))
		}
		if got, err := read(t.Context(), dir); err == nil && len(got) != len(features) {
			t.Errorf("read %d features of %d", len(got), len(features))
		}
	})
}
