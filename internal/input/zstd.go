package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/option"
)

// A zstd decoder allocates the window that a frame declares, and zstd --long
// declares up to 2 GiB however little it packs. So the decoder is shown headers
// whose windows fit the budget, and fails only if the data does reach further back.

// The layout of a frame, from RFC 8878, §3.1.
const (
	zstdMagic          = "\x28\xb5\x2f\xfd"
	skippableMagicTail = "\x2a\x4d\x18" // after a byte from 0x50 to 0x5F
	singleSegmentFlag  = 1 << 5         // in the byte after the magic: no window byte follows
	blockHeaderSize    = 3
	checksumSize       = 4
	largestBlock       = 128 << 10 // decoded
	runBlock           = 1         // the type of a block that repeats one byte
)

// shares is how many parts Options.Share counts in.
const shares = 16

// leastReaderShare is the divisor of a job's live memory that gives the least
// Options.Memory: that for a side file. A budget named for it suits every file.
const leastReaderShare = 4

func isZstd(magic []byte) bool {
	skippable := len(magic) > 0 && magic[0]&0xF0 == 0x50 && bytes.HasPrefix(magic[1:], []byte(skippableMagicTail))
	return skippable || bytes.HasPrefix(magic, []byte(zstdMagic))
}

// A windowCode is a Window_Descriptor. Sizes rise with codes.
type windowCode uint8

// size is (8 + mantissa)/8 × 2^(10 + exponent), §3.1.1.1.2.
func (c windowCode) size() uint64 { return uint64(8+c&7) << (7 + c>>3) }

// windowFor returns the least window that holds size bytes, or else the largest.
func windowFor(size uint64) (c windowCode) {
	for c < math.MaxUint8 && c.size() < size {
		c++
	}
	return c
}

// A windowError reports data that reaches further back than the budget allows.
type windowError struct {
	window uint64
	have   int64 // the budget
}

// need returns the budget whose reader has room for the window.
func (e windowError) need() int64 {
	return budget.For(int64(e.window) * (shares / WindowShare) * leastReaderShare)
}

func (e windowError) Error() string {
	return option.Sprintf("the zstd data needs a window of up to %s; Resources.Memory=%dMiB would do, or decompress the file first",
		budget.Format(int64(e.window)), e.need()/budget.MiB)
}

func (e windowError) Unwrap() []error {
	return []error{ErrMemory, &budget.TooSmall{Have: e.have, Need: e.need(), What: "a zstd window", Worded: true}}
}

// A zstdReader unpacks zstd frames within a bounded window.
type zstdReader struct {
	frames  frameFilter
	decoder *zstd.Decoder
	budget  int64 // for errors
}

func newZstdReader(from *bufio.Reader, opt Options) (*zstdReader, error) {
	room := max(opt.Memory/shares*WindowShare, int64(opt.Share(WindowShare))) // share stops short of 2 GiB
	z := &zstdReader{frames: frameFilter{from: from, limit: windowFor(uint64(room)+1) - 1}, budget: opt.Budget}
	var err error
	z.decoder, err = zstd.NewReader(&z.frames, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
		zstd.WithDecoderMaxWindow(z.frames.limit.size()))
	return z, err
}

func (z *zstdReader) Read(p []byte) (int, error) {
	n, err := z.decoder.Read(p)
	f := &z.frames
	switch {
	case err == nil:
		return n, nil
	case f.err != nil: // the decoder takes some truncations for the end
		return n, f.err
	case f.reach() <= f.limit.size() || errors.Is(err, zstd.ErrCRCMismatch):
		return n, err
	}
	// A later frame may need more, and the budget that is named has to do for all.
	if _, err := io.Copy(io.Discard, f); err != nil {
		return n, err
	}
	return n, windowError{window: windowFor(f.farthest).size(), have: z.budget}
}

// A frameFilter passes on zstd frames with their windows narrowed to a limit,
// and drops skippable ones.
type frameFilter struct {
	from     *bufio.Reader
	limit    windowCode
	farthest uint64 // the largest reach so far
	err      error

	// Of the current frame.
	inFrame  bool
	window   uint64 // as declared, or the content's size if that is less
	content  uint64 // at least what its blocks so far decode to
	checksum bool

	// What is to be passed on next.
	header []byte
	left   int // bytes of from
}

// reach bounds how far back the current frame can have referred so far.
func (f *frameFilter) reach() uint64 { return min(f.window, f.content) }

func (f *frameFilter) Read(p []byte) (n int, err error) {
	for f.err == nil && len(f.header) == 0 && f.left == 0 {
		if f.inFrame {
			f.err = f.startBlock()
		} else {
			f.err = f.startFrame()
		}
	}
	switch {
	case f.err != nil:
		return 0, f.err
	case len(f.header) > 0:
		n = copy(p, f.header)
		f.header = f.header[n:]
		return n, nil
	}
	n, err = f.from.Read(p[:min(len(p), f.left)])
	f.left -= n
	f.err = unexpectedEOF(err)
	return n, f.err
}

func (f *frameFilter) startFrame() error {
	head, err := f.from.Peek(zstd.HeaderMaxSize)
	if len(head) == 0 || err != nil && err != io.EOF {
		return err
	}
	var h zstd.Header
	if err := h.Decode(head); err != nil {
		return err
	}
	if h.Skippable {
		_, err := f.from.Discard(h.HeaderSize + int(h.SkippableSize))
		return unexpectedEOF(err)
	}
	f.inFrame, f.content, f.checksum = true, 0, h.HasCheckSum
	switch {
	case h.SingleSegment:
		f.window = h.FrameContentSize
	case h.HasFCS: // a window also bounds the size of a block before it is decoded
		f.window = min(h.WindowSize, max(h.FrameContentSize, largestBlock))
	default:
		f.window = h.WindowSize
	}
	const flagsAt, windowAt = len(zstdMagic), len(zstdMagic) + 1
	f.header = slices.Clone(head[:h.HeaderSize])
	if !h.SingleSegment {
		f.header[windowAt] = byte(min(windowFor(f.window), f.limit))
	} else if f.window > f.limit.size() {
		f.header[flagsAt] &^= singleSegmentFlag
		f.header = slices.Insert(f.header, windowAt, byte(f.limit))
	}
	_, err = f.from.Discard(h.HeaderSize)
	return err
}

// startBlock reads a block's header: a bit for the last, two of type, and the size.
func (f *frameFilter) startBlock() error {
	head, err := f.from.Peek(blockHeaderSize)
	if err != nil {
		return unexpectedEOF(err)
	}
	bits := int(head[0]) | int(head[1])<<8 | int(head[2])<<16
	last, kind, size := bits&1 == 1, bits>>1&3, bits>>3
	if kind == runBlock {
		size = 1
	}
	f.left = blockHeaderSize + size
	if last && f.checksum {
		f.left += checksumSize
	}
	f.inFrame = !last
	f.content += largestBlock
	f.farthest = max(f.farthest, f.reach())
	return nil
}

// unexpectedEOF is for a place where the data must go on.
func unexpectedEOF(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}
