package colstore

import (
	"context"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/dass-lasso/dass/internal/kernel"
)

// A draft is the part that a Writer is building, with the files that it has started.
type draft struct {
	ctx     context.Context
	dest    destination
	layout  Layout
	part    part
	outputs []*output
	tables  map[string]*tableWriter
}

// A destination is where a Writer's files go: a folder, or memory.
type destination interface {
	// create starts the new part's file with this ending.
	create(ending string) (name string, file sink, err error)
	scratchDir() string
	// publish makes m, whose encoding is text, the store. It has done so if it
	// returns nil or ErrNotSynced.
	publish(m *manifest, text []byte) error
	// release discards whatever was not published.
	release()
}

func (d *draft) create(ending string) (*output, error) {
	name, file, err := d.dest.create(ending)
	if err != nil {
		return nil, err
	}
	out := newOutput(name, file)
	d.outputs = append(d.outputs, out)
	return out, nil
}

func (d *draft) createArrow(name string, schema *arrow.Schema) (*batchFile, error) {
	out, err := d.create(name + ".arrow")
	if err != nil {
		return nil, err
	}
	return newBatchFile(out, schema)
}

// table returns one of tableSchemas, which it starts if need be.
func (d *draft) table(name string) (*tableWriter, error) {
	if d.tables[name] == nil {
		file, err := d.createArrow(name, tableSchemas[name])
		if err != nil {
			return nil, err
		}
		d.tables[name] = newTableWriter(file, tableSchemas[name])
	}
	return d.tables[name], nil
}

// addNumbers adds a row to a table of numbers.
func addNumbers[T float64 | int64](d *draft, table string, row ...T) error {
	t, err := d.table(table)
	if err != nil {
		return err
	}
	for i := range row {
		t.columns[i] = append(t.columns[i], kernel.Bytes(row[i:i+1])...)
	}
	return t.added(8 * len(row))
}
