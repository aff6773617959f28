package colstore

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/dass-lasso/dass/internal/fsys"
)

func open(t *testing.T, path string) *Store {
	t.Helper()
	s, err := Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// readings are the ways in which a solve reads a store. None calls Verify.
var readings = map[string]func(*Store) error{
	"chunks": func(s *Store) error {
		_, err := s.NewReader().Chunk(0)
		return err
	},
	"norms": func(s *Store) error { return s.Norms(func(int, []float64, []float64) error { return nil }) },
	"names": func(s *Store) error {
		_, err := s.Names([]int{0})
		return err
	},
	"directory": func(s *Store) error {
		_, err := s.RowIndex()
		return err
	},
	"rows":      func(s *Store) error { return addFirstRow(s, false) },
	"held rows": func(s *Store) error { return addFirstRow(s, true) },
}

func addFirstRow(s *Store, hold bool) error {
	segments, err := s.RowIndex()
	if err != nil {
		return err
	}
	r := s.NewReader()
	if hold {
		if err := r.Hold(&segments[0]); err != nil {
			return err
		}
	}
	return r.AddRow(&segments[0], 0, 1, make([]float32, segments[0].Count))
}

var twoFeatures = []feature{{[]uint32{0, 1}, []float64{0.3, 0.7}}, {[]uint32{0, 2}, []float64{0.9, 0.1}}}

// Most of these flips leave well-formed data, which only a checksum can refuse.
func TestEveryReadChecksItsOwnChecksum(t *testing.T) {
	path := newStore(t, WriterOptions{}, sparseShape(3), twoFeatures)
	s := open(t, path)
	p, chunk := s.m.Parts[0], s.chunks[0]
	segments, err := s.RowIndex()
	must(t, err)
	firstRow := span{Size: int64(segments[0].RowBytes(0))}
	for name, c := range map[string]struct {
		file string
		span
	}{
		"chunks":    {p.ChunkFiles[0].File, span{Offset: chunk.offset, Size: int64(chunk.size)}},
		"norms":     {p.Norms.File, p.Norms.Pages[0].span},
		"names":     {p.Names.File, p.Names.Pages[0].span},
		"directory": {p.Index.File, p.Index.Segments[0].Directory},
		"rows":      {p.Index.File, firstRow},
		"held rows": {p.Index.File, firstRow},
	} {
		must(t, readings[name](s))
		f, err := os.OpenFile(filepath.Join(path, c.file), os.O_RDWR, 0)
		must(t, err)
		flip := func(at int64) {
			b := []byte{0}
			_, err := f.ReadAt(b, at)
			must(t, err)
			_, err = f.WriteAt([]byte{b[0] ^ 1}, at)
			must(t, err)
		}
		for at := c.Offset; at < c.Offset+c.Size; at++ {
			flip(at)
			if err := readings[name](s); !errors.Is(err, ErrDamaged) {
				t.Fatalf("%s, byte %d: got %v", name, at, err)
			}
			flip(at)
		}
		must(t, f.Close())
	}
}

func TestARowBeyondTheStoreIsRefusedBehindValidChecksums(t *testing.T) {
	path := newStore(t, WriterOptions{}, Shape{Layout: Layout{Rows: 3}}, twoFeatures)
	m, _, err := readManifest(path)
	must(t, err)
	m.Rows = 2
	text, err := m.encode()
	must(t, err)
	must(t, os.WriteFile(filepath.Join(path, manifestName), text, 0o666))
	c, err := open(t, path).NewReader().Chunk(0)
	must(t, err)
	if _, err := c.Column(1); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestEverythingIsSyncedBeforeItIsPublished(t *testing.T) {
	path := newStore(t, WriterOptions{}, sparseShape(3), twoFeatures)
	operations := make(chan string, 1000)
	ctx := fsys.WithFaults(t.Context(), func(op, path string) error {
		operations <- op + " " + filepath.Base(path)
		return nil
	})
	must(t, write(ctx, path, WriterOptions{Mode: Replace}, sparseShape(3), twoFeatures))
	close(operations)
	var log []string
	for op := range operations {
		log = append(log, op)
	}
	published := slices.Index(log, "rename "+manifestName)
	for _, name := range append(open(t, path).m.names(), fsys.TempName(manifestName), "store") {
		if !slices.Contains(log[:published], "sync "+name) {
			t.Errorf("%s was not synced first", name)
		}
	}
	if !slices.Contains(log[published:], "sync store") {
		t.Error("the rename was not synced")
	}
}

func TestACancelledWriterPublishesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "store")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := write(fsys.WithPublishing(ctx, cancel), path, WriterOptions{}, sparseShape(3), twoFeatures)
	if !errors.Is(err, context.Canceled) || len(names(t, filepath.Dir(path))) > 0 {
		t.Errorf("got %v", err)
	}
}

func TestWithoutLocksTheLaterWriterWinsAndTheStoreStaysWhole(t *testing.T) {
	for _, answer := range []error{syscall.ENOSYS, syscall.ENOLCK, syscall.EOPNOTSUPP} {
		ctx := fsys.WithFaults(t.Context(), func(op, _ string) error {
			if op == "lock" {
				return answer
			}
			return nil
		})
		path := filepath.Join(t.TempDir(), "store")
		must(t, write(ctx, path, WriterOptions{}, sparseShape(3), twoFeatures))
		var writers [2]*Writer
		for i := range writers {
			w, err := Create(ctx, path, WriterOptions{Mode: Append})
			must(t, err)
			must(t, w.Start(sparseShape(3)))
			must(t, w.Add([]uint32{1}, []float64{float64(i + 1)}, 1))
			writers[i] = w
		}
		must(t, writers[1].Commit())
		if err := writers[0].Commit(); !errors.Is(err, fsys.ErrLocked) {
			t.Errorf("%v: the earlier writer got %v", answer, err)
		}
		writers[0].Close()
		writers[1].Close()
		got, err := read(t.Context(), path)
		if err != nil || len(got) != 3 || got[2].values[0] != 2 {
			t.Errorf("%v: read %v, %v", answer, got, err)
		}
		if warnings := writers[1].Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "no locks") {
			t.Errorf("%v: warned %q", answer, warnings)
		}
	}
}

func TestAStoreThatKeepsNoFileOpenNeverShowsAnother(t *testing.T) {
	keptOpen.Add(fsys.OpenFileLimit())
	defer keptOpen.Add(-fsys.OpenFileLimit())
	path := newStore(t, WriterOptions{}, sparseShape(3), twoFeatures)
	s := open(t, path)
	segments, err := s.RowIndex()
	must(t, err)
	must(t, write(t.Context(), path, WriterOptions{Mode: Append}, sparseShape(3), twoFeatures))
	must(t, s.Verify(t.Context(), nil))

	// The twin's files have the same names and sizes, and valid records of other values.
	twin := newStore(t, WriterOptions{}, sparseShape(3), []feature{{[]uint32{0, 1}, []float64{0.4, 0.7}}, twoFeatures[1]})
	for _, change := range []func() error{func() error { return os.RemoveAll(path) }, func() error { return os.Rename(twin, path) }} {
		must(t, change())
		if err := s.NewReader().AddRow(&segments[0], 0, 1, make([]float32, 2)); !errors.Is(err, ErrChanged) {
			t.Errorf("a row gave %v", err)
		}
		for name, reading := range readings {
			if err := reading(s); !errors.Is(err, ErrChanged) {
				t.Errorf("%s gave %v", name, err)
			}
		}
	}
}

func TestAnOpenStoreOutlivesItsReplacement(t *testing.T) {
	path := newStore(t, WriterOptions{}, sparseShape(3), twoFeatures)
	s := open(t, path)
	must(t, write(t.Context(), path, WriterOptions{Mode: Replace}, sparseShape(3), twoFeatures[:1]))
	must(t, s.Verify(t.Context(), nil))
}

func TestOnlyCompressedBatchesDeclareACodecAndEveryStreamEnds(t *testing.T) {
	eachLayout(t, func(t *testing.T, path string, _ []feature) {
		files, _ := filepath.Glob(filepath.Join(path, "*.arrow"))
		for _, name := range files {
			data, err := os.ReadFile(name)
			must(t, err)
			end := len(data) - len(arrowMagic) - 4
			stream := data[:end-int(le.Uint32(data[end:]))]
			if !bytes.HasSuffix(stream, le.AppendUint64(nil, continuation)) {
				t.Errorf("%s has no end-of-stream marker", name)
			}
		}
		s := open(t, path)
		for i, ref := range s.chunks[:s.info.Chunks] {
			message := make([]byte, ref.size)
			must(t, s.formats[ref.format].file.read(message, ref.offset))
			b := parseBatch(message, int(s.chunks[i+1].first-ref.first), nil)
			if b.bad {
				t.Fatalf("chunk %d is malformed", i)
			}
			needed := false
			for entry := range slices.Chunk(b.buffers, 16) {
				needed = needed || le.Uint64(entry[8:]) >= 8 && le.Uint64(b.body[le.Uint64(entry):]) != uncompressed
			}
			if b.compressed && !needed {
				t.Fatalf("chunk %d declares a codec that it does not use", i)
			}
		}
	})
}
