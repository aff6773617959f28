package table

import (
	"io"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// A transposition keeps runs of cells in a log, and reads them side by side. So the columns of
// a file come out as rows, or its rows as columns.
type transposition struct {
	file *input.File
	log  *input.Log
	// starts has the offset of each run.
	starts []int64
}

const (
	// runBuffer is the memory for reading one run.
	runBuffer = 512
	// perCell is a Cell, in a list that grows.
	perCell = 48
)

func (t *transposition) startRun() (err error) {
	if t.log == nil {
		if t.log, err = input.NewLog(t.file.Ctx, t.file.Opt.TempDir); err != nil {
			return t.file.ScratchFault(err)
		}
	}
	if t.starts = append(t.starts, t.log.Size); len(t.starts)*(runBuffer+perCell) > t.file.Opt.Share(input.BlockShare) {
		return t.file.Errorf(0, "found more than %d columns, too many to read side by side; %w", len(t.starts)-1, input.ErrMemory)
	}
	return nil
}

func (t *transposition) add(c input.Cell) {
	quoted := 0
	if c.Quoted {
		quoted = 1
	}
	_ = t.log.Add(quoted, c.Text) // reading repeats any error
}

// addRow makes a row a run.
func (t *transposition) addRow(_ int, cells []input.Cell) error {
	err := t.startRun()
	for k := 0; k < len(cells) && err == nil; k++ {
		t.add(cells[k])
	}
	return err
}

// addFrame makes each column a run, below its name. An index has no name, as in a text.
func (t *transposition) addFrame(from frame) error {
	var names []string
	_ = from.eachName(func(_ int, name []byte) error { // they are in memory
		names = append(names, string(name))
		return nil
	})
	for index, name := range names {
		d := from.declared(index)
		if d.kind == listed || d.kind == unreadable {
			return t.file.Errorf(0, "column %d (%s) has the type %s, expected a number or a text in each row; save the wanted columns by themselves", index+1, input.Quote(name), d.typeName)
		}
		if err := t.startRun(); err != nil {
			return err
		}
		if d.index && unnamedIndex().MatchString(name) {
			name = ""
		}
		t.add(input.Cell{Text: []byte(name), Quoted: true})
		_, err := from.each(&Pass{Wants: func(i int) (bool, bool) { return i == index, false }, Cell: func(_, i int, c input.Cell) error {
			if i == index {
				t.add(c)
			}
			return nil
		}})
		if err != nil {
			return err
		}
	}
	return nil
}

// each visits the first cells of all runs, then the second, and so on.
func (t *transposition) each(visit func(row int, cells []input.Cell) error) error {
	var runs []func() (int, []byte, error)
	for k, end := range append(slices.Clone(t.starts[1:]), t.log.Size) {
		runs = append(runs, t.log.Texts(t.starts[k], end, runBuffer))
	}
	var cells []input.Cell
	for row := 0; t.file.Ctx.Err() == nil; row++ {
		cells = cells[:0]
		for _, next := range runs {
			if quoted, text, err := next(); err == nil {
				cells = append(cells, input.Cell{Text: text, Quoted: quoted == 1})
			} else if err != io.EOF {
				return t.file.ScratchFault(err)
			}
		}
		if len(cells) == 0 {
			return nil
		}
		if err := visit(row, cells); err != nil {
			return err
		}
	}
	return t.file.Ctx.Err()
}
