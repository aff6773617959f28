// Package plink reads the hard calls of PLINK filesets, a variant at a time: NAME.bed
// with its .bim and .fam, or NAME.pgen with its .pvar and .psam. The formats are those of
// Purcell and Chang, as the PLINK 2 documentation and pgen_spec describe them.
package plink

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
)

// The formats, which are also the extensions of their files of calls.
const (
	BED  = "bed"
	PGEN = "pgen"
)

// A Fileset is open for reading, on one goroutine.
type Fileset struct {
	Format           string
	People, Variants int
	// TextBytes is the length of all the variants' IDs and alleles.
	TextBytes int64

	ctx                     context.Context
	opt                     input.Options
	peoplePath, variantPath string
	file                    *callFile
	decoder                 decoder
	packed                  []byte
}

// A decoder reads one layout of calls.
type decoder interface {
	// decode sets packed to a variant's calls, as kernel.Calls has them but for the bits
	// after the last. Variants are asked for in ascending order.
	decode(variant int, packed []byte) error
}

// FormatOf returns the format that a file's name gives it, or "".
func FormatOf(path string) string {
	if format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); format == BED || format == PGEN {
		return format
	}
	return ""
}

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// CheckName refuses a path that is a companion of a fileset, or only its prefix, and names
// the file that is meant.
func CheckName(path string) error {
	prefix := strings.TrimSuffix(path, ".zst")
	switch filepath.Ext(prefix) {
	case ".bim", ".fam", ".pvar", ".psam":
		prefix = stem(prefix)
	default:
		if _, err := os.Stat(path); err == nil {
			return nil
		}
	}
	for _, format := range []string{BED, PGEN} {
		if isFile(prefix + "." + format) {
			return input.ErrorAt(path, 0, "a PLINK fileset is named by its file of calls; give %s.%s", prefix, format)
		}
	}
	return nil
}

// Memory returns what a Fileset of so many people holds, beside the reader of a companion.
func Memory(people int) int64 {
	return 2*readAhead + blockVariants*perBlockVariant + (2+longestRecord)*int64(kernel.PackedBytes(people))
}

// Open opens the fileset whose calls are at path, and checks that its three files agree.
// The options say how to read the companions. It must be closed.
func Open(ctx context.Context, path string, opt input.Options) (_ *Fileset, err error) {
	opt.Progress = nil
	f := &Fileset{Format: FormatOf(path), ctx: ctx, opt: opt}
	if f.file, err = openCalls(path); err != nil {
		return nil, err
	}
	if err := f.check(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// magic starts both formats. A byte that names the layout follows it.
const magic = "\x6c\x1b"

func (f *Fileset) check() (err error) {
	head, err := f.file.read(0, int(min(f.file.size, int64(len(magic)+1))))
	if err != nil {
		return err
	}
	if len(head) <= len(magic) || string(head[:len(magic)]) != magic {
		return f.file.errorf("found the bytes [% x] at the start, expected PLINK's magic number 6c 1b and a layout; this is not a PLINK .%s file, or it is compressed or damaged", head, f.Format)
	}
	layout := head[len(magic)]
	if err := f.findCompanions(); err != nil {
		return err
	}
	if err := f.count(); err != nil {
		return err
	}
	switch layout {
	case personMajor:
		return f.file.errorf("its third byte is 00, for the old layout by person; convert it with: %s", f.convert("--make-bed"))
	case variantMajor:
		f.decoder, err = f.newBed()
	default:
		f.decoder, err = f.newPgen(layout)
	}
	return err
}

// convert returns the plink2 command that rewrites the fileset with these flags.
func (f *Fileset) convert(flags string) string {
	input := "--bfile " + stem(f.file.path)
	switch {
	case f.Format == BED:
	case strings.HasSuffix(f.variantPath, ".bim"):
		input = "--bpfile " + stem(f.file.path)
	case strings.HasSuffix(f.variantPath, ".zst"):
		input = "--pfile " + stem(f.file.path) + " vzs"
	default:
		input = "--pfile " + stem(f.file.path)
	}
	return fmt.Sprintf("plink2 %s %s --out NEW", input, flags)
}

func (f *Fileset) findCompanions() error {
	variants, people := []string{".bim", ".bim.zst"}, []string{".fam"}
	if f.Format == PGEN {
		variants, people = append([]string{".pvar", ".pvar.zst"}, variants...), []string{".psam", ".fam"}
	}
	var variantErr, peopleErr error
	f.variantPath, variantErr = f.companion(variants, "variants")
	f.peoplePath, peopleErr = f.companion(people, "people")
	return errors.Join(variantErr, peopleErr)
}

func (f *Fileset) companion(extensions []string, content string) (string, error) {
	prefix := stem(f.file.path)
	for _, extension := range extensions {
		for _, path := range []string{prefix + extension, prefix + strings.ToUpper(extension)} {
			if isFile(path) {
				return path, nil
			}
		}
	}
	return "", f.file.errorf("its companion %s, which lists the %s, is missing; put it beside the .%s", prefix+extensions[0], content, f.Format)
}

func (f *Fileset) count() error {
	err := f.EachPerson(func(Person) error {
		f.People++
		return nil
	})
	if err != nil {
		return err
	}
	return f.EachVariant(func(_ int, v Variant) error {
		f.Variants++
		f.TextBytes += int64(len(v.ID) + len(v.Counted) + len(v.Other))
		return nil
	})
}

// Calls returns those of a variant, as kernel.Calls has them, until the next use. Variants
// must be asked for in ascending order.
func (f *Fileset) Calls(variant int) ([]byte, error) {
	if variant >= f.Variants {
		return nil, input.ErrorAt(f.variantPath, 0, "it has grown while it was being read; start again")
	}
	f.packed = kernel.Resize(f.packed, kernel.PackedBytes(f.People))
	if err := f.decoder.decode(variant, f.packed); err != nil {
		return nil, err
	}
	if rest := f.People % 4; rest > 0 {
		f.packed[len(f.packed)-1] &= 1<<(2*rest) - 1
	}
	return f.packed, nil
}

// Notes returns what has looked doubtful in the calls so far.
func (f *Fileset) Notes() []string {
	if b, ok := f.decoder.(*bed); ok && b.paddingVaries {
		return []string{fmt.Sprintf("%s seems to hold calls of up to three more people than %s lists; if that has lost a line, those after it have the wrong names", f.file.path, f.peoplePath)}
	}
	return nil
}

// Close releases the Fileset.
func (f *Fileset) Close() { _ = f.file.handle.Close() } // it was only read
