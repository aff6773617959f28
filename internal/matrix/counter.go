package matrix

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/dass-lasso/dass/internal/input"
)

// A counter turns a stream of words into entries. Words that find the
// vocabulary full wait in a scratch file for a later round, which gives them
// the same numbers as a vocabulary of any size would.
type counter struct {
	r     *reader
	vocab *vocabulary
	base  int // how many columns the earlier rounds have numbered

	overflow *input.Scratch // records of row (4 bytes), length (2 bytes) and letters
	writer   *bufio.Writer
}

const overflowHeader = 6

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
		if c.overflow, err = input.NewScratch(c.r.Opt.TempDir); err != nil {
			return c.r.Errorf(0, "%w", err)
		}
		c.writer = bufio.NewWriterSize(c.overflow, 32<<10)
	}
	record := binary.LittleEndian.AppendUint32(c.writer.AvailableBuffer(), uint32(row))
	record = binary.LittleEndian.AppendUint16(record, uint16(len(text)))
	if _, err := c.writer.Write(append(record, text...)); err != nil {
		return c.r.Errorf(0, "%w", input.ScratchError(err))
	}
	return nil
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
	file := c.overflow
	defer file.Remove()
	c.overflow = nil
	c.base += len(c.vocab.words)
	c.vocab.reset()

	err := c.writer.Flush()
	in := bufio.NewReaderSize(io.NewSectionReader(file, 0, 1<<62), 32<<10)
	record := make([]byte, overflowHeader+maxWordBytes)
	for err == nil {
		if _, err = io.ReadFull(in, record[:overflowHeader]); err == io.EOF {
			return nil
		}
		row, length := binary.LittleEndian.Uint32(record), binary.LittleEndian.Uint16(record[4:])
		text := record[overflowHeader:][:min(length, maxWordBytes)]
		if err == nil {
			_, err = io.ReadFull(in, text)
		}
		if err == nil {
			err = c.r.Ctx.Err()
		}
		if err == nil {
			if err := c.count(int(row), text); err != nil {
				return err
			}
		}
	}
	return c.r.Errorf(0, "%w", input.ScratchError(err))
}

func (c *counter) close() { c.overflow.Remove() }
