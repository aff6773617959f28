package table

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/dass-lasso/dass/internal/columnar"
	"github.com/dass-lasso/dass/internal/columnar/feather"
	"github.com/dass-lasso/dass/internal/columnar/parquet"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// A columnarFrame is the frame of a Parquet or an Arrow file, or a folder of them.
type columnarFrame struct {
	*input.File
	table   columnar.Table
	columns []columnar.Column
	// indexes counts those of pandas' index. Several name the rows only together, and so are data.
	indexes int
	release func()
}

// columnarShare is the memory for pages, dictionaries and a footer.
const columnarShare = input.WindowShare + input.CellShare

func openTable(r *input.File, file columnar.File) (columnar.Table, error) {
	if r.Format == input.Parquet {
		return parquet.Open(r.Ctx, file, int64(r.Opt.Share(columnarShare)))
	}
	return feather.Open(r.Ctx, file, int64(r.Opt.Share(columnarShare)))
}

// openColumnar returns the input's frame, which must be closed.
func openColumnar(r *input.File) (f *columnarFrame, err error) {
	f = &columnarFrame{File: r}
	if r.Parts != nil {
		f.table, f.release, err = joinParts(r)
	} else {
		whole, failure := r.Whole()
		if failure != nil {
			return nil, failure
		}
		f.release = whole.Close
		if f.table, err = openTable(r, whole); err != nil {
			f.close()
		}
	}
	if err != nil {
		return nil, f.fault(err)
	}
	f.columns = f.table.Columns()
	for _, c := range f.columns {
		if c.Index {
			f.indexes++
		}
	}
	if rows := f.table.Rows(); rows == 0 || rows > input.MaxDimension || len(f.columns) == 0 {
		f.close()
		return nil, r.Errorf(0, "found %s and %s, expected 1 to %d of each; check the step that wrote the file", input.Plural(rows, "row", "rows"), input.Plural(len(f.columns), "column", "columns"), input.MaxDimension)
	}
	return f, nil
}

// fault names the file in an error of its reader.
func (f *columnarFrame) fault(err error) error {
	if errors.Is(err, columnar.ErrMemory) {
		return f.Errorf(0, "%w; %w", err, input.ErrMemory)
	}
	return f.Errorf(0, "%w", err)
}

func (f *columnarFrame) describe() frameShape {
	return frameShape{width: len(f.columns), named: true, sampleRows: input.SampleRows}
}

func (f *columnarFrame) eachName(visit func(index int, name []byte) error) (err error) {
	for index := 0; index < len(f.columns) && err == nil; index++ {
		err = visit(index, []byte(f.columns[index].Name))
	}
	return err
}

func (f *columnarFrame) declared(index int) declaration {
	c := &f.columns[index]
	d := declaration{width: c.Width, typeName: c.Type, index: c.Index && (f.indexes == 1 || unnamedIndex().MatchString(c.Name)) || index == 0 && (c.Name == "" || c.Name == "Unnamed: 0")}
	switch {
	case c.Kind == columnar.Lists:
		d.kind = listed
	case c.Kind == columnar.Unreadable:
		d.kind = unreadable
	case c.Categorical && !d.index:
		d.kind = nominal
	case c.Kind == columnar.Numbers:
		d.kind = numeric
	}
	return d
}

// A stop is the error of a visit, which the file is not to blame for.
type stop struct{ error }

var errEnough = errors.New("enough rows have been read")

func (f *columnarFrame) each(p *Pass) (rows int, err error) {
	for index := range f.columns {
		if p.Last && f.Opt.Progress != nil {
			f.Opt.Progress(int64(index), int64(len(f.columns)))
		}
		needed, asNumbers := p.Wants(index)
		switch {
		case !needed:
		case asNumbers && f.columns[index].Kind != columnar.Texts:
			err = f.eachNumber(p, index)
		default:
			err = f.eachText(p, index)
		}
		if stopped, ok := errors.AsType[stop](err); ok && stopped.error != errEnough {
			return 0, f.locate(stopped.error)
		} else if !ok && err != nil {
			return 0, f.fault(option.Errorf("column %d (%s): %w", index+1, input.Quote(f.columns[index].Name), err))
		}
		err = nil
	}
	return int(f.table.Rows()), nil
}

func (f *columnarFrame) locate(err error) error {
	if fault, ok := errors.AsType[CellError](err); ok {
		return f.Errorf(0, "row %d, %w", fault.Row+1, fault.Err)
	}
	return err
}

func (f *columnarFrame) eachNumber(p *Pass, index int) error {
	var at int64
	return f.table.Numbers(f.Ctx, index, func(values []float64) error {
		if err := p.Numbers(at, index, values); err != nil {
			return stop{err}
		}
		at += int64(len(values))
		return nil
	})
}

func (f *columnarFrame) eachText(p *Pass, index int) error {
	row := 0
	return f.table.Texts(f.Ctx, index, func(text []byte, present bool) error {
		if !present {
			text = nil
		}
		err := p.Cell(row, index, input.Cell{Text: text, Quoted: true})
		if fault, ok := errors.AsType[CellError](err); ok {
			err = CellError{fault.Err, row}
		}
		if row++; err == nil && row == p.most {
			err = errEnough
		}
		if err != nil {
			return stop{err}
		}
		return nil
	})
}

func joinParts(r *input.File) (columnar.Table, func(), error) {
	parts := make([]columnar.Part, len(r.Parts))
	for i, name := range r.Parts {
		parts[i] = columnar.Part{Name: name, Open: func() (columnar.Table, func(), error) {
			return openPart(r, filepath.Join(r.Path, filepath.FromSlash(name)))
		}}
	}
	return columnar.Join(r.Ctx, parts, int64(r.Opt.Share(input.BlockShare)))
}

func openPart(r *input.File, path string) (columnar.Table, func(), error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, input.WithoutPath(err)
	}
	release := func() { _ = file.Close() } // it was only read
	var table columnar.Table
	stat, err := file.Stat()
	if err == nil {
		table, err = openTable(r, io.NewSectionReader(file, 0, stat.Size()))
	}
	if err != nil {
		release()
		return nil, nil, err
	}
	return table, release, nil
}

func (f *columnarFrame) close() { f.release() }

var unnamedIndex = input.Pattern(`^(__index_level_\d+__|Unnamed: 0)$`)
