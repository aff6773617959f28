package stream

import (
	"sync"
	"testing"
	"time"

	"github.com/dass-lasso/dass/colstore"
)

func TestClientsComeAndGoDuringASweep(t *testing.T) {
	store, x := newStore(t, colstore.Shape{}, 1)
	sweeping, resume := make(chan struct{}), make(chan struct{})
	pause := sync.OnceFunc(func() {
		close(sweeping)
		select {
		case <-resume:
		case <-time.After(10 * time.Second):
			t.Error("Join or Leave waited for the sweep")
		}
	})
	s, err := New(t.Context(), store, Options{Progress: func(int, int) { pause() }})
	must(t, err)
	defer s.Close()
	errs := make(chan error)
	sweep := func(c *Client, seed uint64) {
		defer c.Leave()
		errs <- checkProducts(t.Context(), s, c, x, seed, 2, rows)
	}
	go sweep(s.Join(), 1)
	<-sweeping
	s.Join().Leave()
	go sweep(s.Join(), 2) // waits for the next sweep
	close(resume)
	must(t, <-errs)
	must(t, <-errs)
}
