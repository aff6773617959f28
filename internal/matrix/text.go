package matrix

import (
	"io"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"github.com/dass-lasso/dass/internal/input"
)

// maxWordBytes is far above any word, and keeps a run of encoded data from
// filling the vocabulary.
const maxWordBytes = 1024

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

// readText reads a folder with a document a file, or a file with one a line.
func (r *reader) readText() error {
	if err := r.start(); err != nil {
		return err
	}
	t := r.newTokenizer()
	t.byLine = r.Bytes != nil
	defer t.close()
	var err error
	if t.byLine {
		err = t.read(r.Path, r.Text())
	} else {
		err = r.readFolder(t)
	}
	if err != nil {
		return err
	}
	return t.settleColumns()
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
