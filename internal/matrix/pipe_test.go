//go:build unix

package matrix

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

func TestNamedPipe(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	written := make(chan error)
	go func() { written <- os.WriteFile(path, []byte(npzExamples[0].data), 0o600) }()
	checkOutcome(t, mustRead(t, path, input.Options{}).String(), nil, npzExamples[0].want)
	must(t, <-written)
}
