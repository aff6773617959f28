package dass

import (
	"context"
	"errors"
	"io"
)

var errNoReader = errors.New("the reader is nil")

// IngestReader is [Ingest] for the bytes of r, in any format and compression that
// a file may have. There is no file name to go by, so the format is detected from
// the content unless opt.Format gives it.
//
// The reader takes the place of opt.Stdin, and messages call it "standard input".
// It is read once, and is not closed.
func IngestReader(ctx context.Context, r io.Reader, path string, opt IngestOptions) (Ingested, error) {
	if r == nil {
		return Ingested{}, errNoReader
	}
	opt.Stdin = r
	return Ingest(ctx, "-", path, opt)
}
