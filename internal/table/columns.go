package table

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// roles are the special columns while they are being found.
type roles map[int]*Column

func (r roles) set(index int, role Role) { r[index] = &Column{Index: index, Role: role} }

var plainColumn = Column{Role: DataColumn}

// Column returns what a column is, and its first feature.
func (t *Table) Column(index int) (s *Column, feature int) {
	after, end := 0, len(t.specials)
	for after < end {
		if middle := (after + end) / 2; t.specials[middle].Index <= index {
			after = middle + 1
		} else {
			end = middle
		}
	}
	if after == 0 {
		return &plainColumn, index
	}
	if s = t.specials[after-1]; s.Index == index {
		return s, s.First
	}
	return &plainColumn, s.First + s.Width + index - s.Index - 1
}

func (t *Table) numberFeatures() {
	t.Features = t.width
	for _, s := range t.specials {
		s.First = s.Index + t.Features - t.width
		switch s.Role {
		case CategoryColumn:
			s.Width, s.places = len(s.levels), names.Of(s.levels)
			t.Categories = append(t.Categories, input.Category{Column: s.Name, First: s.First, Levels: s.levels})
		case ResponseColumn:
			t.ResponseName = s.Name
		case TextColumn:
			t.TextName = cmp.Or(s.Name, strconv.Itoa(s.Index+1))
		}
		t.Features += s.Width - 1
	}
}

// pickColumns finds those that the options name.
func (t *Table) pickColumns(found roles) error {
	one := func(name string) []string {
		return slices.DeleteFunc([]string{name}, func(s string) bool { return s == "" })
	}
	for _, pick := range []struct {
		field    string
		names    []string
		role     Role
		optional bool
	}{
		{option.Text("IngestOptions.Categorical"), t.Opt.Categorical, CategoryColumn, false},
		{option.Text("Input.Ignore"), t.Opt.Ignore, IgnoredColumn, t.Opt.ResponseOptional},
		{option.Text("IngestOptions.Text"), one(t.Opt.Text), TextColumn, false},
		{option.Text("IngestOptions.Response"), one(t.Opt.Response), ResponseColumn, t.Opt.ResponseOptional},
	} {
		for _, name := range pick.names {
			indices, err := t.findColumns(pick.field, name, pick.optional)
			if err != nil {
				return err
			}
			if len(indices) > 1 && (pick.role == TextColumn || pick.role == ResponseColumn) {
				return t.Errorf(t.headerLine, "columns %d and %d are both named %s, expected one; give %s a number", indices[0]+1, indices[1]+1, input.Quote(name), pick.field)
			}
			for _, index := range indices {
				if kind := t.declared(index).kind; pick.role != IgnoredColumn && (kind == listed || kind == unreadable) {
					return t.Errorf(t.headerLine, "%s is %s, whose type is %s; expected a number or a text in each row", pick.field, input.Quote(name), t.declared(index).typeName)
				}
				found.set(index, pick.role)
			}
		}
	}
	if found[0] == nil && t.Opt.RowLabels == "yes" {
		found.set(0, NameColumn)
	}
	return nil
}

// pickCategories finds those whose levels are given.
func (t *Table) pickCategories(found roles) error {
	if t.Opt.Categories == nil {
		return nil
	}
	given := map[string][]string{}
	for _, c := range t.Opt.Categories {
		given[c.Column] = c.Levels
	}
	return t.eachLabel(found, func(index int, name []byte) error {
		if levels, known := given[string(name)]; known && found[index] == nil {
			found[index] = &Column{Index: index, Role: CategoryColumn, levels: append([]string{}, levels...)}
		}
		return nil
	})
}

// heedDeclarations leaves out the columns that are not wanted, and finds the lists.
func (t *Table) heedDeclarations(found roles) error {
	return t.eachName(func(index int, name []byte) error {
		switch d := t.declared(index); {
		case found[index] != nil:
		case t.Opt.Only != nil && !t.Opt.Only(string(name)) && d.kind != listed:
			found.set(index, IgnoredColumn)
		case d.kind == listed:
			found[index] = &Column{Index: index, Role: ListColumn, Width: d.width}
		case d.kind == unreadable:
			return t.Errorf(0, "%s has the type %s, expected numbers, text or a list of numbers; leave it out with Input.Ignore", t.Label(index), d.typeName)
		}
		return nil
	})
}

// eachLabel is eachName, but for a table without a header. There it calls the columns that
// give features V1, V2 and so on, as R does.
func (t *Table) eachLabel(found roles, visit func(index int, name []byte) error) error {
	if t.named {
		return t.eachName(visit)
	}
	count := 0
	for index := range t.width {
		if s := found[index]; s == nil || s.Role == CategoryColumn {
			count++
			if err := visit(index, strconv.AppendInt([]byte{'V'}, int64(count), 10)); err != nil {
				return err
			}
		}
	}
	return nil
}

// EachFeature visits the names of the features, unless they are just the columns of a table without a header.
func (t *Table) EachFeature(visit func(name string) error) error {
	if !t.named && t.Categories == nil && t.TextName == "" {
		return nil
	}
	found := roles{}
	for _, s := range t.specials {
		found[s.Index] = s
	}
	return t.eachLabel(found, func(index int, name []byte) (err error) {
		s, _ := t.Column(index)
		if s.Role == DataColumn {
			return visit(string(name))
		}
		for k := 0; k < s.Width && err == nil; k++ {
			if s.Role == ListColumn {
				err = visit(s.Name + "[" + strconv.Itoa(k+1) + "]")
			} else {
				err = visit(s.Name + "=" + s.levels[k])
			}
		}
		return err
	})
}

// findColumns searches for the exact name, then a number, then the name in another
// letter case.
func (t *Table) findColumns(field, name string, optional bool) ([]int, error) {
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
			some = append(some, input.Quote(cell))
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
		return nil, t.Errorf(t.headerLine, "%s is %s, expected a number from 1 to %d, since the table has no header; pass Input.Header=yes if this line is one", field, input.Quote(name), t.width)
	}
	return nil, t.Errorf(t.headerLine, "%s is %s, expected a column's name, such as %s, or a number from 1 to %d; check the spelling", field, input.Quote(name), strings.Join(some, ", "), t.width)
}

// nameOf returns a column's name, or "".
func (t *Table) nameOf(index int) (name string) {
	// The header was read once already, and a message will do without it.
	_ = t.eachName(func(i int, own []byte) error {
		if i == index {
			name = string(own)
		}
		return nil
	})
	return name
}

// Label names a column in a message.
func (t *Table) Label(index int) string {
	label := "column " + strconv.Itoa(index+1)
	if name := t.nameOf(index); name != "" {
		label += " (" + input.Quote(name) + ")"
	}
	return label
}

// Level returns the place of a cell among the levels of a category, or names.None.
func (s *Column) Level(c input.Cell) int {
	level := s.places.Find(levelText(c.Text))
	if level == names.None && (bytes.EqualFold(c.Text, []byte("true")) || bytes.EqualFold(c.Text, []byte("false"))) {
		return slices.IndexFunc(s.levels, func(own string) bool { return bytes.EqualFold(c.Text, []byte(own)) })
	}
	return level
}
