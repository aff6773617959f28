package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/fsys"
)

// output is the flags that say where results go.
type output struct {
	asJSON, resume, force bool
	out, shard            string

	kind  string // of the file: jsonl, csv, mtx or score
	share journal.Shard
	// stamper, if not nil, makes JSON on standard output fit for merging.
	stamper *journal.Stamper
	// path, if not nil, writes the items of the path of the cv result at hand.
	path func(io.Writer) error
}

// journaled reports whether results go to a file a line at a time, so that it can be resumed.
func (o *output) journaled() bool { return o.out != "" && o.kind == "jsonl" }

func (o *output) outputFlags(cmd *cobra.Command, resumable bool) {
	flags := cmd.Flags()
	flags.BoolVar(&o.asJSON, "json", false, "write JSON Lines in place of the table")
	flags.StringVar(&o.out, "out", "", "write to a `FILE`: "+kinds(cmd))
	flags.BoolVar(&o.force, "force", false, "replace files that exist")
	if resumable {
		flags.BoolVar(&o.resume, "resume", false, "go on with --out where an earlier run stopped")
		flags.StringVar(&o.shard, "shard", "", "take share `I/N` of the targets, or of cv's folds; auto/N takes I from the scheduler, and {shard} in --out becomes I")
	}
}

// kinds lists the files that a command can write.
func kinds(cmd *cobra.Command) string {
	switch cmd.Name() {
	case "solve", "path", "cv", "merge":
		return ".jsonl, .csv, .mtx or .score"
	}
	return ".jsonl or .csv"
}

func (o *output) check(cmd *cobra.Command) (err error) {
	o.share = journal.Whole
	if cmd.Flags().Changed("shard") {
		if o.share, err = journal.ParseShard(o.shard, os.Getenv); err != nil {
			return usageError{err}
		}
		o.out = strings.ReplaceAll(o.out, "{shard}", strconv.Itoa(o.share.Index))
	}
	o.kind = strings.ToLower(strings.TrimPrefix(filepath.Ext(o.out), "."))
	if o.kind == "json" || o.asJSON && o.kind != "csv" && o.kind != "mtx" && o.kind != scoreKind {
		o.kind = "jsonl"
	}
	switch {
	case o.resume && o.force:
		return usagef("--resume goes on with --out and --force replaces it; give only one of them")
	case o.resume && !o.journaled():
		return usagef("--resume needs --out FILE.jsonl; dass merge turns that into .csv or .mtx afterwards")
	case o.out == "":
		return nil
	case !slices.Contains(strings.Fields(strings.ReplaceAll(kinds(cmd), ",", "")), "."+o.kind):
		return usagef("--out %s: the name must end in %s", o.out, kinds(cmd))
	case o.asJSON && o.kind != "jsonl":
		return usagef("--json and --out %s ask for different formats", o.out)
	}
	if info, err := os.Stat(o.out); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("--out %s is not a plain file; for a pipe, leave out --out and use standard output", o.out)
	}
	return nil
}

// A source makes items, and hands each to emit.
type source[T any] func(emit func(T) error) error

// write sends items to standard output, or to a file that appears once whole.
func write[T any](ctx context.Context, a *app, o *output, format render.Format[T], produce source[T]) error {
	if o.out == "" {
		return produce(func(item T) error {
			if !o.asJSON {
				return a.print(format.Table(item))
			}
			line, err := o.line(item)
			if err != nil {
				return err
			}
			return a.printJSON(line)
		})
	}
	return o.replace(ctx, func(file *fsys.File, w *bufio.Writer) error {
		switch o.kind {
		case "csv":
			return writeCSV(w, format, produce)
		case "mtx":
			return writeMatrix(a, file, w, produce)
		case scoreKind:
			return writeScore(a, w, produce)
		}
		return produce(func(item T) error {
			line, err := o.line(item)
			if err != nil {
				return err
			}
			return line.Write(w)
		})
	})
}

// object is json.Marshal, but does not parse a long result again to check it.
func (o *output) object(item any) (object journal.Object, err error) {
	object.Path = o.path
	if result, ok := item.(dass.Result); ok {
		object.Text, err = result.MarshalJSON()
	} else {
		object.Text, err = json.Marshal(item)
	}
	return object, err
}

// line returns an item's object with its newline, and its stamp if it is to have one.
func (o *output) line(item any) (journal.Object, error) {
	object, err := o.object(item)
	if err == nil && o.stamper != nil {
		return o.stamper.Stamp(object, isLast(item))
	}
	object.Text = append(object.Text, '\n')
	return object, err
}

// printJSON writes a line to standard output.
func (a *app) printJSON(line journal.Object) (err error) {
	a.progress.aside(func() { err = line.Write(printable{}) })
	return err
}

// printable writes pieces of a line of JSON to standard output, with nothing in them that
// a terminal would act on.
type printable struct{}

func (printable) Write(piece []byte) (int, error) {
	text, isEnd := bytes.CutSuffix(piece, []byte("\n"))
	shown := render.PrintableJSON(text)
	if isEnd {
		shown += "\n"
	}
	_, err := os.Stdout.WriteString(shown)
	return len(piece), err
}

func (o *output) mayWrite(path string) error {
	if info, err := os.Stat(path); err == nil && info.Size() > 0 && !o.force {
		return fmt.Errorf("%s exists; replace it by --force, or choose another name", path)
	}
	return nil
}

func (o *output) replace(ctx context.Context, body func(*fsys.File, *bufio.Writer) error) error {
	if err := o.mayWrite(o.out); err != nil {
		return err
	}
	return fsys.From(ctx).Replace(o.out, func(file *fsys.File) error {
		w := bufio.NewWriterSize(file, 64<<10)
		if err := body(file, w); err != nil {
			return err
		}
		return w.Flush()
	})
}

func writeCSV[T any](w *bufio.Writer, format render.Format[T], produce source[T]) error {
	table, first := csv.NewWriter(w), true
	err := produce(func(item T) (err error) {
		header, records := format.CSV(item)
		if first {
			first, err = false, table.Write(header)
		}
		for record := range records {
			err = cmp.Or(err, table.Write(record))
		}
		return err
	})
	table.Flush()
	return cmp.Or(err, table.Error())
}

func writeMatrix[T any](a *app, file *fsys.File, w *bufio.Writer, produce source[T]) error {
	var matrix render.CoefficientMatrix
	_, _ = w.WriteString(matrix.Header()) // the buffer keeps any error for later
	err := produce(func(item T) error {
		result := any(item).(dass.Result)
		if slices.ContainsFunc(result.Intercept, func(c float64) bool { return c != 0 }) {
			a.note("a .mtx file has no place for the intercept; .jsonl and .csv keep it")
		}
		if len(result.Covariates) > 0 {
			a.note("a .mtx file has no place for covariates; .jsonl and .csv keep them")
		}
		_, err := w.Write(matrix.Entries(result))
		return err
	})
	if err = cmp.Or(err, w.Flush()); err == nil {
		_, err = file.WriteAt([]byte(matrix.Header()), 0)
	}
	return err
}
