package table

import (
	"io"
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// A table is transposed through runs of cells in a log, which are read side by side. So the
// columns of a file come out as rows, or its rows as columns.

// runBuffer is the memory for reading one run.
const runBuffer = 512

func (t *Records) startRun() (err error) {
	if t.transposed == nil {
		if t.transposed, err = input.NewLog(t.file.Ctx, t.file.Opt.TempDir); err != nil {
			return t.file.ScratchFault(err)
		}
	}
	if t.runs = append(t.runs, t.transposed.Size); len(t.runs)*(runBuffer+perCell) > t.file.Opt.Share(input.BlockShare) {
		return t.file.Errorf(0, "found more than %d columns, too many to read side by side; %w", len(t.runs)-1, input.ErrMemory)
	}
	return nil
}

func (t *Records) addToRun(c input.Cell) {
	quoted := 0
	if c.Quoted {
		quoted = 1
	}
	_ = t.transposed.Add(quoted, c.Text) // reading repeats any error
}

// transpose makes each column of a text a row.
func (t *Records) transpose() error {
	t.transposed.Close()
	t.transposed, t.runs = nil, nil
	return t.each(t.file.Scan(t.delim), func(_ int, cells []input.Cell) error {
		err := t.startRun()
		for k := 0; k < len(cells) && err == nil; k++ {
			t.addToRun(cells[k])
		}
		return err
	})
}

// transposeFrame writes each of the frame's columns below its name. An index has no name, as in a text.
func (t *Records) transposeFrame() error {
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
		t.addToRun(input.Cell{Text: []byte(name), Quoted: true})
		_, err := t.frame.each(&Pass{Wants: func(i int) (bool, bool) { return i == index, false }, Cell: func(_, i int, c input.Cell) error {
			if i == index {
				t.addToRun(c)
			}
			return nil
		}})
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *Records) eachTransposed(visit func(int, []input.Cell) error) error {
	if t.transposed == nil {
		if err := t.transposeFrame(); err != nil {
			return err
		}
	}
	var runs []func() (int, []byte, error)
	for k, end := range append(slices.Clone(t.runs[1:]), t.transposed.Size) {
		runs = append(runs, t.transposed.Texts(t.runs[k], end, runBuffer))
	}
	for row := 0; t.file.Ctx.Err() == nil; row++ {
		t.cells = t.cells[:0]
		for _, next := range runs {
			if quoted, text, err := next(); err == nil {
				t.cells = append(t.cells, input.Cell{Text: text, Quoted: quoted == 1})
			} else if err != io.EOF {
				return t.file.ScratchFault(err)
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
