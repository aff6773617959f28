package parquet

import (
	"context"
	"errors"
	"math"
	"unsafe"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A footer is what is kept of a file's FileMetaData. Its statistics, which are most of its
// bytes, are passed over.
type footer struct {
	// unstored is an index of pandas that no column holds, or nil.
	unstored *columnar.Range
	schema
	rows int64
	// groups leaves out those with no rows.
	groups []rowGroup
}

type rowGroup struct {
	rows int64
	// chunks has one for each leaf of the schema.
	chunks []chunk
}

// A chunk is where the pages of one column of one row group are.
type chunk struct {
	start, length int64
	// entries counts values, nulls and empty lists.
	entries int64
	codec   codec
}

// The ids of the fields that are read, by the structs of parquet.thrift.
const (
	fileSchema, fileRows, fileGroups, fileKeyValues, fileEncryption = 2, 3, 4, 5, 8

	pairKey, pairValue = 1, 2

	groupChunks, groupRows = 1, 3

	chunkPath, chunkMetadata = 1, 3

	metaCodec, metaEntries, metaLength, metaDataOffset, metaDictionaryOffset = 4, 5, 7, 9, 11
)

var errSummary = errors.New("it is a summary of a dataset, whose rows are in other files; give the folder or those files")

// A footerReader parses a footer as a stream, so that it need not fit in memory.
type footerReader struct {
	stream
	footer
	memory *allowance
	// pandas' metadata is at these bytes of the file.
	pandasAt, pandasLength int64
}

func (t *table) readFooter(ctx context.Context) error {
	r := footerReader{memory: &t.memory}
	end := t.file.Size() - int64(trailerBytes)
	r.file, r.window = t.file, make([]byte, min(windowBytes, end-t.dataEnd))
	r.reset(t.dataEnd, end)
	r.readFile(ctx)
	r.markPandas()
	switch r.err {
	case nil:
		t.footer = r.footer
		return nil
	case errEncrypted, errSummary:
		return r.err
	}
	return locate(r.err, "its footer")
}

// take reports whether some more bytes can be held, and fails if not.
func (r *footerReader) take(bytes int64, what string) bool {
	if r.err == nil {
		r.fail(r.memory.take(bytes, what))
	}
	return r.err == nil
}

func (r *footerReader) readFile(ctx context.Context) {
	declaredRows := int64(-1)
	for f := range r.fields(field{wire: wireStruct}) {
		switch f.id {
		case fileSchema:
			r.readSchema(f)
		case fileRows:
			declaredRows = r.integer(f)
		case fileGroups:
			r.readGroups(ctx, f)
		case fileKeyValues:
			r.findPandas(f)
		case fileEncryption:
			r.fail(errEncrypted)
		}
	}
	switch {
	case r.columns == nil:
		r.fail(damage("it has no schema"))
	case declaredRows != r.rows:
		r.fail(damagef("it declares %d rows, and its row groups have %d", declaredRows, r.rows))
	}
}

func (r *footerReader) readGroups(ctx context.Context, f field) {
	if r.columns == nil || r.groups != nil {
		r.fail(damage("its row groups do not come once, after its schema"))
	}
	count, element := r.list(f)
	if !r.take(count*int64(unsafe.Sizeof(rowGroup{})), "the row groups") {
		return
	}
	r.groups = make([]rowGroup, 0, count)
	for ; count > 0 && r.err == nil; count-- {
		r.fail(ctx.Err())
		group := r.readGroup(element)
		if group.rows != 0 && r.checkGroup(group) {
			r.groups = append(r.groups, group)
			r.rows += group.rows
		}
	}
}

func (r *footerReader) readGroup(of field) (group rowGroup) {
	for f := range r.fields(of) {
		switch f.id {
		case groupChunks:
			group.chunks = r.readChunks(f)
		case groupRows:
			group.rows = r.integer(f)
		}
	}
	return group
}

// checkGroup holds a group's counts against each other, since callers plan by the rows.
func (r *footerReader) checkGroup(group rowGroup) bool {
	if group.rows < 0 || group.rows > math.MaxInt64-r.rows {
		r.fail(damagef("a row group has %d rows", group.rows))
	}
	if len(group.chunks) != r.leafCount {
		r.fail(damagef("a row group has %d columns, expected %d", len(group.chunks), r.leafCount))
	}
	if r.err != nil {
		return false
	}
	for j, column := range r.columns {
		if column.Kind == columnar.Unreadable {
			continue
		}
		entries := group.chunks[r.leaves[j].place].entries
		if entries < group.rows || entries > group.rows && column.Kind != columnar.Lists {
			r.fail(damagef("column %q has %d values in a row group of %d rows", column.Name, entries, group.rows))
			return false
		}
	}
	return true
}

func (r *footerReader) readChunks(f field) []chunk {
	count, element := r.list(f)
	if count > int64(r.leafCount) {
		r.fail(damagef("a row group has %d columns, expected %d", count, r.leafCount))
	}
	if !r.take(allocated(count*int64(unsafe.Sizeof(chunk{}))), "the row groups") {
		return nil
	}
	chunks := make([]chunk, count)
	for i := range chunks {
		chunks[i] = r.readChunk(element)
	}
	return chunks
}

// allocated bounds what Go's allocator rounds a size up to: by an eighth or to a page of
// 8 KiB, and to 16 bytes. It matters for what is allocated many times.
func allocated(bytes int64) int64 { return bytes + min(bytes/8, 8<<10) + 16 }

func (r *footerReader) readChunk(of field) (c chunk) {
	for f := range r.fields(of) {
		switch f.id {
		case chunkPath:
			if r.length(f) > 0 {
				r.fail(errSummary)
			}
		case chunkMetadata:
			c = r.readChunkMetadata(f)
		}
	}
	return c
}

func (r *footerReader) readChunkMetadata(of field) (c chunk) {
	var dictionaryAt int64
	for f := range r.fields(of) {
		switch f.id {
		case metaCodec:
			c.codec = codec(r.count(f))
		case metaEntries:
			c.entries = r.integer(f)
		case metaLength:
			c.length = r.integer(f)
		case metaDataOffset:
			c.start = r.integer(f)
		case metaDictionaryOffset:
			dictionaryAt = r.integer(f)
		}
	}
	// Some writers give 0 for no dictionary, and some count a dictionary as the first data page.
	if dictionaryAt > 0 && dictionaryAt < c.start {
		c.start = dictionaryAt
	}
	return c
}
