// Bench times dass against glmnet, scikit-learn, pandas and LIBLINEAR, and prints
// a Markdown table. It needs Debian, from whose packages it builds its data in
// $DASS_DATA, by default ~/.cache/dass-data.
//
//	go run ./internal/tools/bench [flags] [CASE...]
//
// dass is timed as a whole process on a warm page cache, and a peer on its fit
// alone. Both sides' gaps come from scripts/certify.py, which reads the original
// files. The exit status is 1 if a case fails, a gap of ours is over 1e-6 or a
// budget is exceeded; a speed that falls short is only marked.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

type benchCase struct {
	name string
	run  func(*bench) error
}

var cases = []benchCase{
	{"ingest", (*bench).ingestSpeed},
	{"size", (*bench).storeSize},
	{"one", (*bench).oneTarget},
	{"batch", (*bench).batch},
	{"path", (*bench).passagesPath},
	{"fashion-one", (*bench).fashionTarget},
	{"fashion-path", (*bench).fashionPath},
	{"survey", (*bench).survey},
	{"cold", (*bench).cold},
	{"hard", (*bench).hard},
	{"workers", (*bench).workers},
	{"simd", (*bench).simd},
	{"tenfold", (*bench).tenfold},
	{"dense", (*bench).dense},
	{"logistic", (*bench).logistic},
	{"multitask", (*bench).multitask},
	{"multinomial", (*bench).multinomial},
	{"cv-leukemia", (*bench).cvLeukemia},
	{"cv-sparse", (*bench).cvSparse},
	{"classify", (*bench).classify},
	{"scaling", (*bench).scaling},
	{"many-targets", (*bench).manyTargets},
}

type settings struct {
	scale   float64
	repeats int
	peers   bool
	verbose bool
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var s settings
	flag.Float64Var(&s.scale, "scale", 1, "shrink the big cases to this `share` of their size, for a trial")
	flag.IntVar(&s.repeats, "repeats", 5, "the most runs of a short command, of which the median counts")
	flag.BoolVar(&s.peers, "peers", true, "run the peers")
	flag.BoolVar(&s.verbose, "v", false, "print each command that is timed")
	var names []string
	for _, c := range cases {
		names = append(names, c.name)
	}
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "usage: bench [flags] [CASE...]\ncases (default all): %s\n", strings.Join(names, " "))
		flag.PrintDefaults()
	}
	flag.Parse()
	unknown := slices.ContainsFunc(flag.Args(), func(name string) bool { return !slices.Contains(names, name) })
	if unknown || !(s.scale > 0 && s.scale <= 1) || s.repeats < 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(s, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func run(s settings, chosen []string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	work, err := os.MkdirTemp("", "dass-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(work)) }()
	b := &bench{settings: s, ctx: ctx, work: work}
	if err := errors.Join(b.prepare(), ctx.Err()); err != nil {
		return err
	}
	if err := b.printHeading(); err != nil {
		return err
	}
	var failed []string
	started := time.Now()
	for _, c := range cases {
		if len(chosen) > 0 && !slices.Contains(chosen, c.name) {
			continue
		}
		err := b.runCase(c)
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		if err != nil {
			log.Printf("%s: %v", c.name, err)
			fmt.Println(row{work: c.name, note: "**failed**; see standard error"})
			failed = append(failed, c.name)
		}
	}
	fmt.Printf("\nThe run took %s.\n", time.Since(started).Round(time.Second))
	if failed != nil {
		return fmt.Errorf("these cases failed: %s", strings.Join(failed, ", "))
	}
	return nil
}

// runCase gives a case a folder of its own, so that big stores never pile up.
func (b *bench) runCase(c benchCase) (err error) {
	if b.scratch, err = os.MkdirTemp(b.work, c.name); err != nil {
		return err
	}
	b.faults = nil
	err = c.run(b)
	return errors.Join(append(b.faults, err, os.RemoveAll(b.scratch))...)
}
