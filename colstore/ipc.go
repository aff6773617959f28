package colstore

import "encoding/binary"

var le = binary.LittleEndian

// Arrow's framing, as it is both read and written.
const (
	metadataV5        = 4
	recordBatchHeader = 3
	continuation      = 0xFFFFFFFF
	uncompressed      = ^uint64(0) // in place of a buffer's decoded length
	arrowMagic        = "ARROW1"
	nodeEntry         = 16 // an array's length and count of nulls
	bufferEntry       = 16 // a buffer's offset and length
	blockEntry        = 24 // a batch's offset and two lengths, in the footer
)

// The slots of the fields that are read, in Arrow's Message.fbs.
const (
	headerSlot      = 2 // of a Message
	lengthSlot      = 0 // of a RecordBatch, as are the next two
	buffersSlot     = 2
	compressionSlot = 3
	codecSlot       = 0 // of a BodyCompression
)
