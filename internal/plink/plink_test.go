package plink

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// readAll returns every stride-th variant's calls.
func readAll(t testing.TB, path string, stride int) (calls [][]byte, err error) {
	f, err := Open(t.Context(), path, input.Options{})
	if err != nil {
		return nil, err
	}
	defer f.Close()
	for j := 0; j < f.Variants; j += stride {
		packed, err := f.Calls(j)
		if err != nil {
			return nil, err
		}
		calls = append(calls, bytes.Clone(packed))
	}
	return calls, nil
}

// files are the contents of a fileset, by extension.
type files map[string]string

func load(t testing.TB, extensions ...string) files {
	f := files{}
	for _, extension := range extensions {
		data, err := os.ReadFile(filepath.Join("testdata", "calls"+extension))
		must(t, err)
		f[extension] = string(data)
	}
	return f
}

func (f files) with(extension, content string) files {
	changed := maps.Clone(f)
	changed[extension] = content
	return changed
}

// read writes the files, but for any that is empty, and reads them back.
func (f files) read(t testing.TB) ([][]byte, error) {
	prefix := filepath.Join(t.TempDir(), "x")
	for extension, content := range f {
		if content != "" {
			must(t, os.WriteFile(prefix+extension, []byte(content), 0o666))
		}
	}
	if _, isBed := f[".bed"]; isBed {
		return readAll(t, prefix+".bed", 1)
	}
	return readAll(t, prefix+".pgen", 1)
}

func TestABedCountsItsFirstAllele(t *testing.T) {
	calls, err := files{".bed": "\x6c\x1b\x01\xe4\xfe", ".bim": "1 v 0 1 A G\n", ".fam": strings.Repeat("f p 0 0 0 -9 7\n", 5)}.read(t)
	must(t, err)
	want := make([]byte, 2)
	for person, code := range []byte{2, kernel.MissingCall, 1, 0, 1} {
		kernel.SetCall(want, person, code)
	}
	if len(calls) != 1 || !bytes.Equal(calls[0], want) {
		t.Errorf("got %x, want %x", calls, want)
	}
}

func TestAPgenHoldsTheCallsOfItsBed(t *testing.T) {
	for _, stride := range []int{1, 7} {
		want, err := readAll(t, filepath.Join("testdata", "calls.bed"), stride)
		must(t, err)
		for _, name := range []string{"calls.pgen", "phased.pgen"} {
			got, err := readAll(t, filepath.Join("testdata", name), stride)
			if err != nil || len(got) < 9 || !slices.EqualFunc(got, want, bytes.Equal) {
				t.Errorf("%s differs at a stride of %d: %v", name, stride, err)
			}
		}
	}
}

func TestWhatIsNotReadIsRefusedWithItsCause(t *testing.T) {
	bed, pgen := load(t, ".bed", ".bim", ".fam"), load(t, ".pgen", ".pvar", ".psam")
	lessALine := func(text string) string { return text[:strings.LastIndex(text[:len(text)-1], "\n")+1] }
	for _, c := range []struct {
		want string
		files
	}{
		{"magic number", bed.with(".bed", "chr1\t100\t200\n")},
		{"--make-bed", bed.with(".bed", "\x6c\x1b\x00"+bed[".bed"][3:])},
		{"cut short", bed.with(".bed", bed[".bed"][:100])},
		{"the 59 variants", bed.with(".bim", lessALine(bed[".bim"]))},
		{"the 257 people", bed.with(".fam", bed[".fam"]+"0 q 0 0 0 -9\n")},
		{"x.bim, which lists the variants, is missing", bed.with(".bim", "")},
		{"x.psam, which lists the people, is missing", pgen.with(".psam", "")},
		{":61: found 2 columns", bed.with(".bim", bed[".bim"]+"1 v\n")},
		{"disagrees", pgen.with(".psam", lessALine(pgen[".psam"]))},
		{"too short", pgen.with(".pgen", pgen[".pgen"][:len(pgen[".pgen"])-1])},
		{"no column ALT", pgen.with(".pvar", strings.Replace(pgen[".pvar"], "\tALT", "\tOTHER", 1))},
	} {
		if _, err := c.read(t); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	for name, want := range map[string]string{"dosage.pgen": "erase-dosage", "many.pgen": "--max-alleles 2"} {
		if _, err := readAll(t, filepath.Join("testdata", name), 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", name, err, want)
		}
	}
}

func fuzz(f *testing.F, whole files, extension string) {
	f.Add(whole[extension])
	f.Fuzz(func(t *testing.T, content string) {
		calls, err := whole.with(extension, content).read(t)
		if err == nil && len(calls) == 0 {
			t.Fatal("a fileset without variants was read")
		}
	})
}

func FuzzPgen(f *testing.F) { fuzz(f, load(f, ".pgen", ".pvar", ".psam"), ".pgen") }
func FuzzPvar(f *testing.F) { fuzz(f, load(f, ".pgen", ".pvar", ".psam"), ".pvar") }
func FuzzPsam(f *testing.F) { fuzz(f, load(f, ".pgen", ".pvar", ".psam"), ".psam") }
func FuzzBim(f *testing.F)  { fuzz(f, load(f, ".bed", ".bim", ".fam"), ".bim") }

func FuzzRecord(f *testing.F) {
	f.Add(byte(oneBitForm), uint16(9), []byte{1, 0xAA, 1, 1, 3, 2})
	f.Add(byte(invertedForm), uint16(300), []byte{2, 5, 0, 0xE, 7})
	f.Fuzz(func(t *testing.T, form byte, count uint16, data []byte) {
		people := int(count) + 1
		packed := make([]byte, kernel.PackedBytes(people)+1)
		decodeRecord(form&formBits, data, packed[:len(packed)-1], people)
		if packed[len(packed)-1] != 0 {
			t.Fatal("a byte beyond the calls was written")
		}
	})
}
