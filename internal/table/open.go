package table

import (
	"maps"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// Open examines a file whose format is one of tables. The Table must be closed.
func Open(f *input.File) (*Table, error) {
	cells, numbers, err := openFrame(f)
	if err != nil {
		return nil, err
	}
	t := &Table{File: f, frame: cells, frameShape: cells.describe(), Numbers: numbers}
	if err := t.assignRoles(); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// assignRoles settles what each column is for, and numbers the features.
func (t *Table) assignRoles() error {
	found := roles{}
	for _, step := range []func(roles) error{t.pickColumns, t.pickCategories, t.classify, t.heedDeclarations} {
		if err := step(found); err != nil {
			return err
		}
	}
	t.specials = slices.SortedFunc(maps.Values(found), func(a, b *Column) int { return a.Index - b.Index })
	_ = t.eachLabel(found, func(index int, name []byte) error { // the names have been read before
		if s := found[index]; s != nil && s.Role != IgnoredColumn {
			s.Name = string(name)
		}
		return nil
	})
	t.numberFeatures()
	if t.Features == 0 && t.TextName == "" {
		return t.Errorf(t.headerLine, "no column of the %d is left for numbers, expected at least one; check Input.Delimiter, IngestOptions.Response and Input.Ignore, or name a column of documents with IngestOptions.Text", t.width)
	}
	return nil
}

// openFrame opens a file whose format is one of tables. It also returns the reader of its numbers.
func openFrame(f *input.File) (frame, *input.NumberReader, error) {
	switch f.Format {
	case input.CSV:
		t, err := openDelimited(f)
		if err != nil {
			return nil, nil, err
		}
		return t, f.NewNumberReader(t.delim, t.rows), nil
	case input.ARFF:
		t, err := openARFF(f)
		return t, input.PointNumbers(f), err
	}
	t, err := openColumnar(f)
	return t, input.PointNumbers(f), err
}
