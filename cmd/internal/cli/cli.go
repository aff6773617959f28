// Package cli holds the two commands: flags in, a library call, text out.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/option"
)

// An app is the state that all commands share.
type app struct {
	name        string
	memory      string
	quiet       bool
	resources   dass.Resources
	progress    progress
	started     bool // whether the flags have been accepted
	uncertified int
	noted       map[string]bool
	warned      sync.Map    // of messages
	publishing  atomic.Bool // whether a store may have changed
	wantsJSON   atomic.Bool // whether --json was given
}

func version() string {
	release := "development version"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		release = info.Main.Version
	}
	return fmt.Sprintf("%s (store format %d, result format %d)", release, colstore.NewestVersion, dass.NewestResultVersion)
}

// interruptGrace is how long an interrupted command may take to stop by itself.
// A read from a pipe or a dead mount never would.
var interruptGrace = 5 * time.Second

// execute runs a root command and returns the exit status.
func (a *app) execute(root *cobra.Command) int {
	option.Rename(flagNames())
	a.name, a.noted = root.Name(), map[string]bool{}
	a.wantsJSON.Store(mentionsJSON(os.Args[1:]))
	root.Version, root.SilenceErrors, root.SilenceUsage = version(), true, true
	root.SetVersionTemplate(a.name + " {{.Version}}\n")
	flags := root.PersistentFlags()
	flags.StringVar(&a.memory, "memory", "", "cap on the process's resident `SIZE`, such as 64MiB or 2G (default: a share of what the machine, cgroup or scheduler allows)")
	flags.IntVar(&a.resources.Workers, "workers", 0, "use `N` cores (default: all that the job was given)")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "show no progress and no notes")
	flags.Bool("version", false, "print the version")
	for _, cmd := range root.Commands() {
		cmd.Version = root.Version
	}
	root.PersistentPreRunE = a.prepare
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		if message, _, found := strings.Cut(err.Error(), "strconv."); found {
			return errors.New(message + "expected a number, such as 5 or 0.1")
		}
		return err
	})

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	defer context.AfterFunc(ctx, func() {
		stop() // a second signal kills at once
		time.Sleep(interruptGrace)
		if !a.publishing.Load() {
			a.abandon()
		}
	})()
	cmd, err := root.ExecuteContextC(fsys.WithWarnings(ctx, a.warn))
	a.progress.stop()
	pprof.StopCPUProfile()
	switch {
	case err != nil:
		return a.fail(cmd, a.failureOf(ctx, err))
	case a.uncertified > 0:
		a.say(fmt.Sprintf("%s not certified", render.Plural(a.uncertified, "result")))
		return exitUncertified
	}
	return exitDone
}

// mayBeZero lists the flags for which 0 is a value like any other.
var mayBeZero = []string{"tau", "top", "maf", "max-missing", "l1-ratio"}

func (a *app) prepare(cmd *cobra.Command, _ []string) (err error) {
	asJSON, _ := cmd.Flags().GetBool("json") // false for a command without the flag
	a.wantsJSON.Store(asJSON)
	// The library takes 0 for "the default", which nobody means by typing it.
	cmd.Flags().Visit(func(f *pflag.Flag) {
		numeric := f.Value.Type() == "int" || f.Value.Type() == "float64"
		if text := f.Value.String(); numeric && (text == "0" || text == "-0") && !slices.Contains(mayBeZero, f.Name) {
			err = usagef("--%s must be above 0", f.Name)
		}
	})
	if err == nil && cmd.Flags().Changed("memory") {
		if a.resources.Memory, err = budget.Parse(a.memory); err != nil {
			err = usagef("--memory: %v", err)
		}
	}
	if err != nil {
		return err
	}
	if !a.quiet {
		a.resources.Progress = a.progress.update
		a.resources.Solving = a.progress.solving
		a.progress.start(a.name)
	}
	if err := a.resources.LimitProcess(); err != nil {
		return err
	}
	kernel.AllowHuge()
	a.started = true
	if path := os.Getenv("DASS_CPUPROFILE"); path != "" {
		f, err := os.Create(path)
		if err != nil {
			return err
		}
		return pprof.StartCPUProfile(f)
	}
	return nil
}

// say writes a message to standard error.
func (a *app) say(message string) {
	a.progress.aside(func() {
		for line := range strings.Lines(message) {
			line = strings.TrimSpace(line)
			if line != "" {
				fmt.Fprintf(os.Stderr, "%s: %s\n", a.name, render.Printable(line))
			}
		}
	})
}

// mostNotes keeps a job with many targets from flooding the terminal.
const mostNotes = 100

// note says each of the notes once, unless told to be quiet.
func (a *app) note(notes ...string) {
	for _, note := range notes {
		if !a.quiet && !a.noted[note] && len(a.noted) < mostNotes {
			a.noted[note] = true
			a.say("note: " + note)
		}
	}
}

// warn says once, even when told to be quiet, that a safeguard is missing.
func (a *app) warn(message string) {
	_, repeated := a.warned.LoadOrStore(message, true)
	if !repeated {
		a.say("warning: " + message)
	}
}

// print writes results to standard output.
func (a *app) print(text string) (err error) {
	a.progress.aside(func() { _, err = os.Stdout.WriteString(text) })
	return err
}

// arguments checks the number of arguments against the command's usage line.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return usagef("%s given, and the usage is: %s", render.Plural(len(args), "argument"), cmd.UseLine())
		}
		return nil
	}
}

// choice defines a flag whose values the shell can complete.
func choice[T ~string](cmd *cobra.Command, p *T, name, usage string, values ...T) {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = string(v)
	}
	cmd.Flags().Var(stringValue[T]{p}, name, usage+": "+strings.Join(words, ", "))
	// This fails only for a flag that is undefined or already has its values.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

type stringValue[T ~string] struct{ p *T }

func (v stringValue[T]) String() string { return string(*v.p) }
func (v stringValue[T]) Type() string   { return "NAME" }
func (v stringValue[T]) Set(s string) error {
	*v.p = T(s)
	return nil
}

// inputFlags defines the flags that say how to read a file.
func inputFlags(cmd *cobra.Command, in *dass.Input) {
	choice(cmd, &in.Format, "format", "the file's format, detected by default", "uci", "ldac", "text", "libsvm", "mtx", "csv", "parquet", "arrow", "arff", "npy", "npz")
	choice(cmd, &in.IndexBase, "index-base", "the number of a LIBSVM file's first column", "0", "1")
	choice(cmd, &in.Header, "header", "whether a table has a header", "yes", "no")
	choice(cmd, &in.RowLabels, "row-labels", "whether a table's first column names its rows", "yes", "no")
	choice(cmd, &in.Comments, "comments", "whether a table's line that starts with \"# \" is a comment (default yes)", "yes", "no")
	cmd.Flags().StringSliceVar(&in.Ignore, "ignore", nil, "a table's or an array's `COLUMNS` to skip, by name or number")
	cmd.Flags().StringVar(&in.Encoding, "encoding", "", "a text file's character `SET`, such as windows-1251")
	cmd.Flags().StringVar(&in.Delimiter, "delimiter", "", "a table's delimiter: a `CHARACTER`, tab or space")
	cmd.Flags().StringVar(&in.Decimal, "decimal", "", "the decimal `MARK`: . or ,")
}

func missingFlag(cmd *cobra.Command, missing *dass.Missing, usage string) {
	choice(cmd, missing, "missing", usage, dass.MissingError, dass.MissingDrop, dass.MissingMean)
}
