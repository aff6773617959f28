// Package colstore holds dictionaries for package dass. [Open] opens one on disk,
// which dass.Ingest or a [Writer] has made. [FromMatrix] and [FromCSC] build one
// in memory. A [Reader] gives the features back.
//
// On disk a store is a folder with a manifest and Arrow IPC files, in which a row
// is a feature and a record batch is a chunk. Nothing is parsed before its checksum
// has matched, and published files never change. docs/format.md describes the format.
//
// Each file of chunks has one encoding: lists of numbers, dense or sparse, or genotypes at two
// bits a call. Framing, checksums and compression are the same for all of them.
package colstore
