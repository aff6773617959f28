package colstore

import (
	"context"
	"errors"
	"hash/crc32"
	"math"

	"github.com/dass-lasso/dass/internal/kernel"
)

const (
	// verifyBuffer makes system calls rare, and stays within the L2 cache.
	verifyBuffer = 256 << 10
	// normTolerance is the relative difference allowed between a recorded norm and
	// a recomputed one, which sums in another order and scales before it squares.
	normTolerance = 1e-9
	// normUnderflow covers values whose squares are too small for a float64.
	normUnderflow = 1e-150
)

// Verify checks every byte of the store against its checksums, and reports each
// file that fails. It then decodes every feature, name and row of the index.
// If progress is not nil, it is told how much has been done.
func (s *Store) Verify(ctx context.Context, progress func(done, total int64)) (problems error) {
	done, total := int64(0), s.info.Bytes+s.info.ChunkBytes+s.info.IndexBytes
	r := s.NewReader()
	step := func(bytes int64) error {
		done += bytes
		if progress != nil {
			progress(done+r.BytesRead, total)
		}
		return ctx.Err()
	}
	buf := make([]byte, verifyBuffer)
	for _, info := range s.m.Files {
		f, crc := s.files[info.Name], uint32(0)
		var err error
		for at := int64(0); at < info.Size && err == nil; at += int64(len(buf)) {
			block := buf[:min(int64(len(buf)), info.Size-at)]
			err = f.read(block, at)
			crc = crc32.Update(crc, castagnoli, block)
			if stop := step(int64(len(block))); stop != nil {
				return stop
			}
		}
		if err == nil && crc != info.CRC {
			err = damaged(f.path, "its checksum does not match")
		}
		problems = errors.Join(problems, err)
	}
	if problems != nil {
		return problems
	}
	for _, check := range []func(*Reader, func(int64) error) error{s.verifyFeatures, s.verifyIndex, s.verifyNames} {
		if err := check(r, step); err != nil {
			return err
		}
	}
	return nil
}

// verifyFeatures also checks the stored norms, on which safe screening relies.
func (s *Store) verifyFeatures(r *Reader, step func(int64) error) error {
	c, next := &Chunk{}, 0
	var values []float64
	return s.Norms(func(first int, norms, scales []float64) (err error) {
		for k, norm := range norms {
			if first+k >= c.First+c.Count {
				if err := step(0); err != nil {
					return err
				}
				if c, err = r.Chunk(next); err != nil {
					return err
				}
				next++
			}
			col, err := c.Column(first + k - c.First)
			if err != nil {
				return err
			}
			values = col.Values(values)
			if col.Scale != scales[k] || !(math.Abs(kernel.Norm(values)-norm) <= normTolerance*norm+normUnderflow) {
				return damaged(c.format.file.path, "feature %d does not have its recorded norm", first+k+1)
			}
		}
		return nil
	})
}

func (s *Store) verifyIndex(r *Reader, step func(int64) error) error {
	segments, err := s.RowIndex()
	var sums []float32
	for i := range segments {
		g := &segments[i]
		sums = kernel.Resize(sums, g.Count)
		for row := range len(g.directory) - 1 {
			if err := errors.Join(r.AddRow(g, row, 0, sums), step(0)); err != nil {
				return err
			}
		}
	}
	return err
}

func (s *Store) verifyNames(*Reader, func(int64) error) error {
	tables := []*table{s.m.RowNames, s.m.Families, s.m.Response}
	for _, p := range s.m.Parts {
		tables = append(tables, p.Names, p.Alleles, p.Means)
	}
	for _, t := range tables {
		if err := s.strings(t, func(string) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}
