package table

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/dass-lasso/dass/internal/input"
)

// transposed holds runs of cells in a scratch file, and reads them side by side. So the columns
// of a file come out as rows, and its rows as columns.
type transposed struct {
	file   *input.Scratch
	writer *bufio.Writer
	size   int64
	// starts has the offset of each run.
	starts []int64
}

func (f *transposed) close() {
	if f != nil {
		f.file.Remove()
	}
}

// runBuffer is the memory for reading one run.
const runBuffer = 512

func (t *Records) startRun() error {
	f := t.transposed
	if f.starts = append(f.starts, f.size); len(f.starts)*(runBuffer+perCell) > t.file.Opt.Share(input.BlockShare) {
		return t.file.Errorf(0, "found more than %d columns, too many to read side by side; %w", len(f.starts)-1, input.ErrMemory)
	}
	return nil
}

func (f *transposed) add(c input.Cell) {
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
	file, err := input.NewScratch(t.file.Opt.TempDir)
	if err != nil {
		return t.file.Errorf(0, "%w", err)
	}
	t.transposed = &transposed{file: file, writer: bufio.NewWriter(file)}
	if err := write(); err != nil {
		return err
	}
	if err := t.transposed.writer.Flush(); err != nil {
		return t.file.Errorf(0, "%w", input.ScratchError(err))
	}
	return nil
}

// transpose makes each column of a text a row.
func (t *Records) transpose() error {
	return t.turn(func() error {
		return t.each(t.file.Scan(t.delim), func(_ int, cells []input.Cell) error {
			err := t.startRun()
			for _, cell := range cells {
				t.transposed.add(cell)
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
			return t.file.Errorf(0, "column %d (%s) has the type %s, expected a number or a text in each row; save the wanted columns by themselves", index+1, input.Quote(name), d.typeName)
		}
		if err := t.startRun(); err != nil {
			return err
		}
		if d.index && unnamedIndex().MatchString(name) {
			name = ""
		}
		t.transposed.add(input.Cell{Text: []byte(name), Quoted: true})
		_, err := t.frame.each(&Pass{Wants: func(i int) (bool, bool) { return i == index, false }, Cell: func(_, i int, c input.Cell) error {
			if i == index {
				t.transposed.add(c)
			}
			return nil
		}})
		if err != nil {
			return err
		}
	}
	return nil
}

var unnamedIndex = input.Pattern(`^(__index_level_\d+__|Unnamed: 0)$`)

func (t *Records) eachTransposed(visit func(int, []input.Cell) error) error {
	if t.transposed == nil {
		if err := t.turn(t.turnFrame); err != nil {
			return err
		}
	}
	f := t.transposed
	runs := make([]*bufio.Reader, len(f.starts))
	for k, end := range append(f.starts[1:len(f.starts):len(f.starts)], f.size) {
		runs[k] = bufio.NewReaderSize(io.NewSectionReader(f.file, f.starts[k], end-f.starts[k]), runBuffer)
	}
	for row := 0; t.file.Ctx.Err() == nil; row++ {
		t.cells, t.text = t.cells[:0], t.text[:0]
		for _, run := range runs {
			if err := t.readTransposed(run); err != nil && err != io.EOF {
				return t.file.Errorf(0, "%w", input.ScratchError(err))
			}
		}
		if len(t.cells) == 0 {
			return nil
		}
		if err := visit(row, t.cells); err != nil {
			return err
		}
	}
	return t.file.Ctx.Err()
}

func (t *Records) readTransposed(run *bufio.Reader) error {
	mark, err := binary.ReadUvarint(run)
	if err != nil {
		return err
	}
	start := len(t.text)
	t.text = append(t.text, make([]byte, mark/2)...)
	t.cells = append(t.cells, input.Cell{Text: t.text[start:], Quoted: mark%2 == 1})
	_, err = io.ReadFull(run, t.text[start:])
	return err
}
