package matrix

import (
	"context"
	"slices"
	"strconv"
	"strings"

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

// described returns what is known of the file so far.
func (r *reader) described() Info {
	info := r.info
	info.Format = r.Format
	info.Cols -= len(r.ignored)
	return info
}

// A reader holds the state of one call of Read.
type reader struct {
	*input.File
	sink    Sink
	info    Info
	batch   []Entry
	ignored []uint32 // an array's columns that are left out, ascending
}

// batchSize keeps a batch of entries, at 64 KiB, inside the processor's cache.
const batchSize = 4096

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

func (r *reader) start() error {
	r.batch = make([]Entry, 0, batchSize)
	if err := r.findIgnored(); err != nil || r.sink.Start == nil {
		return err
	}
	return r.sink.Start(r.described())
}

// findIgnored reads Options.Ignore for an array. What was ignored in another file does not apply.
func (r *reader) findIgnored() error {
	if !r.Format.IsArray() || r.Opt.ResponseOptional {
		return nil
	}
	for _, text := range r.Opt.Ignore {
		number, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || number < 1 || number > r.info.Cols {
			return r.Errorf(0, "Input.Ignore is %s, expected a number from 1 to %d, since an array's columns have no names", input.Quote(text), r.info.Cols)
		}
		r.ignored = append(r.ignored, uint32(number-1))
	}
	slices.Sort(r.ignored)
	r.ignored = slices.Compact(r.ignored)
	return nil
}

// withoutIgnored drops the entries of ignored columns, and renumbers the others.
func (r *reader) withoutIgnored(entries []Entry) []Entry {
	kept := entries[:0]
	for _, e := range entries {
		if before, ignored := slices.BinarySearch(r.ignored, e.Col); !ignored {
			kept = append(kept, Entry{e.Row, e.Col - uint32(before), e.Value})
		}
	}
	return kept
}

// add queues a value for the sink, unless it is zero.
func (r *reader) add(row, col int, value float64) error {
	if value == 0 {
		return nil
	}
	r.batch = append(r.batch, Entry{uint32(row), uint32(col), value})
	if len(r.batch) < batchSize {
		return nil
	}
	return r.flush()
}

func (r *reader) flush() error {
	entries := r.batch
	r.batch = r.batch[:0]
	return r.send(entries)
}

func (r *reader) send(entries []Entry) error {
	if r.ignored != nil {
		entries = r.withoutIgnored(entries)
	}
	if err := r.Ctx.Err(); err != nil || len(entries) == 0 || r.sink.Entries == nil {
		return err
	}
	return r.sink.Entries(entries)
}

// tell passes text to one of a Sink's functions, which may be nil.
func tell(to func(string) error, text []byte) error {
	if to == nil {
		return nil
	}
	return to(string(text))
}
