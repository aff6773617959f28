package matrix

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dass-lasso/dass/internal/option"
)

// Read sends the content of the file at path to sink, and describes the file.
// The path "-" is opt.Stdin, and a folder is text with a document a file.
// After an error, what sink has received is to be thrown away.
func Read(ctx context.Context, path string, opt Options, sink Sink) (Info, error) {
	r, err := newReader(ctx, path, opt)
	if err != nil {
		return Info{}, err
	}
	r.sink = sink
	if err = r.read(); err == nil {
		err = r.flush()
	}
	r.info.Cols -= len(r.ignored)
	if err = r.finish(err); err != nil {
		return Info{}, err
	}
	return r.info, nil
}

// A reader holds the state of one call of Read or ReadList.
type reader struct {
	ctx   context.Context
	path  string
	opt   Options
	sink  Sink
	info  Info
	batch []Entry

	src  *source  // nil for a folder
	dec  *decoder // nil for a binary format
	text *spool   // what dec yields, kept so that detection can look ahead

	top   int     // the line at which scanning starts, if that is not the first
	table *sample // what sampleTable found
	// annotated reports that a table's lines which start with "!" are no part of it.
	annotated bool

	parts   []string // the files of a folder that holds one table
	ignored []uint32 // an array's columns that are left out, ascending
}

// batchSize keeps a batch of entries, at 64 KiB, inside the processor's cache.
const batchSize = 4096

func newReader(ctx context.Context, path string, opt Options) (*reader, error) {
	opt, err := opt.withDefaults()
	if err != nil {
		return nil, err
	}
	return &reader{ctx: ctx, path: path, opt: opt}, ctx.Err()
}

// identify opens the input and settles its format.
func (r *reader) identify() error {
	if stat, err := os.Stat(r.path); r.path != "-" && err == nil && stat.IsDir() {
		return r.identifyFolder()
	}
	if err := r.open(); err != nil {
		return err
	}
	if r.info.Format == "" {
		r.info.Format = r.opt.Format
	}
	if r.info.Format == "" {
		r.info.Format = r.detect()
	}
	if r.opt.Format != "" && r.opt.Format != r.info.Format {
		return r.errorf(0, "found the %s format, expected %s; leave out Input.Format", r.info.Format, r.opt.Format)
	}
	return nil
}

func (r *reader) read() error {
	if err := r.identify(); err != nil {
		return err
	}
	switch r.info.Format {
	case UCI:
		return r.readUCI()
	case LDAC, LIBSVM:
		return r.readPairs()
	case MTX:
		return r.readMTX()
	case CSV:
		return r.readTable()
	case ARFF:
		return r.readARFF()
	case Parquet, Arrow:
		return r.readColumnar()
	case NPY:
		return r.readNPY(r.src)
	case NPZ:
		return r.readNPZ()
	default:
		return r.readText()
	}
}

// finish releases the input. It puts cancellation before err, because a read
// that was cut short looks like a damaged file.
func (r *reader) finish(err error) error {
	if r.dec != nil {
		r.noteEncoding(r.dec)
		r.text.close()
	}
	if r.src != nil {
		r.src.close()
	}
	if r.ctx.Err() != nil {
		return r.ctx.Err()
	}
	return err
}

func (r *reader) start() error {
	r.batch = make([]Entry, 0, batchSize)
	if err := r.findIgnored(); err != nil || r.sink.Start == nil {
		return err
	}
	info := r.info
	info.Cols -= len(r.ignored)
	return r.sink.Start(info)
}

// findIgnored reads Options.Ignore for an array. What was ignored in another file does not apply.
func (r *reader) findIgnored() error {
	if !r.info.Format.IsArray() || r.opt.ResponseOptional {
		return nil
	}
	for _, text := range r.opt.Ignore {
		number, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || number < 1 || number > r.info.Cols {
			return r.errorf(0, "Input.Ignore is %s, expected a number from 1 to %d, since an array's columns have no names", quote(text), r.info.Cols)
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
	if err := r.ctx.Err(); err != nil || len(entries) == 0 || r.sink.Entries == nil {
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

// notef records a guess, once however often it is made.
func (r *reader) notef(format string, args ...any) {
	if note := option.Sprintf(format, args...); !slices.Contains(r.info.Notes, note) {
		r.info.Notes = append(r.info.Notes, note)
	}
}

// quote makes the user's text safe and short enough for a message.
func quote[T string | []byte](text T) string {
	end := 40
	if len(text) <= end {
		return strconv.Quote(string(text))
	}
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(string(text[:end])) + "..."
}

// plural spells a count with its noun.
func plural[T int | int64](n T, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
