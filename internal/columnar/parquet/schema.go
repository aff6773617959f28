package parquet

import (
	"unsafe"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A schema is a file's tree of fields, flattened into columns.
type schema struct {
	columns []columnar.Column
	// leaves has one for each column.
	leaves []leaf
	// leafCount counts the tree's leaves, of which an unreadable column may have several.
	leafCount int
}

// A leaf says how a column is stored.
//
// Each entry of a column has a definition level, which counts the optional and repeated
// fields on its path that are there. In a list it also has a repetition level, which is 0 if
// it starts a row and else 1 (Melnik et al., "Dremel", §4.1).
type leaf struct {
	format
	// place is the leaf's among a row group's chunks.
	place int32
	// valueLevel is the definition level of a value that is not null.
	valueLevel uint8
	// elementLevel is the least definition level of an element of a list, and 0 in other columns.
	elementLevel uint8
}

// How often a field occurs.
const required, optional, repeated = 0, 1, 2

// An element is a node of the tree. The footer lists them depth first.
type element struct {
	name       string
	repetition int
	children   int
	// group reports that it is no leaf, though it may have no children.
	group    bool
	physical physical
	size     int
	annotation
}

// The ids of the fields of a SchemaElement.
const (
	elementPhysical, elementSize, elementRepetition, elementName    = 1, 2, 3, 4
	elementChildren, elementConverted, elementScale, elementLogical = 5, 6, 7, 10
)

// A schemaReader turns elements into columns as they come.
type schemaReader struct {
	*footerReader
	// left counts the elements that are still to come.
	left int64
	item field
}

func (r *footerReader) readSchema(f field) {
	if r.columns != nil {
		r.fail(damage("it has two schemas"))
	}
	s := schemaReader{footerReader: r}
	s.left, s.item = r.list(f)
	const perColumn = int64(unsafe.Sizeof(columnar.Column{}) + unsafe.Sizeof(leaf{}))
	if !r.take(s.left*perColumn, "the schema") {
		return
	}
	r.columns = make([]columnar.Column, 0, s.left)
	r.leaves = make([]leaf, 0, s.left)
	s.addFields(s.next(), "", 0, 0)
	if s.left > 0 {
		r.fail(damagef("its schema has %d fields outside its tree", s.left))
	}
}

func (s *schemaReader) next() element {
	if s.left == 0 {
		s.fail(damage("its schema has fewer fields than its groups declare"))
	}
	s.left--
	e := element{group: true}
	converted, scale := -1, 0
	for f := range s.fields(s.item) {
		switch f.id {
		case elementPhysical:
			e.physical, e.group = physical(min(s.count(f), int(unknownType))), false
		case elementSize:
			e.size = int(s.integer(f))
		case elementRepetition:
			// Some writers give the root a repetition of -1.
			e.repetition = int(s.integer(f))
		case elementName:
			e.name = s.readName(f)
		case elementChildren:
			e.children = s.count(f)
		case elementConverted:
			converted = int(s.integer(f))
		case elementScale:
			scale = int(s.integer(f))
		case elementLogical:
			e.annotation = readLogicalType(&s.stream, f)
		}
	}
	if e.meaning == unannotated {
		e.annotation = convertedType(converted, scale)
	}
	e.group = e.group || e.children > 0
	if !e.group {
		s.leafCount++
	}
	return e
}

func (s *schemaReader) readName(f field) string {
	length := s.length(f)
	if !s.take(allocated(length), "the schema") {
		return ""
	}
	name := make([]byte, length)
	s.read(name)
	return unsafe.String(unsafe.SliceData(name), length)
}

// addFields adds the columns of a struct, or of the root, whose definition level is level.
func (s *schemaReader) addFields(parent element, prefix string, level uint8, depth int) {
	if depth > deepest {
		s.fail(damagef("its structs are nested more than %d deep", deepest))
	}
	for i := 0; i < parent.children && s.err == nil; i++ {
		e := s.next()
		name := s.join(prefix, e.name)
		own := level + s.levels(e)
		switch {
		case e.repetition == repeated:
			s.addList(name, e, own, own)
		case !e.group:
			s.addLeaf(name, e, leaf{valueLevel: own})
		case e.meaning == list && e.children == 1:
			s.addAnnotatedList(name, e, own)
		case e.meaning == unannotated:
			s.addFields(e, s.join(name, "."), own, depth+1)
		case e.meaning == mapping:
			s.addUnreadable(name, "map", e)
		default:
			s.addUnreadable(name, "group of an unknown type", e)
		}
	}
}

// levels returns what a field adds to the definition level.
func (s *schemaReader) levels(e element) uint8 {
	switch e.repetition {
	case required:
		return 0
	case optional, repeated:
		return 1
	}
	s.fail(damagef("field %q has repetition %d, expected 0 to 2", e.name, e.repetition))
	return 0
}

// join concatenates two strings within the allowance.
func (s *schemaReader) join(first, second string) string {
	if first != "" && !s.take(allocated(int64(len(first)+len(second))), "the schema") {
		return ""
	}
	return first + second
}

// addAnnotatedList adds a group that is marked as a list. Its child is repeated, and holds
// the element. In older files the child is the element itself, which the specification's
// rules of backward compatibility tell by its shape and its name.
func (s *schemaReader) addAnnotatedList(name string, outer element, level uint8) {
	child := s.next()
	switch {
	case child.repetition != repeated:
		s.addUnreadable(name, "list of an unknown form", child)
	case child.children != 1 || child.name == "array" || child.name == outer.name+"_tuple":
		s.addList(name, child, level+1, level+1)
	default:
		inner := s.next()
		if inner.repetition == repeated {
			s.addUnreadable(name, "list of lists", inner)
			return
		}
		s.addList(name, inner, level+1, level+1+s.levels(inner))
	}
}

// addList adds a list whose elements are e.
func (s *schemaReader) addList(name string, e element, elementLevel, valueLevel uint8) {
	switch {
	case !e.group:
		s.addLeaf(name, e, leaf{elementLevel: elementLevel, valueLevel: valueLevel})
	case e.meaning == list:
		s.addUnreadable(name, "list of lists", e)
	case e.meaning == mapping:
		s.addUnreadable(name, "list of maps", e)
	default:
		s.addUnreadable(name, "list of structs", e)
	}
}

// addLeaf adds a column for the element that was read last. The leaf has its levels.
func (s *schemaReader) addLeaf(name string, e element, l leaf) {
	l.format, l.place = newFormat(e), int32(s.leafCount-1)
	column := columnar.Column{Name: name, Kind: l.kind(), Type: l.name(), Width: 1}
	column.Boolean = column.Kind == columnar.Numbers && l.physical == booleanType
	if l.elementLevel > 0 {
		column.Type, column.Boolean = s.join("list of ", column.Type), false
		if column.Kind == columnar.Numbers {
			column.Kind = columnar.Lists
		} else {
			column.Kind = columnar.Unreadable
		}
	}
	s.columns = append(s.columns, column)
	s.leaves = append(s.leaves, l)
}

// addUnreadable adds a column, and passes over the descendants of e.
func (s *schemaReader) addUnreadable(name, typeName string, e element) {
	for pending := int64(e.children); pending > 0 && s.err == nil; pending-- {
		pending += int64(s.next().children)
	}
	s.columns = append(s.columns, columnar.Column{Name: name, Kind: columnar.Unreadable, Type: typeName, Width: 1})
	s.leaves = append(s.leaves, leaf{})
}
