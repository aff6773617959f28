package journal

import (
	"bytes"
	"io"
)

// pathKey opens the member of a cv result that has its path. It cannot occur within a
// string, where quotes are escaped.
const pathKey = `,"path":[`

// An Object is a result in JSON. The path of a cv result may be far larger than memory, and
// is then empty in Text.
type Object struct {
	Text []byte
	// Path, if not nil, writes the items of that path, with commas between.
	Path func(io.Writer) error
}

// Write writes the object with its path.
func (o Object) Write(w io.Writer) error {
	end := len(o.Text)
	if at := bytes.Index(o.Text, []byte(pathKey)); at >= 0 && o.Path != nil {
		end = at + len(pathKey)
	}
	if _, err := w.Write(o.Text[:end]); err != nil || end == len(o.Text) {
		return err
	}
	if err := o.Path(w); err != nil {
		return err
	}
	_, err := w.Write(o.Text[end:])
	return err
}

// A span is a range of a file's bytes.
type span struct{ from, to int64 }

// A cutter takes the items of the path out of one line, which comes in pieces.
type cutter struct {
	offset int64 // in the file, of the next byte
	items  []span

	matched int // bytes of the pathKey
	// depth counts the brackets that are open within the path, from its own on.
	depth             int
	inString, escaped bool
}

// feed appends to text what belongs to no item.
func (c *cutter) feed(text, piece []byte) []byte {
	kept := 0
	for i, b := range piece {
		switch {
		case c.depth > 0:
			kept = i
			if c.followPath(b, c.offset+int64(i)); c.depth > 0 {
				kept++
			}
		case c.matched == len(pathKey): // the path is over
		case b == pathKey[c.matched]:
			if c.matched++; c.matched == len(pathKey) {
				text, kept, c.depth = append(text, piece[:i+1]...), i+1, 1
			}
		case b == pathKey[0]:
			c.matched = 1
		default:
			c.matched = 0
		}
	}
	c.offset += int64(len(piece))
	return append(text, piece[kept:]...)
}

// followPath takes a byte within the path. A line that ends there is left broken.
func (c *cutter) followPath(b byte, offset int64) {
	switch {
	case b == '\n':
		c.depth = 0
	case c.escaped:
		c.escaped = false
	case c.inString:
		c.inString, c.escaped = b != '"', b == '\\'
	case b == '"':
		c.inString = true
	case b == '{' || b == '[':
		if c.depth++; c.depth == 2 {
			c.items = append(c.items, span{offset, offset})
		}
	case b == '}' || b == ']':
		if c.depth--; c.depth == 1 {
			c.items[len(c.items)-1].to = offset + 1
		}
	}
}
