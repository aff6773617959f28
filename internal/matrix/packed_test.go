package matrix

import (
	"encoding/binary"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

func skippable(first byte, content string) string {
	return string(binary.LittleEndian.AppendUint32([]byte{first, 0x2A, 0x4D, 0x18}, uint32(len(content)))) + content
}

// longFrame is a frame as zstd --long writes it from a pipe: a window, no size,
// and here one raw block.
func longFrame(windowLog byte, data string) string {
	block := binary.LittleEndian.AppendUint32(nil, uint32(len(data))<<3|1)[:3]
	return "\x28\xb5\x2f\xfd" + string([]byte{0, (windowLog - 10) << 3}) + string(block) + data
}

func TestPaddingSkippableFramesAndHugeWindows(t *testing.T) {
	one, two, zeros := "1,2\n", "3,4\n", strings.Repeat("\x00", 10_000)
	want, err := parse(t, one+two, input.Options{})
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
