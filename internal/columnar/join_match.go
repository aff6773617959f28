package columnar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"
)

const sameColumns = "every part must have the same columns, so rewrite it or take it out of the folder"

// A matcher settles the columns of a joined table, a part at a time.
type matcher struct {
	*joined
	// origins has one for each column.
	origins []origin
}

// An origin is what is known of where a column has values. Finding that out takes reading,
// so it is done only when two parts disagree about the column's type.
type origin struct {
	// The members before this one have only nulls.
	first int
	// found reports that the first does have a value.
	found bool
}

func (j *joined) addParts(ctx context.Context, parts []Part) error {
	if err := j.shelf.reserve(int64(len(parts)) * memberBytes); err != nil {
		return err
	}
	matcher := matcher{joined: j}
	for _, part := range parts {
		m := &member{Part: part}
		if err := matcher.add(ctx, m); err != nil {
			return m.blame(err, nil)
		}
	}
	return j.addKeys()
}

func (j *matcher) add(ctx context.Context, m *member) error {
	if err := j.shelf.open(ctx, m); err != nil {
		return err
	}
	// A part with no rows gives the columns only until there is one that has some.
	if len(j.members) == 0 && (m.rows > 0 || j.columns == nil) {
		if err := j.takeColumns(m.table.Columns()); err != nil {
			return err
		}
	}
	if m.rows == 0 {
		j.shelf.discardCurrent()
		return nil
	}
	if m.rows > math.MaxInt64-j.rows {
		return fmt.Errorf("it claims %d rows, more than can be counted; copy or download the file again", m.rows)
	}
	if err := j.arrange(m); err != nil {
		return err
	}
	// Merging may read other parts, and so close this one.
	columns, places := m.table.Columns(), m.places
	for column := range j.columns {
		if err := j.merge(ctx, m, column, columns[places[column]]); err != nil {
			return err
		}
	}
	j.members = append(j.members, m)
	j.rows += m.rows
	return nil
}

func (j *matcher) takeColumns(columns []Column) error {
	if err := j.shelf.reserve(columnsBytes(columns) - columnsBytes(j.columns)); err != nil {
		return err
	}
	j.columns, j.stored = slices.Clone(columns), len(columns)
	j.byName = sortByName(columns)
	j.origins = make([]origin, len(columns))
	return nil
}

// columnsBytes is what a joined table holds for its columns.
func columnsBytes(columns []Column) (bytes int64) {
	const each = unsafe.Sizeof(Column{}) + unsafe.Sizeof(origin{}) + placeBytes
	for _, column := range columns {
		bytes += int64(each) + int64(len(column.Name))
	}
	return bytes
}

// sortByName keeps the order of columns that share a name, so that those are matched in turn.
func sortByName(columns []Column) []int32 {
	order := make([]int32, len(columns))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return strings.Compare(columns[a].Name, columns[b].Name) })
	return order
}

// arrange sets the places of an open member.
func (j *joined) arrange(m *member) error {
	found, want := m.table.Columns(), j.columns[:j.stored]
	places := make([]int32, len(want))
	if slices.EqualFunc(found, want, func(a, b Column) bool { return a.Name == b.Name }) {
		for i := range places {
			places[i] = int32(i)
		}
		m.places = places
		return nil
	}
	order := sortByName(found)
	for i := range max(len(found), len(want)) {
		switch {
		case i == len(found) || i < len(want) && want[j.byName[i]].Name < found[order[i]].Name:
			return fmt.Errorf("it lacks column %q, which part %s has; %s", want[j.byName[i]].Name, j.members[0].Name, sameColumns)
		case i == len(want) || want[j.byName[i]].Name > found[order[i]].Name:
			return fmt.Errorf("it has a column %q, which part %s lacks; %s", found[order[i]].Name, j.members[0].Name, sameColumns)
		}
		places[j.byName[i]] = order[i]
	}
	m.places = places
	return nil
}

// open returns a member's table, and the place in it of a column of the whole.
func (j *joined) open(ctx context.Context, m *member, column int) (Table, int, error) {
	if err := j.shelf.open(ctx, m); err != nil {
		return nil, 0, err
	}
	if m.places == nil {
		if err := j.arrange(m); err != nil {
			return nil, 0, err
		}
	}
	return m.table, int(m.places[column]), nil
}

func sameShape(a, b Column) bool { return a.Kind == b.Kind && a.Width == b.Width }

// merge takes account of a column as a new member has it.
func (j *matcher) merge(ctx context.Context, m *member, column int, found Column) error {
	want := &j.columns[column]
	want.Categorical = want.Categorical || found.Categorical
	want.Index = want.Index || found.Index
	if sameShape(found, *want) && found.Boolean == want.Boolean && found.Type == want.Type {
		return nil
	}
	earlier, err := j.firstWithValues(ctx, column)
	if err != nil {
		return err
	}
	if earlier == nil {
		want.Kind, want.Type, want.Width, want.Boolean = found.Kind, found.Type, found.Width, found.Boolean
		return nil
	}
	if sameShape(found, *want) && (found.Boolean || !want.Boolean) {
		return nil
	}
	hasValues, err := j.hasValues(ctx, m, column)
	switch {
	case err != nil || !hasValues:
		return err
	case found.Kind != want.Kind:
		return fmt.Errorf("its column %q has type %s, expected %s as in part %s; rewrite the parts with one type for it",
			found.Name, found.Type, want.Type, earlier.Name)
	case found.Width != want.Width:
		return fmt.Errorf("its column %q has lists of %d numbers, expected %d as in part %s; pad or cut the lists to one length",
			found.Name, found.Width, want.Width, earlier.Name)
	}
	want.Type, want.Boolean = found.Type, false
	return nil
}

// firstWithValues returns the first member so far in which a column is not all null, or nil.
func (j *matcher) firstWithValues(ctx context.Context, column int) (*member, error) {
	o := &j.origins[column]
	for ; o.first < len(j.members); o.first++ {
		m := j.members[o.first]
		if !o.found {
			var err error
			o.found, err = j.hasValues(ctx, m, column)
			if err != nil {
				return nil, m.blame(err, nil)
			}
		}
		if o.found {
			return m, nil
		}
	}
	return nil, nil
}

var errHasValue = errors.New("the column has a value")

func (j *joined) hasValues(ctx context.Context, m *member, column int) (bool, error) {
	table, own, err := j.open(ctx, m, column)
	if err != nil {
		return false, err
	}
	switch about := table.Columns()[own]; about.Kind {
	case Lists:
		return about.Width > 0, nil
	case Unreadable:
		return true, nil
	}
	err = table.Texts(ctx, own, func(_ []byte, present bool) error {
		if present {
			return errHasValue
		}
		return nil
	})
	if errors.Is(err, errHasValue) {
		return true, nil
	}
	return false, err
}
