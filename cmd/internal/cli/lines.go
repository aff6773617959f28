package cli

import (
	"bufio"
	"os"
)

// A saved result is read a line at a time, and a line may be long: a cv with a fine
// grid has all of its curve there.
const (
	// perCopiedByte is the memory for a byte of a line in a buffer that grows, and
	// perDecodedByte adds that of the Result it becomes.
	perCopiedByte, perDecodedByte = 3, 8
	// smallModel is the memory for decoding that even the least budget has.
	smallModel = 4 << 20
)

// longestLine returns the length of the longest line in the files. It passes over a
// pipe, which can be read only once, and leaves errors to whoever reads the lines.
func longestLine(paths ...string) (longest int64) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			longest = max(longest, longestLineOf(path))
		}
	}
	return longest
}

func longestLineOf(path string) (longest int64) {
	file, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer func() { _ = file.Close() }() // read-only
	r := bufio.NewReaderSize(file, 64<<10)
	if start, _ := r.Peek(1); string(start) != "{" {
		return 0 // not results, which is the better thing to be told
	}
	for length := int64(0); ; {
		piece, err := r.ReadSlice('\n')
		length += int64(len(piece))
		longest = max(longest, length)
		if err == nil {
			length = 0
		} else if err != bufio.ErrBufferFull {
			return longest
		}
	}
}
