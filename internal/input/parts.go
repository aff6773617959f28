package input

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// identifyFolder tells a folder of documents from one that holds a table in parts.
func (f *File) identifyFolder() error {
	f.Format = Text
	if f.Opt.Format == Text {
		return nil
	}
	format, err := f.findParts()
	switch {
	case err == nil && f.Parts != nil && cmp.Or(f.Opt.Format, format) == format:
		f.Format = format
		f.Notef("read the folder's %s as one table", Plural(len(f.Parts), "part", "parts"))
	case f.Opt.Format.isColumnar() && err != nil:
		return f.Errorf(0, "%w, expected a folder of %s files; move it away", err, f.Opt.Format)
	case f.Opt.Format != "":
		return f.Errorf(0, "found a folder, expected a file in the %s format; name the file itself", f.Opt.Format)
	default:
		f.Parts = nil
	}
	return nil
}

// isBookkeeping reports whether a file or a folder is one that writers leave beside the parts.
func isBookkeeping(name string) bool {
	extension := strings.ToLower(filepath.Ext(name))
	hidden := name[0] == '.' || name[0] == '_' && !strings.Contains(name, "=")
	return hidden || extension == ".crc" || name == "dataset_info.json" || name == "state.json" || name == "README.md"
}

// findParts lists the folder's files in the order of the numbers in their names. It stops at
// the first that is not of the same columnar format as those before.
func (f *File) findParts() (format Format, err error) {
	err = fs.WalkDir(os.DirFS(f.Path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return cmp.Or(err, f.Ctx.Err())
		case isBookkeeping(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case isBookkeeping(entry.Name()) || entry.IsDir():
			return nil
		}
		own := formatOfPart(filepath.Join(f.Path, filepath.FromSlash(name)))
		if own == "" || cmp.Or(format, own) != own {
			return errors.New("found " + Quote(name))
		}
		format, f.Parts = own, append(f.Parts, name)
		return nil
	})
	slices.SortStableFunc(f.Parts, compareNumbered)
	return format, err
}

// formatOfPart goes by a file's name if it is too damaged to tell, so that it is reported.
func formatOfPart(path string) Format {
	named := map[string]Format{".parquet": Parquet, ".arrow": Arrow, ".feather": Arrow}[strings.ToLower(filepath.Ext(path))]
	if stat, err := os.Stat(path); err != nil || !stat.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return named
	}
	defer func() { _ = file.Close() }() // it was only read
	head := make([]byte, HeadSize)
	n, _ := io.ReadFull(file, head) // a short file may still have a signature
	return cmp.Or(columnarFormat(head[:n]), named)
}

// compareNumbered puts part-2 before part-10.
func compareNumbered(a, b string) int {
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	for a != "" && b != "" {
		m, n := digits(a), digits(b)
		if m == 0 || n == 0 {
			m, n = 1, 1
		}
		x, y := strings.TrimLeft(a[:m], "0"), strings.TrimLeft(b[:n], "0")
		if order := cmp.Or(len(x)-len(y), strings.Compare(x, y)); order != 0 {
			return order
		}
		a, b = a[m:], b[n:]
	}
	return len(a) - len(b)
}
