package parquet

import (
	"encoding/binary"
	"maps"
	"slices"
)

// A record is a Thrift struct. Its values are ints, strings, records and lists of records.
type record map[int]any

func (r record) appendTo(dst []byte) []byte {
	for _, id := range slices.Sorted(maps.Keys(r)) {
		// Each header has the long form, which real writers seldom need.
		header := func(wire wireType) []byte { return binary.AppendVarint(append(dst, byte(wire)), int64(id)) }
		switch value := r[id].(type) {
		case int:
			dst = binary.AppendVarint(header(wireInt64), int64(value))
		case string:
			dst = append(binary.AppendUvarint(header(wireBinary), uint64(len(value))), value...)
		case record:
			dst = value.appendTo(header(wireStruct))
		case []record:
			dst = append(header(wireList), longList<<4|byte(wireStruct))
			dst = binary.AppendUvarint(dst, uint64(len(value)))
			for _, element := range value {
				dst = element.appendTo(dst)
			}
		}
	}
	return append(dst, byte(wireStop))
}

// A sketch is a file of one column, for what no writer at hand would write. A test changes
// its records before it asks for its bytes.
type sketch struct {
	file, group, chunk, meta record
	headers                  []record
	bodies                   []string
}

// newSketch takes the fields below the root, depth first.
func newSketch(rows int, fields ...record) *sketch {
	s := &sketch{meta: record{metaCodec: 0, metaEntries: 0, metaDataOffset: len(magic)}}
	s.chunk = record{chunkMetadata: s.meta}
	s.group = record{groupChunks: []record{s.chunk}, groupRows: rows}
	schema := append([]record{{elementName: "root", elementChildren: 1}}, fields...)
	s.file = record{fileSchema: schema, fileRows: rows, fileGroups: []record{s.group}}
	return s
}

func leafField(repetition int, p physical) record {
	return record{elementName: "x", elementRepetition: repetition, elementPhysical: int(p)}
}

func (r record) with(id int, value any) record {
	r[id] = value
	return r
}

func (s *sketch) page(entries int, e encoding, body string) *sketch {
	own := record{v1Entries: entries, v1Encoding: int(e), v1DefinitionEncoding: int(rle), v1RepetitionEncoding: int(rle)}
	s.meta[metaEntries] = s.meta[metaEntries].(int) + entries
	return s.add(record{pageKind: dataPage, pageData: own}, body)
}

func (s *sketch) dictionary(entries int, body string) *sketch {
	return s.add(record{pageKind: dictionaryPage, pageDictionary: record{v1Entries: entries, v1Encoding: int(plain)}}, body)
}

func (s *sketch) add(header record, body string) *sketch {
	header[pageSize], header[pageStored] = len(body), len(body)
	s.headers, s.bodies = append(s.headers, header), append(s.bodies, body)
	return s
}

func (s *sketch) edit(change func(*sketch)) *sketch {
	change(s)
	return s
}

// compressed declares that the first page has this codec, and this size once it is decoded.
func (s *sketch) compressed(c codec, size int) *sketch {
	s.meta[metaCodec], s.headers[0][pageSize] = int(c), size
	return s
}

func (s *sketch) bytes() []byte {
	data := []byte(magic)
	for i, header := range s.headers {
		data = append(header.appendTo(data), s.bodies[i]...)
	}
	footerAt := len(data)
	if s.meta[metaLength] == nil {
		s.meta[metaLength] = footerAt - len(magic)
	}
	data = s.file.appendTo(data)
	return append(binary.LittleEndian.AppendUint32(data, uint32(len(data)-footerAt)), magic...)
}

func int32s(values ...int32) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

func prefixed(data string) string { return int32s(int32(len(data))) + data }

// levels gives each level a run of its own.
func levels(values ...byte) string {
	var runs []byte
	for _, value := range values {
		runs = append(runs, 1<<1, value)
	}
	return prefixed(string(runs))
}
