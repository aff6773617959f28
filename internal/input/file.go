// Package input opens the files that users have, however they are packed or encoded. It
// detects their format, and cuts their text into cells and numbers.
package input

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"github.com/dass-lasso/dass/internal/option"
)

// A File is one that is being read, or a folder, or standard input.
type File struct {
	Ctx  context.Context
	Path string
	Opt  Options
	// Format is empty for a text, until Identify has detected it.
	Format Format
	// Notes say in plain words what was guessed.
	Notes []string

	Bytes *Stream  // nil for a folder
	dec   *decoder // nil for a binary format
	text  *spool   // what dec yields, kept so that detection can read ahead

	Top         int     // the line at which scanning starts, if that is not the first
	tableSample *Sample // what SampleTable found
	// Annotated reports that a table's lines which start with "!" are no part of it.
	Annotated bool
	Parts     []string // the files of a folder that holds one table
}

// IsFolder reports whether path names one.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.IsDir()
}

// IsRepeatable reports whether path can be read more than once, as a pipe cannot.
func IsRepeatable(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && (info.IsDir() || info.Mode().IsRegular())
}

// Text returns the decoded text, for the last pass over it.
func (f *File) Text() io.Reader { return &replay{spool: f.text, final: true} }

// Guesses returns the notes so far, with those on the encoding.
func (f *File) Guesses() []string {
	if f.dec != nil {
		f.noteEncoding(f.dec)
	}
	return f.Notes
}

// Close releases the input. It puts cancellation before err, because a read
// that was cut short looks like a damaged file.
func (f *File) Close(err error) error {
	if f.text != nil {
		f.text.close()
	}
	if f.Bytes != nil {
		f.Bytes.close()
	}
	return cmp.Or(f.Ctx.Err(), err)
}

// Notef records a guess, once however often it is made.
func (f *File) Notef(format string, args ...any) {
	if note := option.Sprintf(format, args...); !slices.Contains(f.Notes, note) {
		f.Notes = append(f.Notes, note)
	}
}

// ScratchFault names the file in the error, if any, of a scratch file that reading it needs.
func (f *File) ScratchFault(err error) error {
	if err == nil {
		return nil
	}
	return f.Errorf(0, "%w", scratchError(err))
}

// A Whole is the whole input, for a format that is not read from its start.
type Whole struct {
	io.ReaderAt
	size     int64
	progress *progress
	Close    func()
}

// Size returns the length in bytes.
func (f *Whole) Size() int64 { return f.size }

// Advance reports that n more bytes have been read.
func (f *Whole) Advance(n int) { f.progress.advance(n) }

// Whole returns the input, which must be closed. A pipe has to be copied first.
func (f *File) Whole() (*Whole, error) {
	if f.Bytes.seekable != nil {
		return &Whole{f.Bytes.seekable, f.Bytes.progress.total, f.Bytes.progress, func() {}}, nil
	}
	kept := newSpool(f.Ctx, f.Bytes, f.Opt)
	if _, err := io.Copy(io.Discard, &replay{spool: kept}); err != nil {
		kept.close()
		return nil, f.Errorf(0, "%w", err)
	}
	return &Whole{kept, kept.size, &progress{ctx: f.Ctx}, kept.close}, nil
}

// Errorf is ErrorAt for this file.
func (f *File) Errorf(line int, format string, args ...any) error {
	return ErrorAt(f.Path, line, format, args...)
}

// TooManyRows returns the error for a row beyond MaxDimension.
func (f *File) TooManyRows(line int) error {
	return f.Errorf(line, "found more than %d rows, which is the limit; split the input", MaxDimension)
}

func (f *File) noteEncoding(d *decoder) {
	if d.unmarked {
		f.Notef("read text without a byte-order mark as UTF-16")
	}
	if d.legacy {
		f.Notef("read bytes that are not UTF-8 as windows-1252; pass Input.Encoding if they are in another code page")
	}
}
