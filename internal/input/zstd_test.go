package input

import (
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

func TestADeclaredWindowIsNotAllocated(t *testing.T) {
	const memory = 8 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	// A frame with a window of 1 GiB, and one raw block.
	_, err := unpack(t, zstdMagic+"\x00\xa0\x21\x00\x001,2\n", memory)
	if err != nil {
		t.Fatal(err)
	}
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
		if err != nil {
			t.Fatal(err)
		}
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
