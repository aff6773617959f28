package matrix

import (
	"bytes"
	"errors"
	"io"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// A block is a run of whole lines, and what a worker made of them.
type block struct {
	text    []byte
	entries []Entry // one for each line that has one, zeros included
	zeros   bool
	lines   int   // how many lines were parsed
	err     error // what is wrong with the line after those
}

// A blockQueue deals a stream out in blocks, and keeps them in order.
type blockQueue struct {
	mu      sync.Mutex
	from    io.Reader
	partial []byte        // the unfinished line that ended the last block
	ended   bool          // no block follows
	turn    chan struct{} // closed once the last block has been delivered
}

// eachBlock parses blocks in parallel and delivers them one at a time, in file
// order. A worker reads, parses and delivers its own block, which thus stays in
// one core's cache.
func (r *reader) eachBlock(from io.Reader, parse func(*block), deliver func(*block) error) error {
	// A line of 4 bytes gives an entry of 16, in a slice that may be half empty.
	const smallest, largest, growth = 16 << 10, 256 << 10, 9
	room := r.Opt.Share(input.BlockShare) / growth
	workers := max(1, min(r.Opt.Workers, room/smallest))
	size := min(max(room/workers, smallest), largest)

	q := &blockQueue{from: from, turn: make(chan struct{})}
	close(q.turn)
	group, ctx := errgroup.WithContext(r.Ctx)
	for range workers {
		group.Go(func() error {
			buf, b := make([]byte, size), &block{}
			for {
				turn, done := q.take(buf, b)
				if turn == nil {
					return nil
				}
				parse(b)
				select {
				case <-turn:
				case <-ctx.Done():
					return ctx.Err()
				}
				if err := deliver(b); err != nil {
					// Another worker may be waiting for a silent pipe.
					r.Bytes.Interrupt()
					return err
				}
				close(done)
			}
		})
	}
	return group.Wait()
}

// take fills b. It returns the channel to wait for before delivering b, or nil
// at the end of the stream, and the channel to close afterwards.
func (q *blockQueue) take(buf []byte, b *block) (turn, done chan struct{}) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.ended {
		return nil, nil
	}
	kept := copy(buf, q.partial)
	n, err := io.ReadFull(q.from, buf[kept:])
	text := buf[:kept+n]
	whole := bytes.LastIndexByte(text, '\n') + 1
	q.partial = append(q.partial[:0], text[whole:]...)
	if err == nil && whole == 0 {
		err = option.Errorf("the line that starts with %s is longer than %d bytes, expected one entry; check Input.Format", input.Quote(text), len(buf))
	}
	q.ended = err != nil
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	*b = block{text: text[:whole], entries: b.entries[:0], err: err}
	turn, q.turn = q.turn, make(chan struct{})
	return turn, q.turn
}
