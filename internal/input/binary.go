package input

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/dass-lasso/dass/internal/option"
)

// A foreign is a kind of file that is not read here, and what to do about it.
type foreign struct{ kind, advice string }

// signatures start the files that are known by name.
var signatures = []struct {
	magic string
	foreign
}{
	{"\xfd7zXZ", foreign{kind: "an xz file"}},
	{"7z\xbc\xaf", foreign{kind: "a 7-Zip archive"}},
	{"\x89HDF", foreign{kind: "an HDF5 file"}},
	{"PAR1\x15", foreign{kind: "a Parquet file"}},
	{"\xd0\xcf\x11\xe0", foreign{kind: "an Office document"}},
	{"MATLAB 5.0 MAT", foreign{kind: "a MATLAB file"}},
	{"%PDF-", foreign{kind: "a PDF file"}},
	{"BCF\x02", foreign{"a BCF file", "convert it with: plink2 --bcf FILE --max-alleles 2 --make-pgen --out NAME"}},
	{"\x6c\x1b", foreign{"PLINK genotypes", "they are read only as features, from an uncompressed NAME.bed or NAME.pgen beside its two companions"}},
}

var (
	vcf  = foreign{"a VCF file", "convert it with: plink2 --vcf FILE --max-alleles 2 --make-pgen --out NAME"}
	bgen = foreign{"a BGEN file", "convert it with: plink2 --bgen FILE ref-first --sample FILE.sample --make-pgen erase-dosage --out NAME"}
)

const (
	vcfSignature = "##fileformat=VCF"
	// The places of signatures that do not start their file.
	tarSignatureAt, bgenSignatureAt = 257, 16
)

// binaryKind describes a file that is not text. For text, the kind is empty.
func binaryKind(head []byte, dec *decoder) foreign {
	for _, known := range signatures {
		if bytes.HasPrefix(head, []byte(known.magic)) {
			return known.foreign
		}
	}
	hasAt := func(at int, signature string) bool {
		return bytes.HasPrefix(head[min(at, len(head)):], []byte(signature))
	}
	switch hasZero := bytes.IndexByte(head, 0) >= 0; {
	case dec.wide && !isWideGarbage(head, dec.encoding):
		return foreign{}
	case hasZero && hasAt(tarSignatureAt, "ustar"):
		return foreign{kind: "a tar archive"}
	case hasZero && hasAt(bgenSignatureAt, "bgen"):
		return bgen
	case dec.wide, hasZero, hasControls(head):
		return foreign{kind: "binary data"}
	case dec.encoding == nil && isUnbroken(head):
		return foreign{"binary data", option.Text("if it is text in a legacy code page, name that with Input.Encoding")}
	}
	return foreign{}
}

// isUnbroken reports whether data is not UTF-8, and is a run of high bytes without blanks.
func isUnbroken(data []byte) bool {
	var high, breaks int
	for _, c := range data {
		if c >= utf8.RuneSelf {
			high++
		} else if c <= ' ' || c == ',' || c == ';' {
			breaks++
		}
	}
	return len(data) >= leastJudged && 3*high > len(data) && breaks*blankShare < len(data) && !utf8.Valid(data[:WholeRunes(data)])
}

// isWideGarbage reports whether data only happens to start as UTF-16 or UTF-32 does.
func isWideGarbage(data []byte, enc encoding.Encoding) bool {
	text, _ := enc.NewDecoder().Bytes(data) // what is wrong comes out as U+FFFD
	// One character may have been cut in half at the end.
	impossible := bytes.Count(text, []byte("\uFFFD")) + bytes.Count(text, []byte("\uFFFF")) - 1
	return impossible*controlShare > len(data)/2 || hasControls(text)
}
