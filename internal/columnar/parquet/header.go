package parquet

// The types of pages that are read. Any other is passed over.
const dataPage, dictionaryPage, dataPageV2 = 0, 2, 3

// A pageHeader comes before each page.
type pageHeader struct {
	kind int
	// size is the page's bytes once it is decompressed, and stored those in the file.
	size, stored int
	checksum     uint32
	hasChecksum  bool

	entries  int
	encoding encoding

	// Version 1 compresses the levels with the values, and names their encodings.
	definitionEncoding, repetitionEncoding encoding
	// Version 2 has these bytes of levels first, as they are. It may leave the values so too.
	definitionBytes, repetitionBytes int
	isUncompressed                   bool
}

// The ids of the fields that are read, by the structs of parquet.thrift.
const (
	pageKind, pageSize, pageStored, pageChecksum = 1, 2, 3, 4
	pageData, pageDictionary, pageDataV2         = 5, 7, 8

	// A dictionary's header has the first two of these as well.
	v1Entries, v1Encoding, v1DefinitionEncoding, v1RepetitionEncoding = 1, 2, 3, 4

	v2Entries, v2Encoding, v2DefinitionBytes, v2RepetitionBytes, v2Compressed = 1, 4, 5, 6, 7
)

func readPageHeader(s *stream) (pageHeader, error) {
	var h pageHeader
	// described is the kind of page whose own header was found.
	described := -1
	for f := range s.fields(field{wire: wireStruct}) {
		switch f.id {
		case pageKind:
			h.kind = s.count(f)
		case pageSize:
			h.size = s.count(f)
		case pageStored:
			h.stored = s.count(f)
		case pageChecksum:
			h.checksum, h.hasChecksum = uint32(s.integer(f)), true
		case pageData:
			described = dataPage
			h.readV1(s, f, v1RepetitionEncoding)
		case pageDictionary:
			described = dictionaryPage
			h.readV1(s, f, v1Encoding)
		case pageDataV2:
			described = dataPageV2
			h.readV2(s, f)
		}
	}
	isKnown := h.kind == dataPage || h.kind == dictionaryPage || h.kind == dataPageV2
	if isKnown && described != h.kind || h.kind != dataPageV2 && h.levelBytes() > 0 {
		s.fail(damagef("its header is not that of a page of type %d", h.kind))
	}
	if h.levelBytes() > min(h.size, h.stored) {
		s.fail(damagef("its levels have %d bytes, more than the page", h.levelBytes()))
	}
	if h.encoding == plainDictionary {
		h.encoding = rleDictionary
	}
	s.has(uint64(h.stored))
	return h, s.err
}

// levelBytes counts the bytes at the start of the page that are never compressed.
func (h *pageHeader) levelBytes() int { return h.repetitionBytes + h.definitionBytes }

// readV1 reads the fields up to the one whose id is last.
func (h *pageHeader) readV1(s *stream, of field, last int) {
	for f := range s.fields(of) {
		if f.id > last {
			continue
		}
		switch f.id {
		case v1Entries:
			h.entries = s.count(f)
		case v1Encoding:
			h.encoding = encoding(s.count(f))
		case v1DefinitionEncoding:
			h.definitionEncoding = encoding(s.count(f))
		case v1RepetitionEncoding:
			h.repetitionEncoding = encoding(s.count(f))
		}
	}
}

func (h *pageHeader) readV2(s *stream, of field) {
	for f := range s.fields(of) {
		switch f.id {
		case v2Entries:
			h.entries = s.count(f)
		case v2Encoding:
			h.encoding = encoding(s.count(f))
		case v2DefinitionBytes:
			h.definitionBytes = s.count(f)
		case v2RepetitionBytes:
			h.repetitionBytes = s.count(f)
		case v2Compressed:
			h.isUncompressed = f.wire == wireFalse
		}
	}
}
