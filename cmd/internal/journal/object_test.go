package journal

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestAPathIsCutOutAndPutBackWhereverThePiecesEnd(t *testing.T) {
	items := []string{`{"name":"]}\"[","value":[1,[2]]}`, `{}`, `{"name":"\\","path":[{}]}`}
	head, tail := `{"name":",\"path\":[","p":1`+pathKey, `],"version":2}`
	line := head + strings.Join(items, ",") + tail
	for size := 1; size <= len(line); size++ {
		var c cutter
		var text []byte
		for piece := range slices.Chunk([]byte(line), size) {
			text = c.feed(text, piece)
		}
		var found []string
		for _, item := range c.items {
			found = append(found, line[item.from:item.to])
		}
		if string(text) != head+tail || !slices.Equal(found, items) {
			t.Fatalf("pieces of %d leave %s, and the items %q", size, text, found)
		}
		var whole bytes.Buffer
		must(t, Object{Text: text, Path: func(w io.Writer) error {
			_, err := io.WriteString(w, strings.Join(found, ","))
			return err
		}}.Write(&whole))
		if whole.String() != line {
			t.Fatalf("pieces of %d come back as %s", size, &whole)
		}
	}
}
