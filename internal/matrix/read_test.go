package matrix

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/dass-lasso/dass/internal/input"
)

func gzipped(t testing.TB, data string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, data)
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

func zstded(t testing.TB, data string, window int) string {
	var out bytes.Buffer
	w, err := zstd.NewWriter(&out, zstd.WithWindowSize(window), zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest))
	must(t, err)
	_, err = io.WriteString(w, data)
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

// TestSpellings saves every text example in other ways. Content and errors,
// with their line numbers, must stay the same.
func TestSpellings(t *testing.T) {
	encode := func(enc encoding.Encoding) func(string) string {
		return func(data string) string {
			encoded, err := enc.NewEncoder().String(data)
			must(t, err)
			return encoded
		}
	}
	for name, respell := range map[string]func(string) string{
		"mark":   func(data string) string { return "\xef\xbb\xbf" + data },
		"CRLF":   strings.NewReplacer("\n", "\r\n").Replace,
		"CR":     strings.NewReplacer("\n", "\r").Replace,
		"UTF-16": encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-32": encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"gzip":   func(data string) string { return gzipped(t, data) },
	} {
		examples := slices.Concat(uciExamples, mtxExamples, pairExamples, tableExamples, textExamples)
		for i := range examples {
			examples[i].data = respell(examples[i].data)
		}
		t.Run(name, func(t *testing.T) { checkExamples(t, examples) })
	}
}

func TestBytesThatTrickleIn(t *testing.T) {
	data := strings.Repeat("\"é \"\"€\"\"\" , 1.5\r\n", 600)
	c := mustRead(t, "-", input.Options{Stdin: iotest.OneByteReader(strings.NewReader(data))})
	if c.Rows != 600 || len(slices.Compact(c.rowNames)) != 1 || c.rowNames[0] != `é "€"` {
		t.Errorf("got %d rows, the first named %q", c.Rows, c.rowNames[0])
	}
}

func TestEncodingsAndContainers(t *testing.T) {
	lines, _ := randomUCI(9000)
	long := strings.Join(lines, "\n")
	packed := gzipped(t, long)
	checkExamples(t, []example{
		{name: "windows-1252", data: "Gr\xf6\xdfe,\x80\n1,2\n", want: "csv [1 2] cols=Größe|€"},
		{name: "named code page", data: "\xe4\xe0\n1\n", opt: dialect(input.Dialect{Encoding: "cp1251"}), want: "csv [1] cols=да"},
		{name: "UTF-16 without a mark", data: "1\x00,\x003\x00\n\x00", want: "csv [1 3]"},
		{name: "zstd", data: zstded(t, "1 2 4\n", 1<<16), want: "csv [1 2 4]"},
		{name: "compressed array", data: gzipped(t, npyExamples[0].data), want: npyExamples[0].want},
		{name: "text like bzip2", data: "BZh91 is text", want: "text [1 1 1] cols=bzh91|is|text"},
		{name: "truncated gzip", data: packed[:len(packed)/2], want: "!input:4…gzip data is truncated"},
		{name: "gzip without its checksum", data: packed[:len(packed)-6], want: "!truncated"},
		{name: "wrong checksum", data: packed[:len(packed)-8] + "12345678", want: "!gzip data is damaged"},
		{name: "xz", data: "\xfd7zXZ\x00", want: "!an xz file"},
		{name: "binary", data: "\x01\x00\x02\x00\x00", want: "!binary data"},
		{name: "empty", data: " \n\n", want: "!empty"},
		{name: "wrong format", data: "1,2\n", opt: input.Options{Format: input.NPY}, want: "!check Input.Format"},
		{name: "unknown format", opt: input.Options{Format: "xls"}, want: `!Input.Format is "xls"`},
		{name: "unknown encoding", opt: dialect(input.Dialect{Encoding: "klingon"}), want: "!Input.Encoding"},
		{name: "long delimiter", opt: dialect(input.Dialect{Delimiter: "::"}), want: "!Input.Delimiter"},
		{name: "unknown answer", opt: dialect(input.Dialect{Header: "maybe"}), want: "!Input.Header"},
	})
	checkOutcome(t, mustRead(t, "testdata/small.uci.bz2", input.Options{}).String(), nil, "uci [0 5]")
}

func TestDetectLetsTheNameBreakTies(t *testing.T) {
	for _, e := range []struct {
		name, data string
		want       input.Format
	}{
		{"docword.x.txt", "3\n4\n0\n", input.UCI},
		{"y.txt", "3\n4\n0\n", input.CSV},
		{"a.SVM.gz", "1 1:1\n", input.LIBSVM},
		{"a.csv", "2\n2\n1\n1 1 1\n", input.UCI},
	} {
		info, err := Read(t.Context(), writeFile(t, t.TempDir(), e.name, e.data), input.Options{}, Sink{})
		if got := info.Format; got != e.want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", e.name, got, err, e.want)
		}
	}
}

func TestProgressReachesTheSize(t *testing.T) {
	var done, total int64
	data := gzipped(t, uciExamples[0].data)
	mustRead(t, writeFile(t, t.TempDir(), "a", data), input.Options{Progress: func(d, t int64) { done, total = d, t }})
	if done != total || total != int64(len(data)) {
		t.Errorf("got %d of %d, want %d", done, total, len(data))
	}
}

func TestSilentPipeDoesNotBlockAStop(t *testing.T) {
	lines, _ := randomUCI(40000)
	for name, data := range map[string]string{"at once": "", "midway": strings.Join(lines[:30000], "\n")} {
		silent, w := io.Pipe()
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		_, err := Read(ctx, "-", input.Options{Stdin: io.MultiReader(strings.NewReader(data), silent)}, Sink{})
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %v", name, err)
		}
		cancel()
		must(t, w.Close())
	}
}

func TestSinkErrorsComeBack(t *testing.T) {
	refusal := errors.New("full")
	for _, e := range []example{uciExamples[0], mtxExamples[6], pairExamples[0], tableExamples[0], textExamples[0], npyExamples[0], npzExamples[0]} {
		_, err := Read(t.Context(), "-", input.Options{Stdin: strings.NewReader(e.data)}, Sink{Entries: func([]Entry) error { return refusal }})
		if !errors.Is(err, refusal) {
			t.Errorf("%s: got %v", e.want, err)
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestLinesLongerThanMemory(t *testing.T) {
	const memory, n = 1 << 20, 100000
	row := func(format string) string {
		var line strings.Builder
		for i := range n {
			fmt.Fprintf(&line, format, i+1)
		}
		return line.String() + "\n"
	}
	for format, data := range map[input.Format]string{
		input.CSV: row("column_%d,") + row("%d.123456789,"), input.LIBSVM: "-1" + row(" %d:0.12345678"), input.Text: row("someword%d "),
	} {
		before, peak, calls := liveHeap(), int64(0), 0
		info, err := Read(t.Context(), "-", input.Options{Stdin: strings.NewReader(data), Memory: memory, TempDir: t.TempDir()}, Sink{
			Entries: func([]Entry) error {
				calls++
				if calls%8 == 0 {
					peak = max(peak, liveHeap()-before)
				}
				return nil
			},
		})
		if err != nil || info.Format != format || info.Rows != 1 || info.Cols != n || peak > memory {
			t.Errorf("%s: got %+v, %v, with %d bytes live", format, info, err, peak)
		}
	}
	_, err := parse(t, "a,b\n1,2\n3,"+strings.Repeat("4", memory), input.Options{Memory: memory})
	checkOutcome(t, "", err, "!:3:…raise Resources.Memory")
}
