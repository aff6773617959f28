package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
)

// A progress shows long work on standard error: as a bar on a terminal, and as an
// occasional line elsewhere. Short work shows nothing. The zero value is silent.
type progress struct {
	mu          sync.Mutex
	stage       string
	done, total int64
	solve       *dass.SolveState // the latest, if any
	drawn       bool
	quit        chan struct{}
}

const (
	barDelay  = 400 * time.Millisecond
	barPeriod = 100 * time.Millisecond
	lineDelay = 3 * time.Second // doubling, up to lineMost
	lineMost  = time.Minute
	barWidth  = 10 // leaves room for the state of a solve in 80 columns
)

func (p *progress) update(stage string, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage, p.done, p.total = stage, done, total
}

func (p *progress) solving(state dass.SolveState) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.solve = &state
}

// text says what is being done. Once a solve is under way, its state says more
// than the progress of its latest sweep does.
func (p *progress) text(bar bool) string {
	text := p.stage
	if p.total > 0 {
		share := min(float64(p.done)/float64(p.total), 1)
		if bar {
			filled := int(share * barWidth)
			text += " [" + strings.Repeat("=", filled) + strings.Repeat(" ", barWidth-filled) + "]"
		}
		text += fmt.Sprintf(" %.0f%%", 100*share)
	}
	if p.solve == nil {
		return text
	}
	if p.stage == "sweeping" || p.stage == "reading" || p.total == 0 {
		text = "solving"
	}
	return fmt.Sprintf("%s, λ %.3g, %s, gap %.0e", text, p.solve.Lambda, render.Plural(p.solve.Nonzeros, "nonzero"), p.solve.RelativeGap)
}

func (p *progress) start(name string) {
	quit, began := make(chan struct{}), time.Now()
	p.quit, p.stage = quit, "working"
	terminal, wait := term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb", lineDelay
	if terminal {
		wait = barDelay
	}
	go func() {
		for {
			select {
			case <-quit:
				return
			case <-time.After(wait):
			}
			wait = min(2*wait, lineMost)
			if terminal {
				wait = barPeriod
			}
			p.draw(name, terminal, time.Since(began).Round(time.Second))
		}
	}()
}

func (p *progress) draw(name string, terminal bool, elapsed time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.quit == nil {
		return
	}
	text := p.text(terminal)
	p.drawn = terminal
	if terminal {
		fmt.Fprintf(os.Stderr, "\r%s, %v\x1b[K", text, elapsed)
	} else {
		fmt.Fprintf(os.Stderr, "%s: %s, after %v\n", name, text, elapsed)
	}
}

// aside takes the bar off the screen while write runs.
func (p *progress) aside(write func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.drawn {
		p.drawn = false
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
	write()
}

func (p *progress) stop() {
	p.aside(func() {
		if p.quit != nil {
			close(p.quit)
			p.quit = nil
		}
	})
}
