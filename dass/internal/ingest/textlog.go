package ingest

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"io"

	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
)

// A textLog keeps a list of texts in a scratch file.
type textLog struct {
	file   *fsys.File
	writer *bufio.Writer
	count  int
	size   int64
}

func (l *textLog) open(ctx context.Context, dir string) (err error) {
	if l.file, err = fsys.From(ctx).Scratch(dir); err == nil {
		l.writer = bufio.NewWriter(l.file)
	}
	return err
}

func (l *textLog) add(text string) error {
	head, _ := l.writer.Write(binary.AppendUvarint(l.writer.AvailableBuffer(), uint64(len(text))))
	body, err := l.writer.WriteString(text) // which repeats any earlier error
	l.count, l.size = l.count+1, l.size+int64(head+body)
	return err
}

// replay visits the texts in order, but for those whose numbers are skipped.
func (l *textLog) replay(skipped func(int) bool, visit func(text string) error) error {
	err := l.writer.Flush()
	reader := bufio.NewReader(io.NewSectionReader(l.file, 0, l.size))
	var text []byte
	for i := 0; i < l.count && err == nil; i++ {
		length, headErr := binary.ReadUvarint(reader)
		text = kernel.Resize(text, int(length))
		_, bodyErr := io.ReadFull(reader, text)
		if err = cmp.Or(headErr, bodyErr); err == nil && !skipped(i) {
			err = visit(string(text))
		}
	}
	return err
}

func (l *textLog) close() {
	if l.file != nil {
		_ = l.file.Close() // a scratch file
	}
}
