package kernel

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

// mappingFlags returns the kernel's flags for the memory that holds b.
func mappingFlags(t *testing.T, b *byte) []string {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	address, inside := uintptr(unsafe.Pointer(b)), false
	for line := range strings.Lines(string(maps)) {
		var from, to uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &from, &to); err == nil {
			inside = from <= address && address < to
		}
		if inside && strings.HasPrefix(line, "VmFlags:") {
			return strings.Fields(line)
		}
	}
	return nil
}

func TestHugeLeavesAnEmbeddingProgramAlone(t *testing.T) {
	buffer := make([]byte, 2*leastHuge)
	before := mappingFlags(t, &buffer[0])
	for _, on := range []bool{true, false} {
		Huge(buffer, on)
		if after := mappingFlags(t, &buffer[0]); !slices.Equal(after, before) {
			t.Errorf("Huge(%v) changed %v to %v", on, before, after)
		}
	}
}
