package matrix

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/table"
)

// ReadList passes each item of a side file, such as names or labels, to each,
// and returns notes on what it guessed. The file may hold an item a line, one
// row of items, a column as R or pandas saves it, or a NumPy vector. Unless want
// is 0, a file with another number of items is an error, and each is not called.
func ReadList(ctx context.Context, path string, opt input.Options, want int, each func(string) error) (notes []string, err error) {
	t, err := table.OpenRecords(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	if err := Items(t, want, each); err != nil {
		return nil, err
	}
	return t.Notes(), nil
}

// Items is ReadList for a file that is open.
func Items(t *table.Records, want int, each func(string) error) error {
	return readItems(t, want, each, nil)
}

// Numbers is Items for finite numbers, such as weights.
func Numbers(t *table.Records, want int, each func(float64)) error {
	return readItems(t, want, nil, each)
}

// readItems is table.Records.List, but also reads a NumPy vector.
func readItems(t *table.Records, want int, text func(string) error, number func(float64)) error {
	if !t.IsArray() {
		return t.List(want, text, number)
	}
	f := t.File()
	if f.Format == input.NPZ {
		return f.Errorf(0, "found a zip archive, expected a list; save it as text or with numpy.save")
	}
	a, err := openArray(f.Bytes)
	if err != nil {
		return f.Errorf(0, "%w", err)
	}
	if a.total == 0 || a.total > 1 && !slices.Contains(a.shape, int(a.total)) {
		return f.Errorf(0, "found an array of shape %v, expected a vector; save one row or column", a.shape)
	}
	if want > 0 && a.total != int64(want) {
		return table.WrongCount(f, a.total, want, "")
	}
	for i := 1; ; i++ {
		var item []byte
		var value float64
		if a.isText() && number == nil {
			item, err = a.nextText()
		} else if value, err = a.next(); err == nil && !isFinite(value) && !(math.IsNaN(value) && f.Opt.KeepMissing) && !(math.IsInf(value, 0) && f.Opt.Infinite) {
			err = fmt.Errorf("found %v at element %d, expected a finite number; replace it", value, i)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return f.Errorf(0, "%w", err)
		case number != nil:
			number(value)
			continue
		case !a.isText() && !math.IsNaN(value):
			item = strconv.AppendFloat(nil, value, 'f', -1, 64)
		}
		if err := tell(text, item); err != nil {
			return err
		}
	}
}
