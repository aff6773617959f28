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

// Open opens the input at path, which must be closed. The path "-" is opt.Stdin.
func Open(ctx context.Context, path string, opt Options) (*File, error) {
	opt, err := opt.withDefaults()
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	f := &File{Ctx: ctx, Path: path, Opt: opt}
	if IsFolder(path) {
		err = f.identifyFolder()
	} else {
		err = f.open()
	}
	if err != nil {
		return nil, f.Close(err)
	}
	return f, nil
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

// Identify settles the format.
func (f *File) Identify() error {
	f.Format = cmp.Or(f.Format, f.Opt.Format)
	if f.Format == "" {
		f.Format = f.detect()
	}
	if f.Opt.Format != "" && f.Opt.Format != f.Format {
		return f.Errorf(0, "found the %s format, expected %s; leave out Input.Format", f.Format, f.Opt.Format)
	}
	return nil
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

// ReadDocument hands read the decoded text of a file below the folder. It reports
// false if the file is not text.
func (f *File) ReadDocument(path string, opt Options, read func(text io.Reader) error) (bool, error) {
	src, err := openSource(f.Ctx, path, opt)
	if err != nil {
		return false, ErrorAt(path, 0, "%w", err)
	}
	defer src.close()
	head, err := src.head()
	if err != nil {
		return false, ErrorAt(path, 0, "%w", err)
	}
	text := newDecoder(src, head, opt.Encoding)
	if binaryKind(head, text).kind != "" {
		return false, nil
	}
	defer f.noteEncoding(text)
	return true, read(text)
}

// Notef records a guess, once however often it is made.
func (r *File) Notef(format string, args ...any) {
	if note := option.Sprintf(format, args...); !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}
