package matrix

import (
	"bufio"
	"encoding/binary"
	"io"
)

// turned holds runs of cells in a scratch file, and reads them side by side. So the columns
// of a file come out as rows, and its rows as columns.
type turned struct {
	file   *scratch
	writer *bufio.Writer
	size   int64
	// starts has the offset of each run.
	starts []int64
}

func (f *turned) close() {
	if f != nil {
		f.file.remove()
	}
}

// runBuffer is the memory for reading one run.
const runBuffer = 512

func (t *Records) startRun() error {
	f := t.turned
	if f.starts = append(f.starts, f.size); len(f.starts)*(runBuffer+perCell) > t.reader.opt.share(blockShare) {
		return t.reader.errorf(0, "found more than %d columns, too many to read side by side; %w", len(f.starts)-1, ErrMemory)
	}
	return nil
}

func (f *turned) add(c Cell) {
	mark := 2 * uint64(len(c.Text))
	if c.Quoted {
		mark++
	}
	// The writer keeps any error for its flush.
	head, _ := f.writer.Write(binary.AppendUvarint(f.writer.AvailableBuffer(), mark))
	text, _ := f.writer.Write(c.Text)
	f.size += int64(head + text)
}

func (t *Records) turn(write func() error) error {
	file, err := newScratch(t.reader.opt.TempDir)
	if err != nil {
		return t.reader.errorf(0, "%w", err)
	}
	t.turned = &turned{file: file, writer: bufio.NewWriter(file)}
	if err := write(); err != nil {
		return err
	}
	if err := t.turned.writer.Flush(); err != nil {
		return t.reader.errorf(0, "%w", scratchError(err))
	}
	return nil
}

// Transpose makes each column of a text a row.
func (t *Records) Transpose() error {
	return t.turn(func() error {
		return t.each(t.reader.scan(t.delim), func(_ int, cells []Cell) error {
			err := t.startRun()
			for _, cell := range cells {
				t.turned.add(cell)
			}
			return err
		})
	})
}

// turnFrame writes each of the frame's columns below its name. An index has no name, as in a text.
func (t *Records) turnFrame() error {
	var names []string
	_ = t.frame.eachName(func(_ int, name []byte) error { // they are in memory
		names = append(names, string(name))
		return nil
	})
	for index, name := range names {
		d := t.frame.declared(index)
		if d.kind == listed || d.kind == unreadable {
			return t.reader.errorf(0, "column %d (%s) has the type %s, expected a number or a text in each row; save the wanted columns by themselves", index+1, quote(name), d.typeName)
		}
		if err := t.startRun(); err != nil {
			return err
		}
		if d.index && unnamedIndex().MatchString(name) {
			name = ""
		}
		t.turned.add(Cell{Text: []byte(name), Quoted: true})
		_, err := t.frame.each(&pass{wants: func(i int) (bool, bool) { return i == index, false }, cell: func(_, i int, c Cell) error {
			if i == index {
				t.turned.add(c)
			}
			return nil
		}})
		if err != nil {
			return err
		}
	}
	return nil
}

var unnamedIndex = pattern(`^(__index_level_\d+__|Unnamed: 0)$`)

func (t *Records) eachTurned(visit func(int, []Cell) error) error {
	if t.turned == nil {
		if err := t.turn(t.turnFrame); err != nil {
			return err
		}
	}
	f := t.turned
	runs := make([]*bufio.Reader, len(f.starts))
	for k, end := range append(f.starts[1:len(f.starts):len(f.starts)], f.size) {
		runs[k] = bufio.NewReaderSize(io.NewSectionReader(f.file, f.starts[k], end-f.starts[k]), runBuffer)
	}
	for row := 0; t.reader.ctx.Err() == nil; row++ {
		t.cells, t.text = t.cells[:0], t.text[:0]
		for _, run := range runs {
			if err := t.readTurned(run); err != nil && err != io.EOF {
				return t.reader.errorf(0, "%w", scratchError(err))
			}
		}
		if len(t.cells) == 0 {
			return nil
		}
		if err := visit(row, t.cells); err != nil {
			return err
		}
	}
	return t.reader.ctx.Err()
}

func (t *Records) readTurned(run *bufio.Reader) error {
	mark, err := binary.ReadUvarint(run)
	if err != nil {
		return err
	}
	start := len(t.text)
	t.text = append(t.text, make([]byte, mark/2)...)
	t.cells = append(t.cells, Cell{t.text[start:], mark%2 == 1})
	_, err = io.ReadFull(run, t.text[start:])
	return err
}
