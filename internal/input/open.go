package input

import (
	"bytes"
	"io"
)

const (
	NpyMagic = "\x93NUMPY"
	zipMagic = "PK\x03\x04"
)

// open opens the file. It sets the format of a binary file, and prepares any
// other to be read as text.
func (r *File) open() (err error) {
	if r.Bytes, err = openSource(r.Ctx, r.Path, r.Opt); err != nil {
		return r.Errorf(0, "%w", err)
	}
	head, err := r.Bytes.head()
	switch {
	case err != nil:
		return r.Errorf(0, "%w", err)
	case bytes.HasPrefix(head, []byte(NpyMagic)):
		r.Format = NPY
		return nil
	case bytes.HasPrefix(head, []byte(zipMagic)):
		r.Format = NPZ
		return nil
	case columnarFormat(head) != "":
		r.Format = columnarFormat(head)
		return nil
	case r.Opt.Format == NPY, r.Opt.Format == NPZ, r.Opt.Format.IsColumnar():
		return r.Errorf(0, "the file starts with %s, expected the signature of the %s format; check Input.Format", Quote(head), r.Opt.Format)
	}
	dec := newDecoder(r.Bytes, head, r.Opt.Encoding)
	if found := binaryKind(head, dec); found.kind != "" {
		return r.refuse(found)
	}
	if r.Opt.Format == "" && bytes.HasPrefix(head, []byte(vcfSignature)) {
		return r.refuse(vcf)
	}
	dec.watchful = true
	r.dec, r.text = dec, newSpool(dec, r.Opt)
	if _, err := r.Scan(Blanks).Peek(); err == io.EOF {
		return r.Errorf(0, "the file is empty, expected data; check the step that wrote it")
	}
	r.heedSepLine()
	r.heedAnnotations()
	return nil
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
func (r *File) Whole() (*Whole, error) {
	if r.Bytes.seekable != nil {
		return &Whole{r.Bytes.seekable, r.Bytes.progress.total, r.Bytes.progress, func() {}}, nil
	}
	kept := newSpool(r.Bytes, r.Opt)
	if _, err := io.Copy(io.Discard, &replay{spool: kept}); err != nil {
		kept.close()
		return nil, r.Errorf(0, "%w", err)
	}
	return &Whole{kept, kept.size, &progress{ctx: r.Ctx}, kept.close}, nil
}

// heedAnnotations finds the table in a series matrix of the Gene Expression Omnibus, whose
// other lines start with "!".
func (r *File) heedAnnotations() {
	line := make([]byte, len("!series_matrix_"))
	_, _ = io.ReadFull(&replay{spool: r.text}, line) // a shorter file is no such matrix
	for _, start := range []string{"!Series_", "!series_matrix_"} {
		r.Annotated = r.Annotated || r.Opt.Format != Text && bytes.HasPrefix(line, []byte(start))
	}
	if r.Annotated {
		r.Notef("read a GEO series matrix, without its lines that start with \"!\"; pass IngestOptions.Features=rows to make its probes the features")
	}
}
