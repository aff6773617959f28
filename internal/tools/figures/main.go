// Command figures repeats the screening papers' experiments, draws them for
// docs/papers.md and prints the numbers that the page quotes.
//
//	go run ./internal/tools/figures [-out FOLDER] [FIGURE...]
//
// The data sets are in $DASS_DATA, or else in ~/.cache/dass-data.
package main

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
)

// experiments gives each figure's rows of panels, by the name of its file.
var experiments = map[string]func(*lab) ([][]panel, error){
	"one-shot":  oneShot,
	"dpp":       dppFamily,
	"schedules": schedules,
	"slores":    slores,
	"group":     groupEDPP,
}

func main() {
	out := flag.String("out", filepath.Join("docs", "figures"), "the `folder` to draw in")
	flag.Parse()
	if err := run(*out, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(1)
	}
}

func run(out string, names []string) error {
	all := slices.Sorted(maps.Keys(experiments))
	if len(names) == 0 {
		names = all
	}
	for _, name := range names {
		if experiments[name] == nil {
			return fmt.Errorf("there is no figure %q; choose among %v", name, all)
		}
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	l, err := newLab(ctx)
	if err != nil {
		return err
	}
	defer l.close()
	for _, name := range names {
		fmt.Printf("== %s\n", name)
		path, started := filepath.Join(out, name+".png"), cpuSeconds()
		panels, err := experiments[name](l)
		if err == nil {
			err = save(path, panels)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Printf("drew %s in %.0f s of processor time\n\n", path, cpuSeconds()-started)
	}
	return nil
}
