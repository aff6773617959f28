package feather

import (
	"errors"
	"fmt"

	"github.com/dass-lasso/dass/internal/columnar"
)

// The slots of the fields that are read, in Arrow's Schema.fbs.
const (
	endiannessSlot, fieldsSlot, metadataSlot                     = 0, 1, 2       // of a Schema
	nameSlot, memberSlot, typeSlot, dictionarySlot, childrenSlot = 0, 2, 3, 4, 5 // of a Field
	codingIDSlot, indexTypeSlot                                  = 0, 1          // of a DictionaryEncoding
	keySlot, valueSlot                                           = 0, 1          // of a KeyValue
)

const (
	// deepest is the most levels of nesting, as in Arrow's own reader.
	deepest = 64
	// fieldBytes bounds a field, its Column and the slack of the slices that hold them.
	fieldBytes = 200
	schemaName = "the schema"
)

// A place counts the fields before one, in the order in which a batch lists them.
type place struct {
	node, buffer int64
	// views counts the fields of views, each of which has more buffers in some batches than in others.
	views int64
	// unions have one more buffer each before version 5 of the metadata.
	unions int64
}

// A field is a column, or a struct around one, or the elements of a list.
type field struct {
	dataType
	place
	// parent is the struct that it is in.
	parent *field
	// element is that of a list.
	element *field
	// dictionary is set if the values are indices into one.
	dictionary *coding
}

// A coding names a dictionary, and has the only field of that dictionary's batches.
type coding struct {
	id     int64
	values *field
}

// A schema has a field for each column.
type schema struct {
	// unstored is an index of pandas that no column holds, or nil.
	unstored *columnar.Range
	columns  []columnar.Column
	fields   []*field
	// end counts all the fields of a batch of rows.
	end          place
	dictionaries map[int64]bool
}

// A schemaReader builds a schema.
type schemaReader struct {
	*schema
	memory *budget
}

// A scope is what surrounds a field.
type scope struct {
	// next is the place of the next field.
	next   *place
	depth  int
	parent *field
	prefix string
	// hidden reports that something other than a struct is around it, so it is no column.
	hidden bool
}

func readSchema(root object, memory *budget) (*schema, error) {
	if root.integer(endiannessSlot, 2, 0) != 0 {
		return nil, errors.New("its numbers are big-endian, expected little-endian; read it with pyarrow on this machine, and write it again")
	}
	s := schemaReader{&schema{dictionaries: map[int64]bool{}}, memory}
	fields := root.vector(fieldsSlot, offsetBytes)
	for i := range fields.count {
		if _, err := s.readField(root.buffer.element(fields, i), scope{next: &s.end}); err != nil {
			return nil, err
		}
	}
	if err := s.markPandas(root); err != nil {
		return nil, err
	}
	return s.schema, root.buffer.err
}

// readField reads a field and all that is in it, and adds the columns that they make.
func (s schemaReader) readField(o object, in scope) (*field, error) {
	if in.depth > deepest {
		return nil, damagedf("its types are nested more than %d deep", deepest)
	}
	if err := s.memory.take(fieldBytes+int64(len(in.prefix)), schemaName); err != nil {
		return nil, err
	}
	own, err := o.bytes(nameSlot, s.memory, schemaName)
	if err != nil {
		return nil, err
	}
	name := in.prefix + string(own)
	f := &field{parent: in.parent, place: *in.next}
	member := o.integer(memberSlot, 1, 0)
	err = s.readTypes(f, member, o)
	if o.buffer.err != nil {
		return nil, o.buffer.err
	}
	if err != nil {
		return nil, fmt.Errorf("column %q: %w", name, err)
	}
	inner := scope{next: in.next, depth: in.depth + 1, prefix: name + ".", hidden: in.hidden || f.form != structForm}
	if !inner.hidden {
		inner.parent = f
	}
	in.next.pass(f, member)
	if f.dictionary != nil { // its children are in the dictionary's batches
		inner.next = &place{}
	}
	if err := s.readChildren(f, o, inner); err != nil {
		return nil, err
	}
	if !in.hidden && f.form != structForm {
		s.columns = append(s.columns, f.column(name))
		s.fields = append(s.fields, f)
	}
	return f, nil
}

// readTypes sets a field's type, which is that of its indices if it has a dictionary.
func (s schemaReader) readTypes(f *field, member int64, o object) (err error) {
	f.dataType, err = readType(member, o.child(typeSlot))
	encoding := o.child(dictionarySlot)
	if err != nil || encoding.at == 0 {
		return err
	}
	if err := s.memory.take(fieldBytes, schemaName); err != nil {
		return err
	}
	f.dictionary = &coding{id: encoding.integer(codingIDSlot, 8, 0), values: &field{dataType: f.dataType}}
	s.dictionaries[f.dictionary.id] = true
	f.dataType = dataType{form: signedForm, buffers: 2, size: 4} // the default
	if index := encoding.child(indexTypeSlot); index.at != 0 {
		f.dataType, err = readInt(index)
	}
	if err == nil && f.size > 8 {
		return damagedf("its indices have %d bytes, expected 8 at most", f.size)
	}
	return err
}

func (s schemaReader) readChildren(f *field, o object, inner scope) error {
	children := o.vector(childrenSlot, offsetBytes)
	for i := range children.count {
		child, err := s.readField(o.buffer.element(children, i), inner)
		if err != nil {
			return err
		}
		if f.kind() == columnar.Lists {
			f.element = child
		}
	}
	if f.kind() == columnar.Lists && children.count != 1 {
		return damagedf("a list has %d types of element, expected 1", children.count)
	}
	return nil
}

// pass moves on by a field, whose type is a member of the union Type.
func (p *place) pass(f *field, member int64) {
	p.node++
	p.buffer += int64(f.buffers)
	if f.form == viewForm {
		p.views++
	}
	if member == unionType && f.dictionary == nil {
		p.unions++
	}
}

// column describes a field. The width of a list is found later.
func (f *field) column(name string) columnar.Column {
	c := columnar.Column{Name: name, Kind: f.kind(), Type: f.name, Width: 1, Boolean: f.form == boolForm}
	switch {
	case f.dictionary != nil:
		values := f.dictionary.values
		c.Kind, c.Type, c.Boolean, c.Categorical = values.kind(), values.name, values.form == boolForm, true
		if c.Kind == columnar.Lists || c.Kind == columnar.Unreadable {
			c.Kind, c.Type = columnar.Unreadable, "a dictionary of "+values.name
		}
	case f.element == nil:
	case f.element.dictionary != nil:
		c.Kind, c.Type = columnar.Unreadable, "lists of categories"
	default:
		c.Type = "lists of " + f.element.name
		if f.element.kind() != columnar.Numbers {
			c.Kind = columnar.Unreadable
		}
	}
	return c
}

// markPandas applies the schema's metadata, whose memory is given back afterwards.
func (s schemaReader) markPandas(root object) error {
	const key, what = "pandas", "the metadata of pandas"
	memory := *s.memory
	var metadata []byte
	pairs := root.vector(metadataSlot, offsetBytes)
	for i := range pairs.count {
		pair := root.buffer.element(pairs, i)
		if pair.vector(keySlot, 1).count != int64(len(key)) {
			continue
		}
		found, err := pair.bytes(keySlot, &memory, what)
		if err == nil && string(found) == key {
			metadata, err = pair.bytes(valueSlot, &memory, what)
		}
		if err != nil {
			return err
		}
	}
	// What is decoded from pandas' JSON is shorter than the JSON.
	if err := memory.take(int64(len(metadata)), what); err != nil {
		return err
	}
	s.unstored = columnar.MarkPandas(s.columns, metadata)
	return nil
}
