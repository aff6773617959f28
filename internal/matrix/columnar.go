package matrix

import (
	"bytes"
	"errors"
	"io"

	"github.com/dass-lasso/dass/internal/columnar"
	"github.com/dass-lasso/dass/internal/columnar/feather"
	"github.com/dass-lasso/dass/internal/columnar/parquet"
	"github.com/dass-lasso/dass/internal/option"
)

// columnarFormat returns that of a file which starts so, or "".
func columnarFormat(head []byte) Format {
	// A text may start with the same four letters, but not with the control character after them.
	isParquet := bytes.HasPrefix(head, []byte("PAR1")) || bytes.HasPrefix(head, []byte("PARE"))
	switch {
	case isParquet && len(head) > 4 && (head[4] == 0x15 || bytes.IndexByte(head, 0) >= 0):
		return Parquet
	case feather.Recognises(head):
		return Arrow
	}
	return ""
}

// A columnarFrame is the frame of a Parquet or an Arrow file, or a folder of them.
type columnarFrame struct {
	*reader
	table   columnar.Table
	columns []columnar.Column
	// indexes counts those of pandas' index. Several name the rows only together, and so are data.
	indexes int
	close   func()
}

// columnarShare is the memory for pages, dictionaries and a footer.
const columnarShare = windowShare + cellShare

func (r *reader) openTable(file columnar.File) (columnar.Table, error) {
	if r.info.Format == Parquet {
		return parquet.Open(r.ctx, file, int64(r.opt.share(columnarShare)))
	}
	return feather.Open(r.ctx, file, int64(r.opt.share(columnarShare)))
}

// openColumnar returns the input's frame, which must be closed.
func (r *reader) openColumnar() (f *columnarFrame, err error) {
	f = &columnarFrame{reader: r}
	if r.parts != nil {
		var closer io.Closer
		f.table, closer, err = r.joinParts()
		f.close = func() { _ = closer.Close() } // the parts were only read
	} else {
		whole, failure := r.randomAccess()
		if failure != nil {
			return nil, failure
		}
		f.close = whole.close
		if f.table, err = r.openTable(whole); err != nil {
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
	if rows := f.table.Rows(); rows == 0 || rows > MaxDimension || len(f.columns) == 0 {
		f.close()
		return nil, r.errorf(0, "found %s and %s, expected 1 to %d of each; check the step that wrote the file", plural(rows, "row", "rows"), plural(len(f.columns), "column", "columns"), MaxDimension)
	}
	return f, nil
}

func (r *reader) readColumnar() error {
	f, err := r.openColumnar()
	if err != nil {
		return err
	}
	defer f.close()
	return r.tabulate(f, &numberReader{r: r, mark: '.'})
}

// fault names the file in an error of its reader.
func (f *columnarFrame) fault(err error) error {
	if errors.Is(err, columnar.ErrMemory) {
		return f.errorf(0, "%w; %w", err, ErrMemory)
	}
	return f.errorf(0, "%w", err)
}

func (f *columnarFrame) describe() frameShape {
	return frameShape{width: len(f.columns), named: true, sampleRows: sampleRows}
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

func (f *columnarFrame) each(p *pass) (rows int, err error) {
	for index := range f.columns {
		if p.last && f.opt.Progress != nil {
			f.opt.Progress(int64(index), int64(len(f.columns)))
		}
		needed, asNumbers := p.wants(index)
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
			return 0, f.fault(option.Errorf("column %d (%s): %w", index+1, quote(f.columns[index].Name), err))
		}
		err = nil
	}
	return int(f.table.Rows()), nil
}

func (f *columnarFrame) locate(err error) error {
	if fault, ok := errors.AsType[cellError](err); ok {
		return f.errorf(0, "row %d, %w", fault.row+1, fault.error)
	}
	return err
}

func (f *columnarFrame) eachNumber(p *pass, index int) error {
	var at int64
	return f.table.Numbers(f.ctx, index, func(values []float64) error {
		if err := p.numbers(at, index, values); err != nil {
			return stop{err}
		}
		at += int64(len(values))
		return nil
	})
}

func (f *columnarFrame) eachText(p *pass, index int) error {
	row := 0
	return f.table.Texts(f.ctx, index, func(text []byte, present bool) error {
		if !present {
			text = nil
		}
		err := p.cell(row, index, Cell{Text: text, Quoted: true})
		if fault, ok := errors.AsType[cellError](err); ok {
			err = cellError{fault.error, row}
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
