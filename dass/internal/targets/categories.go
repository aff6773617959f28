package targets

import (
	"context"
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/internal/table"
)

// Categories has one for each place on an axis.
type Categories struct {
	// Items numbers the Names from 0, in order of first appearance. People who lack one have names.None.
	Items []int
	Names []string
	// After a dry run, these bound how many Names there are, and how often any occurs.
	Distinct, Commonest int
}

const (
	// perItem is the number of an item's category.
	perItem = 8
	// mostCounted names take 3 MiB or so in a dry run.
	mostCounted = 1 << 15
)

// Categories reads a file of them.
func (l *ListReader) Categories(ctx context.Context, path string, axis names.Axis) (c Categories, err error) {
	err = l.read(ctx, path, axis, plainItems, perItem, &c)
	return c, err
}

func (c *Categories) readPlain(f *sideFile) error {
	var levels names.Levels
	var items []int
	var repeats reading.Repeats
	if f.Dry() {
		levels.Most, repeats = mostCounted, reading.NewRepeats()
	} else {
		items = make([]int, 0, f.axis.Len)
	}
	what := "the names in " + input.Name(f.path)
	err := matrix.Items(f.Records, f.axis.Len, func(name string) error {
		if number := levels.Add([]byte(name)); f.Dry() {
			repeats.Add(crc32.ChecksumIEEE([]byte(name)))
		} else {
			items = append(items, number)
		}
		return f.requireList(perItem*int64(f.axis.Len)+levels.Bytes, what)
	})
	if err == nil && f.File().Opt.Delimiter == "" {
		err = checkItems(f, levels.Names)
	}
	// Lines that all differ are more likely those of a table, if the file may be one.
	if err != nil || f.table != nil && levels.Count >= f.axis.Len {
		return err
	}
	c.Items, c.Names = items, levels.Names
	if f.Dry() {
		c.Distinct, c.Commonest = levels.Count, repeats.Most()
		f.Keep(levels.Bytes)
	}
	return nil
}

func (c *Categories) readKeyed(f *sideFile) error {
	kind := table.Verbatim
	if f.axis.People {
		kind = table.Categorical
	}
	values, err := f.onlyVariable(kind)
	if err != nil {
		return err
	}
	c.Items, c.Names = slices.Repeat([]int{names.None}, len(values)), f.table.Variables[0].Levels.Names
	for i, v := range values {
		if !math.IsNaN(v) {
			c.Items[i] = int(v) - 1
		}
	}
	return nil
}

func (c *Categories) countKeyed(f *sideFile) error {
	repeats, text := reading.NewRepeats(), int64(0)
	most, varied, err := f.countLevels(func(_ int, cell input.Cell) {
		repeats.Add(crc32.ChecksumIEEE(cell.Text))
		text += int64(len(cell.Text))
	})
	c.Distinct, c.Commonest = most, repeats.Most()
	const mostKeys = 2 // a family and an ID, or numbers and names
	if varied == len(f.table.Variables) || varied > mostKeys || f.table.IsShort() {
		c.Distinct = f.axis.Len
	}
	perLevel := names.PerLevel + text/int64(max(1, f.axis.Len)) + 1
	f.Expect(levelParts * perLevel * int64(c.Distinct))
	return err
}

// checkItems refuses a list whose lines all differ only because each starts with a name that
// the store does not have.
func checkItems(f *sideFile, distinct []string) error {
	const leastItems = 4
	if len(distinct) < max(f.axis.Len, leastItems) {
		return nil
	}
	for _, delimiter := range []string{" ", ",", ";", "|"} {
		items := map[string]bool{}
		for _, line := range distinct {
			name, item, _ := strings.Cut(line, delimiter)
			if name == "" || item == "" || strings.Contains(item, delimiter) || 2*len(items) > len(distinct) {
				items = nil
				break
			}
			items[item] = true
		}
		if items != nil && 2*len(items) <= len(distinct) {
			return f.Errorf(0, "each line is a different item, such as %.60q; is it a name and then the item? The store does not have those names, so remove them, or pass %s",
				distinct[0], option.Sprintf("Input.Delimiter=%q", strings.Replace(delimiter, " ", "space", 1)))
		}
	}
	return nil
}
