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
	if kind := binaryKind(head, dec); kind != "" {
		return r.errorf(0, "found %s, expected text, .npy or .npz (plain, gzip, zstd or bzip2); unpack it, or export it in one of these", kind)
	}
	r.dec, r.text = dec, newSpool(dec, r.opt)
	if _, err := r.scan(blanks).peek(); err == io.EOF {
		return r.errorf(0, "the file is empty, expected data; check the step that wrote it")
	}
	r.heedSepLine()
	return nil
}

// binaryKind names what a file that is not text is, and returns "" for text.
func binaryKind(head []byte, dec *decoder) string {
	for _, known := range []struct{ magic, kind string }{
		{"\xfd7zXZ", "an xz file"},
		{"7z\xbc\xaf", "a 7-Zip archive"},
		{"\x89HDF", "an HDF5 file"},
		{"PAR1\x15", "a Parquet file"},
		{"\xd0\xcf\x11\xe0", "an Office document"},
		{"MATLAB 5.0 MAT", "a MATLAB file"},
		{"%PDF-", "a PDF file"},
	} {
		if bytes.HasPrefix(head, []byte(known.magic)) {
			return known.kind
		}
	}
	switch {
	case dec.wide || bytes.IndexByte(head, 0) < 0:
		return ""
	case len(head) > 262 && string(head[257:262]) == "ustar":
		return "a tar archive"
	}
	return "binary data"
}
