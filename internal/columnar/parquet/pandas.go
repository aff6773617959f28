package parquet

import "github.com/dass-lasso/dass/internal/columnar"

const (
	pandasKey = "pandas"
	// pandasCopies bounds the memory in which pandas' metadata is parsed, as a multiple of its
	// length: the text, and what is taken from it.
	pandasCopies = 2
)

// findPandas notes where pandas' metadata is among the pairs of keys and values.
func (r *footerReader) findPandas(pairs field) {
	count, element := r.list(pairs)
	for ; count > 0 && r.err == nil; count-- {
		var key [len(pandasKey)]byte
		for f := range r.fields(element) {
			length := r.length(f)
			if f.id == pairKey && length == int64(len(key)) {
				r.read(key[:])
				continue
			}
			if f.id == pairValue && string(key[:]) == pandasKey {
				r.pandasAt, r.pandasLength = r.offset, length
			}
			r.discard(uint64(length))
		}
	}
}

func (r *footerReader) markPandas() {
	need := pandasCopies * r.pandasLength
	if !r.take(need, "pandas' metadata") {
		return
	}
	// An unnamed index is marked even if there is no metadata.
	metadata := make([]byte, r.pandasLength)
	if len(metadata) > 0 {
		r.fail(readAt(r.file, metadata, r.pandasAt))
	}
	r.unstored = columnar.MarkPandas(r.columns, metadata)
	r.memory.used -= need
}
