package input

import (
	"io"
	"strings"
	"testing"
)

func TestALogGivesBackAnyRunOfTexts(t *testing.T) {
	log, err := NewLog(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	texts, offsets := []string{"skipped", "", strings.Repeat("long", LogBuffer), "last", "beyond"}, []int64{}
	for i, text := range texts {
		offsets = append(offsets, log.Size)
		if err := log.Add(1000*i, []byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	next := log.Texts(offsets[1], offsets[4], 16)
	for i := 1; i < 4; i++ {
		if tag, text, err := next(); err != nil || tag != 1000*i || string(text) != texts[i] {
			t.Errorf("text %d has the tag %d and %d bytes: %v", i, tag, len(text), err)
		}
	}
	if _, _, err := next(); err != io.EOF {
		t.Errorf("got %v at the end", err)
	}
}
