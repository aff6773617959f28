package ingest

import (
	"context"
	"errors"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/dict"
)

// A Result is what Run did. It converts to dass.Ingested.
type Result struct {
	colstore.Info
	Added           int
	Notes, Warnings []string
}

const (
	// writerBytes is what a Writer's buffers and compressor take.
	writerBytes = 3 << 20
	// progressEvery features, a report costs nothing that shows.
	progressEvery = 256
)

// A textSink takes what a store keeps beside its values.
type textSink interface {
	AddName(name string) error
	AddRowName(name string) error
	AddResponse(value string) error
}

type discard struct{}

func (discard) AddName(string) error     { return nil }
func (discard) AddRowName(string) error  { return nil }
func (discard) AddResponse(string) error { return nil }

// A destination is the store that is being written. A dry run has no writer, and changes nothing.
type destination struct {
	writer *colstore.Writer
	texts  textSink
	// base is what the store holds already, when appending.
	base  dict.Catalog
	close func()
}

func openDestination(ctx context.Context, path string, opt colstore.WriterOptions, dry bool) (destination, error) {
	if !dry {
		writer, err := colstore.Create(ctx, path, opt)
		if err != nil {
			return destination{}, err
		}
		d := destination{writer: writer, texts: writer, close: writer.Close}
		if base := writer.Base(); base != nil {
			d.base = base
		}
		return d, nil
	}
	if opt.Mode != colstore.Append {
		return destination{texts: discard{}, close: func() {}}, nil
	}
	base, err := colstore.Open(path)
	return destination{texts: discard{}, base: base, close: func() { _ = base.Close() }}, err // it was only read
}

// commit publishes the store.
func (d destination) commit(progress func(string, int64, int64), added int, notes []string) (Result, error) {
	progress("finishing the store", 0, 0)
	err := d.writer.Commit()
	warnings := d.writer.Warnings()
	if errors.Is(err, colstore.ErrNotSynced) {
		warnings = append(warnings, err.Error())
	} else if err != nil {
		return Result{}, err
	}
	// The store has changed, so nothing may fail from here on.
	return Result{Info: d.writer.Info(), Added: added, Notes: notes, Warnings: warnings}, nil
}
