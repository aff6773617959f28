package input

import (
	"bytes"
	"cmp"
	"context"
	"io"
)

// Open opens the input at path, which must be closed. The path "-" is opt.Stdin.
func Open(ctx context.Context, path string, opt Options) (*File, error) {
	opt, err := opt.Resolved()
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

const (
	NpyMagic = "\x93NUMPY"
	zipMagic = "PK\x03\x04"
)

// open opens the file. It sets the format of a binary file, and prepares any
// other to be read as text.
func (f *File) open() (err error) {
	if f.Bytes, err = openSource(f.Ctx, f.Path, f.Opt); err != nil {
		return f.Errorf(0, "%w", err)
	}
	head, err := f.Bytes.head()
	switch {
	case err != nil:
		return f.Errorf(0, "%w", err)
	case bytes.HasPrefix(head, []byte(NpyMagic)):
		f.Format = NPY
		return nil
	case bytes.HasPrefix(head, []byte(zipMagic)):
		f.Format = NPZ
		return nil
	case columnarFormat(head) != "":
		f.Format = columnarFormat(head)
		return nil
	case f.Opt.Format == NPY, f.Opt.Format == NPZ, f.Opt.Format.isColumnar():
		return f.Errorf(0, "the file starts with %s, expected the signature of the %s format; check Input.Format", Quote(head), f.Opt.Format)
	}
	dec := newDecoder(f.Bytes, head, f.Opt.Encoding)
	if found := binaryKind(head, dec); found.kind != "" {
		return f.refuse(found)
	}
	if f.Opt.Format == "" && bytes.HasPrefix(head, []byte(vcfSignature)) {
		return f.refuse(vcf)
	}
	dec.watchful = true
	f.dec, f.text = dec, newSpool(f.Ctx, dec, f.Opt)
	if _, err := f.Scan(Blanks).Peek(); err == io.EOF {
		return f.Errorf(0, "the file is empty, expected data; check the step that wrote it")
	}
	f.heedSepLine()
	f.heedAnnotations()
	return nil
}

// heedAnnotations finds the table in a series matrix of the Gene Expression Omnibus, whose
// other lines start with "!".
func (f *File) heedAnnotations() {
	line := make([]byte, len("!series_matrix_"))
	_, _ = io.ReadFull(&replay{spool: f.text}, line) // a shorter file is no such matrix
	for _, start := range []string{"!Series_", "!series_matrix_"} {
		f.Annotated = f.Annotated || f.Opt.Format != Text && bytes.HasPrefix(line, []byte(start))
	}
	if f.Annotated {
		f.Notef("read a GEO series matrix, without its lines that start with \"!\"; pass IngestOptions.Features=rows to make its probes the features")
	}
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

// refuse returns the error for such a file.
func (f *File) refuse(other foreign) error {
	advice := cmp.Or(other.advice, "unpack it, or export it in one of these")
	return f.Errorf(0, "found %s, expected text, Parquet, Arrow, .npy or .npz (plain, gzip, zstd or bzip2); %s", other.kind, advice)
}
