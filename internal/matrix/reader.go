// Package matrix reads the matrix files that users have, as a stream of
// entries, in memory that does not grow with the file.
package matrix

import (
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
)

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

// An Entry is one finite, nonzero value, or NaN under Options.KeepMissing. Rows and columns count from 0.
type Entry struct {
	Row, Col uint32
	Value    float64
}

// A Sink receives a file's content. Calls never overlap, slices are reused
// after a call returns, and a nil function drops what it would have received.
// Successive calls may come from different goroutines.
type Sink struct {
	// Start is called once, before anything else. Rows and Cols are what the
	// header declares, or 0 where the format declares nothing.
	Start func(Info) error
	// Entries may come in any order. A position may repeat; repeats add up.
	Entries func([]Entry) error
	// RowName, ColName and Response are called in order, for every row or
	// column or for none.
	RowName, ColName, Response func(string) error
	// Gap is told, under Options.KeepMissing, of a row that has no level of a category.
	Gap func(row int, column string) error
}

// Info describes a file.
type Info struct {
	Format     input.Format
	Rows, Cols int
	// Open reports that the format does not declare its width (LDA-C, LIBSVM),
	// so that Cols is only a lower bound.
	Open bool
	// IndexBase is the LIBSVM numbering that was given or found.
	IndexBase int
	// Shift is to be subtracted from the Col of every entry. It is 1 when a
	// LIBSVM file turned out to be one-based only once it had been read.
	Shift int
	// ResponseName is the header of the response column, if it has one.
	ResponseName string
	// MultiLabel reports that a response lists any number of labels, with commas.
	MultiLabel bool
	Categories []input.Category
	// TextName is the column of documents, if any. Its words are the columns from WordsFrom on.
	TextName  string
	WordsFrom int
	// Keyed reports that the rows' names are meant as such, even if they count from 1.
	Keyed bool
	// Notes say in plain words what was guessed.
	Notes []string
}
