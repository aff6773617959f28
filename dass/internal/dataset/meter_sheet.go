package dataset

import (
	"errors"
	"hash/maphash"

	"github.com/dass-lasso/dass/internal/matrix"
)

// A sheetSize bounds what reading a sheet takes. It is found without the roster, so every
// column counts as one of values.
type sheetSize struct {
	rows    int
	columns []columnSize
}

type columnSize struct {
	words, numbers int
	// levels holds the hashes of the different cells, until they are too many to be levels.
	// text is the length of those cells.
	levels  map[uint64]struct{}
	tooMany bool
	text    int64
}

// mostCounted levels of all columns take a few MiB. Further columns count as having the most.
const mostCounted = 1 << 16

func (z *sheetSize) measure(records *matrix.Records) error {
	seed, counted := maphash.MakeSeed(), 0
	return records.Last(func(_ int, cells []matrix.Cell) error {
		z.rows++
		z.columns = append(z.columns, make([]columnSize, max(0, len(cells)-len(z.columns)))...)
		for at, cell := range cells {
			c := &z.columns[at]
			if cell.Word() {
				c.words++
			} else if !cell.Missing() {
				c.numbers++
			}
			if c.tooMany {
				continue
			}
			if c.levels == nil {
				c.levels = map[uint64]struct{}{}
			}
			before := len(c.levels)
			c.levels[maphash.Bytes(seed, cell.Text)] = struct{}{}
			counted, c.text = counted+len(c.levels)-before, c.text+int64((len(c.levels)-before)*len(cell.Text))
			if len(c.levels) > 2*mostLevels || counted > mostCounted {
				c.tooMany, c.levels, counted = true, nil, counted-len(c.levels)
			}
		}
		return nil
	})
}

// mostLevels bounds those of any one column that may be read as categories.
func (z *sheetSize) mostLevels() (most int) {
	for _, c := range z.columns {
		if len(c.levels) < z.rows || z.rows <= fewLevels { // otherwise they are names
			most = max(most, len(c.levels))
		}
	}
	return most
}

// levelBytes bounds the memory for the levels of all columns with words below the header.
func (z *sheetSize) levelBytes() (bytes int64) {
	for _, c := range z.columns {
		if c.words > 1 || c.numbers <= mostLevels {
			bytes += c.text + perCategory*int64(len(c.levels))
		}
	}
	return bytes
}

// sheet measures one, and records that it is read.
func (m *Meter) sheet(path string, axis Axis) (size sheetSize, err error) {
	reader, err := measure(path, m.in, m.res, func(opt matrix.Options) error {
		records, err := matrix.OpenRecords(m.ctx, path, opt, axis.People)
		if err != nil {
			return err
		}
		defer records.Close()
		size = sheetSize{}
		return size.measure(records)
	})
	names := m.extraNames
	if err == nil && axis.Names != nil {
		var r *roster
		r, err = newRoster(axis, 0)
		names += r.size()
	}
	if err == nil {
		m.reads(max(LeastReading, sheetReaderShare*reader, rosterShare*(names+1), levelShare*size.levelBytes()), 0)
	}
	return size, err
}

// peopleList measures a side file if it is one of people, and a sheet.
func (m *Meter) peopleList(path string, axis Axis) (size sheetSize, isSheet bool, err error) {
	if path == "" || !axis.People {
		return size, false, nil
	}
	if size, err = m.sheet(path, axis); errors.Is(err, matrix.ErrArray) {
		return size, false, nil
	}
	m.reads(besideSheet(perNumber*int64(axis.Len)), perItem*int64(axis.Len))
	return size, true, err
}

// Rows measures a list of rows.
func (m *Meter) Rows(path string, axis Axis) error {
	if path == "" {
		return nil
	}
	_, err := m.sheet(path, axis)
	m.reads(besideSheet(perNumber*int64(axis.Len)), perNumber*int64(axis.Len))
	return err
}

// A CovariateSize counts covariates of each kind, and their terms in a model.
type CovariateSize struct{ Numeric, Categorical, Terms int }

// Covariates measures a table of them.
func (m *Meter) Covariates(path string, axis Axis) (count CovariateSize, err error) {
	if path == "" {
		return count, nil
	}
	size, err := m.sheet(path, axis)
	for _, c := range size.columns {
		switch {
		case c.words <= c.numbers:
			count.Numeric++
			count.Terms++
		case !c.tooMany && len(c.levels) <= max(fewLevels+2, size.rows/2+2): // with the header, and a missing one
			count.Categorical++
			count.Terms += len(c.levels)
		}
	}
	bytes := covariateBytes(axis.Len, count.Numeric, count.Categorical)
	m.reads(besideSheet(bytes), bytes)
	return count, err
}

// sheetTargets measures what readSheetTargets would read.
func (m *Meter) sheetTargets(path string) (TargetSize, error) {
	size, err := m.sheet(path, RowsOf(m.store))
	rows, count := m.info.Rows, len(size.columns)
	memory := sortedTargetBytes(mostTargetSorting, int64(count)*int64(rows), rows) + int64(rows+perSheetColumn*count) + size.levelBytes()
	m.reads(LeastReading, memory)
	return TargetSize{Count: count, Classes: size.mostLevels(), Memory: memory}, err
}
