package matrix

import (
	"encoding/binary"
	"io"
	"math/rand/v2"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/dass-lasso/dass/internal/budget"
)

func unpack(t *testing.T, packed string, memory int64) (string, error) {
	src, err := openSource(t.Context(), "-", Options{Stdin: strings.NewReader(packed), Memory: memory})
	if err != nil {
		return "", err
	}
	defer src.close()
	data, err := io.ReadAll(src)
	return string(data), err
}

func skippable(first byte, content string) string {
	return string(binary.LittleEndian.AppendUint32([]byte{first, 0x2A, 0x4D, 0x18}, uint32(len(content)))) + content
}

// longFrame is a frame as zstd --long writes it from a pipe: a window, no size,
// and here one raw block.
func longFrame(windowLog byte, data string) string {
	block := binary.LittleEndian.AppendUint32(nil, uint32(len(data))<<3|1)[:blockHeaderSize]
	return zstdMagic + string([]byte{0, (windowLog - 10) << 3}) + string(block) + data
}

func TestPaddingSkippableFramesAndHugeWindows(t *testing.T) {
	one, two, zeros := "1,2\n", "3,4\n", strings.Repeat("\x00", 10_000)
	want, err := parse(t, one+two, Options{})
	must(t, err)
	examples := []example{
		{name: "gzip and one zero", data: gzipped(t, one+two) + "\x00", want: want.String()},
		{name: "gzip members, each padded", data: gzipped(t, one) + zeros + gzipped(t, "") + gzipped(t, two) + zeros, want: want.String()},
		{name: "gzip, zeros and rubbish", data: gzipped(t, one) + zeros + "some other data", want: "!gzip data is damaged"},
		{name: "long windows", data: longFrame(30, one) + longFrame(31, two), want: want.String()},
		{name: "truncated skippable frame", data: longFrame(20, one) + skippable(0x50, "note")[:10], want: "!truncated"},
		{name: "truncated long frame", data: longFrame(30, one+two)[:14], want: "!truncated"},
	}
	for first := byte(0x50); first <= 0x5F; first++ {
		note := skippable(first, "note")
		examples = append(examples, example{name: "skippable", data: note + longFrame(20, one) + note + longFrame(20, two) + note, want: want.String()})
	}
	checkExamples(t, examples)
}

func TestADeclaredWindowIsNotAllocated(t *testing.T) {
	const memory = 8 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := unpack(t, longFrame(30, "1,2\n"), memory)
	must(t, err)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > memory {
		t.Errorf("allocated %d bytes", used)
	}
}

// echo returns noise that repeats after size bytes, and so needs that window.
func echo(size int) string {
	noise := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	return strings.Repeat(string(noise), 2)
}

func TestTheBudgetNamedForAWindowReadsEveryFrame(t *testing.T) {
	const memory = 1 << 20
	near, far, farther := echo(2 << 20)[:2<<20], echo(600<<10), echo(3<<20)
	for _, single := range []bool{false, true} {
		w, err := zstd.NewWriter(nil, zstd.WithWindowSize(8<<20), zstd.WithSingleSegment(single),
			zstd.WithEncoderCRC(false), zstd.WithEncoderLevel(zstd.SpeedBetterCompression))
		must(t, err)
		pack := func(data string) string { return string(w.EncodeAll([]byte(data), nil)) }
		got, err := unpack(t, pack(near), memory)
		if err != nil || got != near {
			t.Errorf("data that needs little of its window: %v", err)
		}
		packed := pack(far) + pack(farther)
		_, err = unpack(t, packed, memory)
		if err == nil {
			t.Fatal("read with too small a window")
		}
		named, parseErr := budget.Parse(regexp.MustCompile(`\d+MiB`).FindString(err.Error()))
		if parseErr != nil {
			t.Fatalf("no budget in: %v", err)
		}
		got, err = unpack(t, packed, budget.Live(named)/leastReaderShare)
		if err != nil || got != far+farther {
			t.Errorf("with %d bytes: %v", named, err)
		}
	}
}
