package dataset

import (
	"errors"
	"hash/maphash"
	"strconv"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/table"
)

// A sheetSize bounds what reading a sheet takes. It is found without the roster, so every
// column counts as one of values.
type sheetSize struct {
	rows    int
	columns []columnSize
	// These are of all cells. Those that are 0 are counted in the column that has most.
	text    int64
	repeats repeatCounter
	zeros   int
}

type columnSize struct {
	words, numbers, zeros int
	// levels holds the hashes of the different cells, until they are too many to be levels.
	// text is the length of those cells.
	levels  map[uint64]struct{}
	tooMany bool
	text    int64
}

// mostCounted levels of all columns take a few MiB. Further columns count as having the most.
const mostCounted = 1 << 16

// longestZero is how NumPy writes one.
const longestZero = len("0.000000000000000000e+00")

func (z *sheetSize) measure(records *table.Records) error {
	seed, counted := maphash.MakeSeed(), 0
	return records.Last(func(_ int, cells []input.Cell) error {
		z.rows++
		z.columns = append(z.columns, make([]columnSize, max(0, len(cells)-len(z.columns)))...)
		for at, cell := range cells {
			c := &z.columns[at]
			if cell.Word() {
				c.words++
			} else if !cell.Missing() {
				c.numbers++
			}
			if value, err := strconv.ParseFloat(string(cell.Text[:min(len(cell.Text), longestZero)]), 64); err == nil && value == 0 {
				c.zeros++
			}
			z.text, z.zeros = z.text+int64(len(cell.Text)), max(z.zeros, c.zeros)
			z.repeats.add(maphash.Bytes(seed, cell.Text))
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

// mostItems bounds the different items of a list that has so many, beside its names.
func (z *sheetSize) mostItems(items int) int {
	varied := 0
	for _, c := range z.columns {
		if c.tooMany || len(c.levels) >= z.rows {
			varied++
		}
	}
	if varied == len(z.columns) || varied > 2 { // an index and the names make two
		return items
	}
	return z.mostLevels()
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

// errNarrow ends the measuring of a file that cannot be a sheet.
var errNarrow = errors.New("the file is a plain list")

// sheet measures one, and records that it is read. With ifWide, it measures no plain list.
func (m *Meter) sheet(path string, axis Axis, ifWide bool) (size sheetSize, err error) {
	reader, err := measure(path, m.in, m.res, func(opt input.Options) error {
		records, err := table.OpenRecords(m.ctx, path, opt)
		if err != nil {
			return err
		}
		defer records.Close()
		if records.IsArray() || ifWide && !records.HasNames() && !mayHaveNames(records, axis) {
			return errNarrow
		}
		records.Cut(axis.People, nil)
		size = sheetSize{repeats: newRepeatCounter()}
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

// keyedList measures a side file, if it may have names beside its items.
func (m *Meter) keyedList(path string, axis Axis) (size sheetSize, wide bool) {
	if path == "" {
		return size, false
	}
	size, err := m.sheet(path, axis, true)
	if err != nil { // which the reader of lists meets too, if it matters
		return size, false
	}
	items := size.mostItems(axis.Len)
	levels := perCategory*int64(items) + size.text*int64(items)/int64(max(1, size.rows))
	m.reads(max(besideSheet(perNumber*int64(axis.Len)), levelShare*levels), 0)
	return size, true
}

// Rows measures a list of rows.
func (m *Meter) Rows(path string, axis Axis) error {
	if path == "" {
		return nil
	}
	_, err := m.sheet(path, axis, false)
	m.reads(besideSheet(perNumber*int64(axis.Len)), perNumber*int64(axis.Len))
	if errors.Is(err, errNarrow) {
		return nil
	}
	return err
}

// A CovariateSize counts covariates of each kind, and their terms in a model.
type CovariateSize struct{ Numeric, Categorical, Terms int }

// Covariates measures a table of them.
func (m *Meter) Covariates(path string, axis Axis) (count CovariateSize, err error) {
	if path == "" {
		return count, nil
	}
	size, err := m.sheet(path, axis, false)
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

// sheetTargets measures what readSheetTargets would read, and reports whether that may be a sheet.
func (m *Meter) sheetTargets(path string) (TargetSize, bool) {
	size, err := m.sheet(path, RowsOf(m.store), m.in.Names == nil)
	if err != nil {
		return TargetSize{}, false
	}
	rows, count := m.info.Rows, len(size.columns)
	memory := sortedTargetBytes(mostTargetSorting, int64(count)*int64(rows), rows) + int64(rows+perSheetColumn*count) + size.levelBytes()
	if m.need.Form.Classifies() { // it may turn out to be a list of labels
		memory = max(memory, perLabel*int64(rows)+size.text)
	}
	m.reads(LeastReading+memory, memory)
	return TargetSize{Count: count, Classes: size.mostLevels(), Memory: memory}, true
}
