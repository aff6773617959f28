package input

import (
	"bytes"
	"errors"
	"io"
	"math/bits"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/dass-lasso/dass/internal/option"
)

const utf8Mark = "\xef\xbb\xbf"

// A decoder turns text as people save it into the one form that the parsers
// know: valid UTF-8 without a byte-order mark, each line ending in "\n".
type decoder struct {
	from     io.Reader
	err      error
	encoding encoding.Encoding // nil for UTF-8
	// watchful makes it an error if the text gives way to binary data.
	watchful bool

	wide     bool // UTF-16 or UTF-32, where zero bytes are normal
	unmarked bool // taken for UTF-16 without a byte-order mark
	legacy   bool // some bytes were taken for windows-1252

	partial  []byte // the start of a character that the last read cut off
	ready    []byte // output that did not fit the caller's buffer
	afterCR  bool
	openLine bool
}

// encodingNamed returns nil for the empty name.
func encodingNamed(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	if enc, err := ianaindex.IANA.Encoding(name); err == nil && enc != nil {
		return enc, nil
	}
	// The web's list adds the short names, such as cp1252 and utf8.
	if enc, err := htmlindex.Get(name); err == nil && enc != encoding.Replacement {
		return enc, nil
	}
	return nil, option.Refuse("Input.Encoding", "Input.Encoding is %s, expected a name such as utf-8, utf-16le, windows-1252 or shift_jis", Quote(name))
}

// newDecoder decodes src, which starts with head. A byte-order mark wins over
// the named encoding, since one flag serves all the files of a command.
func newDecoder(src *Stream, head []byte, name string) *decoder {
	d := &decoder{from: src}
	enc, _ := encodingNamed(name) // Dialect.check has seen the name
	d.wide = true
	switch start := string(head[:min(len(head), 4)]); {
	case strings.HasPrefix(start, utf8Mark):
		_, _ = src.Discard(len(utf8Mark)) // cannot fail: head holds these bytes
		enc, d.wide = nil, false
	case start == "\xff\xfe\x00\x00", start == "\x00\x00\xfe\xff":
		enc = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), strings.HasPrefix(start, "\xfe\xff"):
		enc = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case seemsUTF16(head, 0):
		enc, d.unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), true
	case seemsUTF16(head, 1):
		enc, d.unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), true
	default:
		d.wide = enc != nil && strings.Contains(name, "16")
	}
	d.encoding = enc
	if enc != nil {
		d.from = enc.NewDecoder().Reader(src)
	}
	return d
}

// seemsUTF16 reports whether head is mostly ASCII in two-byte units whose low
// byte comes at the given offset.
func seemsUTF16(head []byte, low int) bool {
	ascii := 0
	for i := 0; i+1 < len(head); i += 2 {
		switch c := head[i+low]; {
		case head[i+1-low] != 0:
		case c < ' ' && c != '\t' && c != '\n' && c != '\r':
			return false
		case c < utf8.RuneSelf:
			ascii++
		}
	}
	return ascii > 1 && ascii*3 > len(head)
}

func (d *decoder) Read(p []byte) (int, error) {
	for len(d.ready) == 0 {
		if d.err != nil {
			return 0, d.err
		}
		// Clean text is mended in the caller's buffer, with no further copy.
		buf := p
		if len(buf) < 2*utf8.UTFMax {
			buf = make([]byte, 2*utf8.UTFMax)
		}
		text := d.fill(buf)
		if len(text) > 0 && len(text) <= len(p) && &text[0] == &p[0] {
			return len(text), nil
		}
		d.ready = text
	}
	n := copy(p, d.ready)
	d.ready = d.ready[n:]
	return n, nil
}

// In fewer than leastWatched bytes, one stray control character would look like many.
const leastWatched = 4 * controlShare

var errTurnsBinary = errors.New("found binary data here or soon after, expected text throughout; export the data as text, or copy the file again")

// fill reads once into buf, and returns clean text, in buf where that can be.
func (d *decoder) fill(buf []byte) []byte {
	kept := copy(buf, d.partial)
	n, err := d.from.Read(buf[kept:])
	text := buf[: kept+n : len(buf)]
	d.err = err
	whole := len(text)
	if err == nil {
		whole = WholeRunes(text)
	}
	d.partial = append(d.partial[:0], text[whole:]...)
	text = d.unifyLineEnds(text[:whole])
	valid := utf8.Valid(text)
	if d.watchful && len(text) >= leastWatched && (!valid || bytes.IndexByte(text, 0) >= 0) && hasControls(text) {
		d.err = errTurnsBinary
		return nil
	}
	if !valid {
		text, d.legacy = MendLegacy(text), true
	}
	if len(text) > 0 {
		d.openLine = text[len(text)-1] != '\n'
	}
	if err == io.EOF && d.openLine {
		text = append(text, '\n')
	}
	return text
}

// WholeRunes returns the length of text without an unfinished last character.
func WholeRunes(text []byte) int {
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return len(text)
}

// unifyLineEnds rewrites "\r\n" and "\r" as "\n", in place.
func (d *decoder) unifyLineEnds(text []byte) []byte {
	if !d.afterCR && bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	n, afterCR := 0, d.afterCR
	for _, c := range text {
		second := afterCR && c == '\n'
		afterCR = c == '\r'
		if afterCR {
			c = '\n'
		}
		if !second {
			text[n] = c
			n++
		}
	}
	d.afterCR = afterCR
	return text[:n]
}

// MendLegacy reads each byte that is not UTF-8 as windows-1252. Deciding byte
// by byte copes with a file whose first accent comes after a gigabyte.
func MendLegacy(text []byte) []byte {
	mended := make([]byte, 0, len(text)+len(text)/8)
	for len(text) > 0 {
		c, size := utf8.DecodeRune(text)
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(text[0])
		}
		mended, text = utf8.AppendRune(mended, c), text[size:]
	}
	return mended
}

const (
	// textControls are the control characters that text may hold: from the bell to the
	// carriage return, the end-of-file mark, the escape, and the four separators.
	textControls = 0b1111111<<7 | 0b111111<<26
	// A tenth of random bytes are other controls. A text may use one as its delimiter, or
	// have a few strays, but not manyControls different ones in one byte of controlShare.
	manyControls, controlShare = 3, 100
	// A text in a single-byte code page has a blank in every blankShare bytes or so, and
	// this is judged from leastJudged bytes on.
	blankShare, leastJudged = 40, 24
)

// hasControls reports whether there are more control characters than text has.
func hasControls(data []byte) bool {
	var count int
	var seen uint32
	for _, c := range data {
		if c < ' ' && textControls>>c&1 == 0 {
			count, seen = count+1, seen|1<<c
		}
	}
	varied := bits.OnesCount32(seen) >= manyControls || seen&1 != 0 || !utf8.Valid(data[:WholeRunes(data)])
	return count*controlShare > len(data) && varied
}
