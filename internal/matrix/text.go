package matrix

import (
	"io"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"github.com/dass-lasso/dass/internal/input"
)

// asciiWord maps the ASCII characters of words to lower case, and others to 0.
var asciiWord = func() (table [utf8.RuneSelf]byte) {
	for c := range rune(utf8.RuneSelf) {
		if inWord(c) {
			table[c] = byte(unicode.ToLower(c))
		}
	}
	return table
}()

// inWord is Python's \w, on which scikit-learn's default pattern is built.
func inWord(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsNumber(c) }

// A tokenizer finds the words of documents.
type tokenizer struct {
	counter
	byLine  bool // each line is a document
	row     int
	buf     []byte
	word    []byte
	length  int  // of word, in characters
	sigma   bool // word ends in a capital sigma, taken for a final one
	tooLong int  // how many words were dropped
}

func (r *reader) newTokenizer() *tokenizer {
	return &tokenizer{counter: counter{r: r, vocab: newVocabulary(r.Opt.Share(input.VocabularyShare))}, buf: make([]byte, input.HeadSize)}
}

// document counts the words of a table's cell.
func (t *tokenizer) document(row int, text []byte) error {
	t.row = row
	if _, err := t.split(norm.NFC.Bytes(text)); err != nil {
		return err
	}
	return t.endWord()
}

// settleColumns numbers the words that are still waiting.
func (t *tokenizer) settleColumns() (err error) {
	r := t.r
	if r.info.Cols, err = t.finish(); err != nil {
		return err
	}
	if r.info.Cols == 0 {
		return r.Errorf(0, "found no words, expected text with runs of two or more letters or digits; check the path and Input.Format")
	}
	if t.tooLong > 0 {
		r.Notef("skipped %s of more than %d bytes", input.Plural(t.tooLong, "word", "words"), maxWordBytes)
	}
	return nil
}

// read counts the words of decoded text, whose errors name path.
func (t *tokenizer) read(path string, text io.Reader) error {
	// Composing accents makes a word the same however its author's system spelt it.
	text = transform.NewReader(text, norm.NFC)
	firstLine, kept := 1, 0
	for {
		n, readErr := text.Read(t.buf[kept:])
		chunk := t.buf[:kept+n]
		whole := input.WholeRunes(chunk)
		lines, err := t.split(chunk[:whole])
		firstLine += lines
		switch {
		case err != nil:
			return err
		case readErr == io.EOF:
			return nil
		case readErr != nil:
			return input.ErrorAt(path, firstLine, "%w", readErr)
		}
		kept = copy(t.buf, chunk[whole:])
	}
}

// split counts the words that end in chunk, and returns how many lines did.
func (t *tokenizer) split(chunk []byte) (lines int, err error) {
	for i := 0; i < len(chunk); {
		c, size := rune(chunk[i]), 1
		if c >= utf8.RuneSelf {
			c, size = utf8.DecodeRune(chunk[i:])
		}
		i += size
		switch {
		case c < utf8.RuneSelf && asciiWord[c] != 0:
			t.extend(rune(asciiWord[c]))
			continue
		case c >= utf8.RuneSelf && inWord(c):
			t.extendFolded(c)
			continue
		case t.length > 0 || c > ' ':
			if err := t.endWord(); err != nil {
				return lines, err
			}
		}
		if c == '\n' {
			lines++
			if t.byLine {
				t.row++
			}
		}
	}
	return lines, nil
}

// extendFolded adds a letter in lower case. As in Python, a capital sigma that ends a run of
// letters becomes the final form.
func (t *tokenizer) extendFolded(c rune) {
	before, _ := utf8.DecodeLastRune(t.word)
	if c != 'Σ' || !unicode.IsLower(before) {
		t.extend(unicode.ToLower(c))
		return
	}
	t.extend('ς')
	t.sigma = len(t.word) <= maxWordBytes
}

func (t *tokenizer) extend(c rune) {
	if t.sigma && unicode.IsLower(c) {
		t.word = append(t.word[:len(t.word)-len("ς")], "σ"...)
	}
	t.sigma = false
	t.length++
	if len(t.word) <= maxWordBytes {
		t.word = utf8.AppendRune(t.word, c)
	}
}

// endWord is called after any visible character. That is what makes a line
// count, so blank lines are documents only if something follows them.
func (t *tokenizer) endWord() error {
	if t.row >= input.MaxDimension {
		return t.r.TooManyRows(t.row + 1)
	}
	t.r.info.Rows = t.row + 1
	word, length := t.word, t.length
	t.word, t.length, t.sigma = t.word[:0], 0, false
	if len(word) > maxWordBytes {
		t.tooLong++
	} else if length >= 2 {
		return t.count(t.row, word)
	}
	return nil
}

// A counter turns a stream of words into entries. Words that find the
// vocabulary full wait in a scratch file for a later round, which gives them
// the same numbers as a vocabulary of any size would.
type counter struct {
	r     *reader
	vocab *vocabulary
	base  int // how many columns the earlier rounds have numbered

	overflow *input.Log // tagged by row
}

func (c *counter) count(row int, text []byte) error {
	i, added := c.vocab.number(text)
	if i < 0 {
		return c.postpone(row, text)
	}
	r, col := c.r, c.base+i
	if added {
		if col >= input.MaxDimension {
			return r.Errorf(0, "found more than %d different words, which is the limit; split the corpus", input.MaxDimension)
		}
		if err := tell(r.sink.ColName, text); err != nil {
			return err
		}
	}
	// The remembered place may be stale, and then holds some other position.
	w := &c.vocab.words[i]
	if int(w.entry) < len(r.batch) {
		if e := &r.batch[w.entry]; e.Row == uint32(row) && e.Col == uint32(col) {
			e.Value++
			return nil
		}
	}
	w.entry = uint32(len(r.batch))
	return r.add(row, col, 1)
}

func (c *counter) postpone(row int, text []byte) (err error) {
	if c.overflow == nil {
		c.overflow, err = input.NewLog(c.r.Ctx, c.r.Opt.TempDir)
	}
	if err == nil {
		err = c.overflow.Add(row, text)
	}
	return c.r.ScratchFault(err)
}

// finish counts the postponed words, and returns the number of columns.
func (c *counter) finish() (int, error) {
	for c.overflow != nil {
		if err := c.round(); err != nil {
			return 0, err
		}
	}
	return c.base + len(c.vocab.words), nil
}

func (c *counter) round() error {
	log := c.overflow
	defer log.Close()
	c.overflow = nil
	c.base += len(c.vocab.words)
	c.vocab.reset()
	next := log.Texts(0, log.Size, input.LogBuffer)
	for range log.Count {
		row, text, err := next()
		if err == nil {
			err = c.r.Ctx.Err()
		}
		if err != nil {
			return c.r.ScratchFault(err)
		}
		if err := c.count(row, text); err != nil {
			return err
		}
	}
	return nil
}

func (c *counter) close() { c.overflow.Close() }
