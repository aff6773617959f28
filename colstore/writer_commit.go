package colstore

import (
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/dass-lasso/dass/internal/fsys"
)

// Commit publishes the store, atomically and durably. After any error but
// ErrNotSynced, the folder holds what it held before.
func (w *Writer) Commit() error {
	if err := w.expect("Commit", started, started); err != nil {
		return err
	}
	if w.part.Features == 0 {
		return errors.New("a store needs at least one feature")
	}
	w.stage = finished
	if err := w.chunks.flush(); err != nil {
		return err
	}
	// The chunks reach the disk while the index is being finished.
	var finishing errgroup.Group
	finishing.Go(w.chunks.close)
	if w.index != nil {
		finishing.Go(w.index.close)
	}
	if err := finishing.Wait(); err != nil {
		return err
	}
	for _, t := range w.tables {
		if err := t.close(); err != nil {
			return err
		}
	}
	m := w.manifest()
	if !m.consistent() {
		return errors.New("names and responses must be given for every feature or row, or for none")
	}
	return w.publish(m)
}

func (w *Writer) publish(m *manifest) error {
	text, err := m.encode()
	if err != nil {
		return err
	}
	fsys.From(w.ctx).Publishing()
	if err := w.ctx.Err(); err != nil {
		return err
	}
	err = w.dest.publish(m, text)
	if err == nil || errors.Is(err, ErrNotSynced) {
		w.committed = m.describe(sealedChecksum(text))
	}
	return err
}

func (w *Writer) manifest() *manifest {
	m := &manifest{Format: formatName}
	if w.base != nil {
		*m = *w.base.m
		m.Parts, m.Files = slices.Clone(m.Parts), slices.Clone(m.Files)
	}
	drop := func(name string) {
		m.Files = slices.DeleteFunc(m.Files, func(f fileInfo) bool { return f.Name == name })
	}
	for _, out := range w.outputs {
		m.Files = append(m.Files, out.fileInfo)
	}
	if w.index != nil && w.index.outOfRange {
		drop(w.index.info.File)
	} else if w.index != nil {
		w.part.Index = &w.index.info
	}
	optional := map[string]**table{
		"rownames": &m.RowNames, "families": &m.Families, "response": &m.Response, "rowscale": &m.RowScale,
		"names": &w.part.Names, "alleles": &w.part.Alleles, "means": &w.part.Means,
	}
	for name, field := range optional {
		if t := w.tables[name]; t != nil {
			if *field != nil {
				drop((*field).File)
			}
			*field = &t.table
		}
	}
	w.part.Chunks, w.part.Norms = w.tables["chunks"].table, w.tables["norms"].table
	m.Version, m.Layout, m.Parts = Version, w.layout, append(m.Parts, w.part)
	if !w.layout.Source.Plain() {
		m.Version = NewestVersion
	}
	for _, f := range w.part.ChunkFiles {
		m.Version = max(m.Version, f.encoding().version())
	}
	return m
}

// Close discards whatever was not committed, and unlocks the folder.
func (w *Writer) Close() {
	if w.stage == closed {
		return
	}
	w.stage = closed
	// Errors no longer matter: these files are either published or about to go.
	if w.index != nil && w.index.sorter != nil {
		_ = w.index.sorter.Close()
	}
	for _, out := range w.outputs {
		if out.file != nil {
			_ = out.file.Close()
		}
	}
	if w.base != nil {
		_ = w.base.Close()
	}
	w.dest.release()
}
