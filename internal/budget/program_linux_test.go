package budget

import (
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
)

func residentFiles(t *testing.T) int64 {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(status), "RssFile:")
	kib, _, _ := strings.Cut(rest, "kB")
	size, err := Parse(kib + "KiB")
	if err != nil {
		t.Skip("this kernel does not tell what is resident of files")
	}
	return size
}

func TestHoldDropsTheProgramsPagesAndAwaitsTheCollector(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	defer mostHeap.Store(0)
	collections := func() uint32 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		AwaitCollector()
		runtime.ReadMemStats(&after)
		return after.NumForcedGC - before.NumForcedGC
	}
	resident := residentFiles(t)
	if len(readOnlyRegions()) == 0 {
		t.Skip("this system does not list the program's regions")
	}
	Hold(40 * MiB)
	if now := residentFiles(t); now >= resident {
		t.Errorf("%s of files were resident, and now %s", Format(resident), Format(now))
	}
	if collections() != 0 {
		t.Error("an empty heap waited for the collector")
	}
	full := make([]byte, RuntimeLimit(40*MiB))
	if collections() != 1 {
		t.Error("a full heap did not wait for the collector")
	}
	runtime.KeepAlive(full)
}
