package matrix

import (
	"bytes"
	"io"
)

const (
	npyMagic = "\x93NUMPY"
	zipMagic = "PK\x03\x04"
)

// open opens the file. It sets the format of a binary file, and prepares any
// other to be read as text.
func (r *reader) open() (err error) {
	if r.src, err = openSource(r.ctx, r.path, r.opt); err != nil {
		return r.errorf(0, "%w", err)
	}
	head, err := r.src.head()
	switch {
	case err != nil:
		return r.errorf(0, "%w", err)
	case bytes.HasPrefix(head, []byte(npyMagic)):
		r.info.Format = NPY
		return nil
	case bytes.HasPrefix(head, []byte(zipMagic)):
		r.info.Format = NPZ
		return nil
	case columnarFormat(head) != "":
		r.info.Format = columnarFormat(head)
		return nil
	case r.opt.Format == NPY, r.opt.Format == NPZ, r.opt.Format.isColumnar():
		return r.errorf(0, "the file starts with %s, expected the signature of the %s format; check Input.Format", quote(head), r.opt.Format)
	}
	dec := newDecoder(r.src, head, r.opt.Encoding)
	if found := binaryKind(head, dec); found.kind != "" {
		return r.refuse(found)
	}
	if r.opt.Format == "" && bytes.HasPrefix(head, []byte(vcfSignature)) {
		return r.refuse(vcf)
	}
	dec.watchful = true
	r.dec, r.text = dec, newSpool(dec, r.opt)
	if _, err := r.scan(blanks).peek(); err == io.EOF {
		return r.errorf(0, "the file is empty, expected data; check the step that wrote it")
	}
	r.heedSepLine()
	r.heedAnnotations()
	return nil
}

// A randomAccess is the whole input, for a format that is not read from its start.
type randomAccess struct {
	io.ReaderAt
	size  int64
	meter *meter
	close func()
}

func (f *randomAccess) Size() int64 { return f.size }

// randomAccess returns the input, which must be closed. A pipe has to be copied first.
func (r *reader) randomAccess() (*randomAccess, error) {
	if r.src.seekable != nil {
		return &randomAccess{r.src.seekable, r.src.meter.total, r.src.meter, func() {}}, nil
	}
	kept := newSpool(r.src, r.opt)
	if _, err := io.Copy(io.Discard, &replay{spool: kept}); err != nil {
		kept.close()
		return nil, r.errorf(0, "%w", err)
	}
	return &randomAccess{kept, kept.size, &meter{ctx: r.ctx}, kept.close}, nil
}
