package matrix

import (
	"context"

	"github.com/dass-lasso/dass/internal/input"
)

// Read sends the content of the file at path to sink, and describes the file.
// The path "-" is opt.Stdin, and a folder is text with a document a file.
// After an error, what sink has received is to be thrown away.
func Read(ctx context.Context, path string, opt input.Options, sink Sink) (Info, error) {
	opened, err := input.Open(ctx, path, opt)
	if err != nil {
		return Info{}, err
	}
	r := &reader{File: opened, sink: sink}
	if err = r.read(); err == nil {
		err = r.flush()
	}
	if err = r.Close(err); err != nil {
		return Info{}, err
	}
	info := r.described()
	info.Notes = r.Guesses()
	return info, nil
}

func (r *reader) read() error {
	if err := r.Identify(); err != nil {
		return err
	}
	switch r.Format {
	case input.UCI:
		return r.readUCI()
	case input.LDAC, input.LIBSVM:
		return r.readPairs()
	case input.MTX:
		return r.readMTX()
	case input.CSV, input.ARFF, input.Parquet, input.Arrow:
		return r.readTable()
	case input.NPY:
		return r.readNPY(r.Bytes)
	case input.NPZ:
		return r.readNPZ()
	default:
		return r.readText()
	}
}
