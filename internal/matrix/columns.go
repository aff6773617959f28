package matrix

import (
	"bytes"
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
)

// A special is a column that holds no data. Listing only these keeps a table of
// millions of columns from costing memory.
type special struct {
	index int
	role  role
}

// eachName passes the header's cells to visit, with their columns' indices. A
// column that the header has no cell for gets an empty name.
func (t *table) eachName(visit func(index int, name []byte) error) error {
	if t.header == nil {
		return nil
	}
	s := t.scan(t.delim)
	if err := s.enterHeader(t.header.line, t.commented); err != nil {
		return err
	}
	for index := range t.width {
		var name []byte
		var err error
		if !s.last && (index > 0 || !t.short) {
			name, err = s.cell()
		}
		if err == nil {
			err = visit(index, name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// assignRoles finds the response, the ignored columns and the row names.
func (t *table) assignRoles() error {
	roles := map[int]role{}
	for _, name := range t.opt.Ignore {
		found, err := t.findColumns(option.Text("Input.Ignore"), name)
		if err != nil {
			return err
		}
		for _, index := range found {
			roles[index] = ignoredColumn
		}
	}
	if t.opt.Response != "" {
		found, err := t.findColumns(option.Text("IngestOptions.Response"), t.opt.Response)
		if err != nil {
			return err
		}
		if len(found) > 1 {
			return t.errorf(t.header.line, "columns %d and %d are both named %s, expected one response; give IngestOptions.Response a number", found[0]+1, found[1]+1, quote(t.opt.Response))
		}
		for _, index := range found {
			roles[index] = responseColumn
		}
	}
	if _, taken := roles[0]; !taken && t.opt.RowLabels == "yes" {
		roles[0] = nameColumn
	} else if !taken && t.opt.RowLabels == "" && t.hasRowNames() {
		roles[0] = nameColumn
		t.notef("took the first column for row names; pass Input.RowLabels=no if it holds data")
	}
	err := t.eachName(func(index int, name []byte) error {
		if _, taken := roles[index]; !taken && t.opt.Only != nil && !t.opt.Only(string(name)) {
			roles[index] = ignoredColumn
		}
		return nil
	})
	if err != nil {
		return err
	}
	for index, role := range roles {
		t.specials = append(t.specials, special{index, role})
	}
	slices.SortFunc(t.specials, func(a, b special) int { return a.index - b.index })
	t.info.Cols = t.width - len(t.specials)
	if t.info.Cols == 0 {
		return t.errorf(t.rows[0].line, "no column of the %d is left for numbers, expected at least one; check Input.Delimiter, IngestOptions.Response and Input.Ignore", t.width)
	}
	return nil
}

// findColumns looks for the exact name, then a number, then the name in another
// letter case.
func (t *table) findColumns(field, name string) ([]int, error) {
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
	case len(folded) > 0 || t.opt.ResponseOptional:
		return folded, nil
	case t.header == nil:
		return nil, t.errorf(t.rows[0].line, "%s is %s, expected a number from 1 to %d, since the table has no header; pass Input.Header=yes if this line is one", field, quote(name), t.width)
	}
	return nil, t.errorf(t.header.line, "%s is %s, expected a column's name, such as %s, or a number from 1 to %d; check the spelling", field, quote(name), strings.Join(some, ", "), t.width)
}

func (t *table) roleOf(index int) role {
	if i, ok := slices.BinarySearchFunc(t.specials, index, func(s special, index int) int { return s.index - index }); ok {
		return t.specials[i].role
	}
	return dataColumn
}

// columnLabel names a column in a message.
func (t *table) columnLabel(index int) string {
	label := "column " + strconv.Itoa(index+1)
	// The header was read once already, and the number will do without it.
	_ = t.eachName(func(i int, name []byte) error {
		if i == index && len(name) > 0 {
			label += " (" + quote(name) + ")"
		}
		return nil
	})
	return label
}
