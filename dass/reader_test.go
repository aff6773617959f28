package dass_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/dass-lasso/dass/dass"
)

func TestIngestReaderMakesTheStoreThatIngestDoes(t *testing.T) {
	const table = "../testdata/houses.csv"
	opt := dass.IngestOptions{Response: "price"}
	want, err := dass.Ingest(t.Context(), table, filepath.Join(t.TempDir(), "store"), opt)
	must(t, err)
	plain, err := os.ReadFile(table)
	must(t, err)
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, err = z.Write(plain)
	must(t, errors.Join(err, z.Close()))

	for _, r := range []io.Reader{iotest.OneByteReader(bytes.NewReader(plain)), &packed} {
		got, err := dass.IngestReader(t.Context(), r, filepath.Join(t.TempDir(), "store"), opt)
		must(t, err)
		if got.ID != want.ID {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestIngestReaderReportsBadInputAndLeavesNoStore(t *testing.T) {
	lost := errors.New("the connection was lost")
	for want, r := range map[string]io.Reader{
		"the reader is nil": nil,
		"empty":             strings.NewReader(""),
		"input:3":           strings.NewReader("a,b\n1,2\n3\n"),
		lost.Error():        io.MultiReader(strings.NewReader("a,b\n1,2\n"), iotest.ErrReader(lost)),
	} {
		path := filepath.Join(t.TempDir(), "store")
		_, err := dass.IngestReader(t.Context(), r, path, dass.IngestOptions{Input: dass.Input{Format: "csv"}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
			t.Errorf("%s: a store was left (%v)", want, err)
		}
	}
}

func TestMessagesNameTheReader(t *testing.T) {
	opt := dass.IngestOptions{Input: dass.Input{Format: "libsvm"}, Response: "price"}
	_, err := dass.IngestReader(t.Context(), strings.NewReader("1 1:2\n"), filepath.Join(t.TempDir(), "store"), opt)
	if want := "standard input is in the libsvm format"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}
