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
	case r.opt.Format == NPY, r.opt.Format == NPZ:
		return r.errorf(0, "the file starts with %s, expected the signature of an .%s file; check Input.Format", quote(head), r.opt.Format)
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
	return nil
}
