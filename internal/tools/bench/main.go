// Bench times dass against other solvers, and prints Markdown tables for
// docs/benchmarks.md. It needs Debian, from whose packages it builds its data in
// $DASS_DATA, by default ~/.cache/dass-data.
//
//	go run ./internal/tools/bench [flags] [CASE...]
//
// dass is timed as a whole process on a warm page cache, and a peer on its fit
// alone. Both sides' gaps come from scripts/certify.py, which reads the original
// files. The exit status is 1 if a case fails, a gap of ours is over 1e-6 or a
// budget is exceeded.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

type benchCase struct {
	name     string
	run      func(*bench) error
	hasPeers bool
}

var cases = []benchCase{
	{name: "ingest", run: (*bench).ingestSpeed, hasPeers: true},
	{name: "parquet", run: (*bench).parquetSpeed, hasPeers: true},
	{name: "size", run: (*bench).storeSize},
	{name: "one", run: (*bench).oneTarget, hasPeers: true},
	{name: "batch", run: (*bench).batch, hasPeers: true},
	{name: "path", run: (*bench).passagesPath, hasPeers: true},
	{name: "fashion-one", run: (*bench).fashionTarget, hasPeers: true},
	{name: "fashion-path", run: (*bench).fashionPath, hasPeers: true},
	{name: "sequential", run: (*bench).sequential},
	{name: "cold", run: (*bench).cold},
	{name: "workers", run: (*bench).workers},
	{name: "simd", run: (*bench).simd},
	{name: "tenfold", run: (*bench).tenfold},
	{name: "dense", run: (*bench).dense},
	{name: "logistic", run: (*bench).logistic, hasPeers: true},
	{name: "multitask", run: (*bench).multitask, hasPeers: true},
	{name: "multinomial", run: (*bench).multinomial, hasPeers: true},
	{name: "cv-leukemia", run: (*bench).cvLeukemia, hasPeers: true},
	{name: "cv-sparse", run: (*bench).cvSparse, hasPeers: true},
	{name: "hard", run: (*bench).hard, hasPeers: true},
	{name: "harder", run: (*bench).harder, hasPeers: true},
	{name: "wide-path", run: (*bench).widePath, hasPeers: true},
	{name: "wide-cv", run: (*bench).wideCV, hasPeers: true},
	{name: "words-path", run: (*bench).wordsPath, hasPeers: true},
	{name: "logistic-path", run: (*bench).logisticPath, hasPeers: true},
	{name: "ten-classes", run: (*bench).tenClasses, hasPeers: true},
	{name: "tight-heavy", run: (*bench).tightHeavy},
	{name: "tight-words", run: (*bench).tightWords},
	{name: "tight-logistic", run: (*bench).tightLogistic},
	{name: "height", run: (*bench).height, hasPeers: true},
	{name: "disease", run: (*bench).disease, hasPeers: true},
	{name: "visits", run: (*bench).visits, hasPeers: true},
	{name: "survival", run: (*bench).survival, hasPeers: true},
	{name: "biobank", run: (*bench).biobank},
	{name: "python", run: (*bench).python},
	{name: "r-package", run: (*bench).rPackage},
	{name: "classify", run: (*bench).classify},
	{name: "scaling", run: (*bench).scaling},
	{name: "many-targets", run: (*bench).manyTargets},
}

type settings struct {
	scale                                     float64
	repeats                                   int
	against                                   string
	noPeers, onlyPeers, reusePeers, namedPeer bool
	verbose                                   bool
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var s settings
	flag.Float64Var(&s.scale, "scale", 1, "shrink the big cases to this `share` of their size, for a trial")
	flag.IntVar(&s.repeats, "repeats", 5, "the most runs of a short command, of which the median counts")
	flag.StringVar(&s.against, "against", "", "also time the dass and ingest of this `folder`, in alternate runs")
	flag.BoolVar(&s.noPeers, "no-peers", false, "time only dass")
	flag.BoolVar(&s.onlyPeers, "only-peers", false, "time only the peers, for a later -reuse-peers")
	flag.BoolVar(&s.namedPeer, "named-peer", false, "of the peers, time only the one that each row names")
	flag.BoolVar(&s.reusePeers, "reuse-peers", false, "take a peer's result from an earlier run, where there is one")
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
	if unknown || !(s.scale > 0 && s.scale <= 1) || s.repeats < 1 || s.noPeers && s.onlyPeers {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(s, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

// checkAgainst makes sure that a folder has both commands, and returns its absolute path.
func checkAgainst(folder string) (string, error) {
	for _, name := range []string{"dass", "ingest"} {
		if _, err := os.Stat(filepath.Join(folder, name)); err != nil {
			return "", fmt.Errorf("-against needs a folder with dass and ingest: %w", err)
		}
	}
	return filepath.Abs(folder)
}

func run(s settings, chosen []string) (err error) {
	if s.against != "" {
		if s.against, err = checkAgainst(s.against); err != nil {
			return err
		}
	}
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
	b.printHeading()
	defer b.printTables()
	var failed []string
	for _, c := range cases {
		if len(chosen) > 0 && !slices.Contains(chosen, c.name) {
			continue
		}
		if s.onlyPeers && !c.hasPeers {
			continue
		}
		started := time.Now()
		err := b.runCase(c)
		log.Printf("%s took %s", c.name, time.Since(started).Round(time.Second))
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		if err != nil {
			log.Printf("%s: %v", c.name, err)
			b.report(row{work: c.name, note: "**failed**; see standard error"})
			failed = append(failed, c.name)
		}
	}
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
