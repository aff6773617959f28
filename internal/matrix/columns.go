package matrix

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/option"
)

// A role is what a table's column is for.
type role uint8

const (
	dataColumn role = iota
	nameColumn
	responseColumn
	ignoredColumn
	categoryColumn
	listColumn
	textColumn
)

// A special is a column that is not simply one feature. Listing only these keeps a table of
// millions of columns from costing memory.
type special struct {
	index int
	role  role
	name  string
	// It gives width features, from first on.
	first, width int
	// levels are those of a category, in order.
	levels  []string
	placeOf map[string]int
}

// roles are the specials while they are being found.
type roles map[int]*special

func (r roles) set(index int, role role) { r[index] = &special{index: index, role: role} }

var plainColumn = special{role: dataColumn}

// find returns what a column is, and its first feature.
func (t *tabulator) find(index int) (s *special, feature int) {
	after, end := 0, len(t.specials)
	for after < end {
		if middle := (after + end) / 2; t.specials[middle].index <= index {
			after = middle + 1
		} else {
			end = middle
		}
	}
	if after == 0 {
		return &plainColumn, index
	}
	if s = t.specials[after-1]; s.index == index {
		return s, s.first
	}
	return &plainColumn, s.first + s.width + index - s.index - 1
}

// assignRoles settles what each column is for, and numbers the features.
func (t *tabulator) assignRoles() error {
	found := roles{}
	for _, step := range []func(roles) error{t.pickColumns, t.pickCategories, t.classify, t.heedDeclarations} {
		if err := step(found); err != nil {
			return err
		}
	}
	t.specials = slices.SortedFunc(maps.Values(found), func(a, b *special) int { return a.index - b.index })
	_ = t.eachLabel(func(index int, name []byte) error { // the names have been read before
		if s := found[index]; s != nil && s.role != ignoredColumn {
			s.name = string(name)
		}
		return nil
	})
	t.numberFeatures()
	if t.info.Cols == 0 && t.info.TextName == "" {
		return t.errorf(t.headerLine, "no column of the %d is left for numbers, expected at least one; check Input.Delimiter, IngestOptions.Response and Input.Ignore, or name a column of documents with IngestOptions.Text", t.width)
	}
	return nil
}

func (t *tabulator) numberFeatures() {
	t.info.Cols = t.width
	for _, s := range t.specials {
		s.first = s.index + t.info.Cols - t.width
		switch s.role {
		case categoryColumn:
			s.width, s.placeOf = len(s.levels), make(map[string]int, len(s.levels))
			for place, level := range s.levels {
				s.placeOf[level] = place
			}
			t.info.Categories = append(t.info.Categories, Category{Column: s.name, First: s.first, Levels: s.levels})
		case responseColumn:
			t.info.ResponseName = s.name
		case textColumn:
			t.info.TextName = cmp.Or(s.name, strconv.Itoa(s.index+1))
		}
		t.info.Cols += s.width - 1
	}
}

// pickColumns finds those that the options name.
func (t *tabulator) pickColumns(found roles) error {
	one := func(name string) []string {
		return slices.DeleteFunc([]string{name}, func(s string) bool { return s == "" })
	}
	for _, pick := range []struct {
		field    string
		names    []string
		role     role
		optional bool
	}{
		{option.Text("IngestOptions.Categorical"), t.opt.Categorical, categoryColumn, false},
		{option.Text("Input.Ignore"), t.opt.Ignore, ignoredColumn, t.opt.ResponseOptional},
		{option.Text("IngestOptions.Text"), one(t.opt.Text), textColumn, false},
		{option.Text("IngestOptions.Response"), one(t.opt.Response), responseColumn, t.opt.ResponseOptional},
	} {
		for _, name := range pick.names {
			indices, err := t.findColumns(pick.field, name, pick.optional)
			if err != nil {
				return err
			}
			if len(indices) > 1 && (pick.role == textColumn || pick.role == responseColumn) {
				return t.errorf(t.headerLine, "columns %d and %d are both named %s, expected one; give %s a number", indices[0]+1, indices[1]+1, quote(name), pick.field)
			}
			for _, index := range indices {
				if kind := t.declared(index).kind; pick.role != ignoredColumn && (kind == listed || kind == unreadable) {
					return t.errorf(t.headerLine, "%s is %s, whose type is %s; expected a number or a text in each row", pick.field, quote(name), t.declared(index).typeName)
				}
				found.set(index, pick.role)
			}
		}
	}
	if found[0] == nil && t.opt.RowLabels == "yes" {
		found.set(0, nameColumn)
	}
	return nil
}

// pickCategories finds those whose levels are given.
func (t *tabulator) pickCategories(found roles) error {
	if t.opt.Categories == nil {
		return nil
	}
	given := map[string][]string{}
	for _, c := range t.opt.Categories {
		given[c.Column] = c.Levels
	}
	return t.eachLabelAmong(found, func(index int, name []byte) error {
		if levels, known := given[string(name)]; known && found[index] == nil {
			found[index] = &special{index: index, role: categoryColumn, levels: append([]string{}, levels...)}
		}
		return nil
	})
}

// heedDeclarations leaves out the columns that are not wanted, and finds the lists.
func (t *tabulator) heedDeclarations(found roles) error {
	return t.eachName(func(index int, name []byte) error {
		switch d := t.declared(index); {
		case found[index] != nil:
		case t.opt.Only != nil && !t.opt.Only(string(name)) && d.kind != listed:
			found.set(index, ignoredColumn)
		case d.kind == listed:
			found[index] = &special{index: index, role: listColumn, width: d.width}
		case d.kind == unreadable:
			return t.errorf(0, "%s has the type %s, expected numbers, text or a list of numbers; leave it out with Input.Ignore", t.columnLabel(index), d.typeName)
		}
		return nil
	})
}

// eachLabel is eachName, but for a table without a header. There it calls the columns that
// give features V1, V2 and so on, as R does.
func (t *tabulator) eachLabel(visit func(index int, name []byte) error) error {
	found := roles{}
	for _, s := range t.specials {
		found[s.index] = s
	}
	return t.eachLabelAmong(found, visit)
}

func (t *tabulator) eachLabelAmong(found roles, visit func(index int, name []byte) error) error {
	if t.named {
		return t.eachName(visit)
	}
	count := 0
	for index := range t.width {
		if s := found[index]; s == nil || s.role == categoryColumn {
			count++
			if err := visit(index, strconv.AppendInt([]byte{'V'}, int64(count), 10)); err != nil {
				return err
			}
		}
	}
	return nil
}

// sendNames names the features, unless they are just the columns of a table without a header.
func (t *tabulator) sendNames() error {
	if !t.named && t.info.Categories == nil && t.info.TextName == "" {
		return nil
	}
	return t.eachLabel(func(index int, name []byte) (err error) {
		s, _ := t.find(index)
		if s.role == dataColumn {
			return tell(t.sink.ColName, name)
		}
		for k := 0; k < s.width && err == nil; k++ {
			if s.role == listColumn {
				err = tell(t.sink.ColName, []byte(s.name+"["+strconv.Itoa(k+1)+"]"))
			} else {
				err = tell(t.sink.ColName, []byte(s.name+"="+s.levels[k]))
			}
		}
		return err
	})
}

// findColumns looks for the exact name, then a number, then the name in another
// letter case.
func (t *tabulator) findColumns(field, name string, optional bool) ([]int, error) {
	var exact, folded []int
	var some []string
	want := []byte(strings.TrimSpace(name))
	err := t.eachName(func(index int, cell []byte) error {
		if bytes.Equal(cell, want) {
			exact = append(exact, index)
		} else if bytes.EqualFold(cell, want) {
			folded = append(folded, index)
		}
		if len(some) < 5 && len(cell) > 0 {
			some = append(some, quote(cell))
		}
		return nil
	})
	number, notNumber := strconv.Atoi(string(want))
	switch {
	case err != nil || len(exact) > 0:
		return exact, err
	case notNumber == nil && number >= 1 && number <= t.width:
		return []int{number - 1}, nil
	case len(folded) > 0 || optional:
		return folded, nil
	case !t.named:
		return nil, t.errorf(t.headerLine, "%s is %s, expected a number from 1 to %d, since the table has no header; pass Input.Header=yes if this line is one", field, quote(name), t.width)
	}
	return nil, t.errorf(t.headerLine, "%s is %s, expected a column's name, such as %s, or a number from 1 to %d; check the spelling", field, quote(name), strings.Join(some, ", "), t.width)
}

// nameOf returns a column's name, or "".
func (t *tabulator) nameOf(index int) (name string) {
	// The header was read once already, and a message will do without it.
	_ = t.eachName(func(i int, own []byte) error {
		if i == index {
			name = string(own)
		}
		return nil
	})
	return name
}

// columnLabel names a column in a message.
func (t *tabulator) columnLabel(index int) string {
	label := "column " + strconv.Itoa(index+1)
	if name := t.nameOf(index); name != "" {
		label += " (" + quote(name) + ")"
	}
	return label
}
