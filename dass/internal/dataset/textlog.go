package dataset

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

func newTextLog(ctx context.Context, dir string) (*textLog, error) {
	file, err := fsys.From(ctx).Scratch(dir)
	if err != nil {
		return nil, err
	}
	return &textLog{file: file, writer: bufio.NewWriter(file)}, nil
}

func (l *textLog) add(text string) error {
	head, _ := l.writer.Write(binary.AppendUvarint(l.writer.AvailableBuffer(), uint64(len(text))))
	body, err := l.writer.WriteString(text) // which repeats any earlier error
	l.count, l.size = l.count+1, l.size+int64(head+body)
	return err
}

// each visits the texts in order, with their numbers.
func (l *textLog) each(visit func(i int, text string) error) error {
	err := l.writer.Flush()
	reader := bufio.NewReader(io.NewSectionReader(l.file, 0, l.size))
	var text []byte
	for i := 0; i < l.count && err == nil; i++ {
		length, headErr := binary.ReadUvarint(reader)
		text = kernel.Resize(text, int(length))
		_, bodyErr := io.ReadFull(reader, text)
		if err = cmp.Or(headErr, bodyErr); err == nil {
			err = visit(i, string(text))
		}
	}
	return err
}

func (l *textLog) close() {
	if l != nil {
		_ = l.file.Close() // a scratch file
	}
}
