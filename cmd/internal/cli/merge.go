package cli

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
)

type journalLines = iter.Seq2[journal.Line, error]

// A merger is the merge command.
type merger struct {
	*app
	output
}

func (a *app) mergeCommand() *cobra.Command {
	m := &merger{app: a}
	cmd := &cobra.Command{
		Use:   "merge --out FILE PART...",
		Short: "Join the results of a job's shards",
		Long: `Join the .jsonl results of a job's shards, in the order of their targets. Those of
cv become its one result.

It refuses parts that are missing, unfinished or from another job. One finished
file counts as a job of one shard, so merge also converts to .csv, .mtx and .score.`,
		Example: `  dass solve corpus.store new.txt --ratio 0.1 --shard 1/2 --out part-1.jsonl
  dass solve corpus.store new.txt --ratio 0.1 --shard 2/2 --out part-2.jsonl
  dass merge --out codes.jsonl part-*.jsonl`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := m.check(cmd); err != nil || m.out == "" {
				return cmp.Or(err, usagef("merge needs --out FILE"))
			}
			return m.run(cmd.Context(), args)
		},
	}
	m.outputFlags(cmd, false)
	return cmd
}

func (m *merger) run(ctx context.Context, paths []string) error {
	longest := journal.Longest(paths...)
	require := func(perByte int64) error {
		return budget.RequireAll(m.resources.Memory, max(leastMerging, perByte*longest), "merging")
	}
	if err := require(perCopiedByte); err != nil { // until it is known what they hold, ask for the most
		return require(perDecodedByte)
	}
	parts, err := journal.Collect(ctx, paths)
	if err != nil {
		return err
	}
	if _, err := os.Stat(m.out); err == nil && m.journaled() { // merging twice does no harm
		earlier, err := journal.Collect(ctx, []string{m.out})
		m.force = m.force || err == nil && earlier.Identity == parts.Assembled()
	}
	switch {
	case m.journaled() && parts.Folds == 0:
		return m.replace(ctx, func(_ *fsys.File, w *bufio.Writer) error {
			return m.each(parts.Lines(ctx), func(line journal.Line) error { return line.Write(w) })
		})
	case parts.Command == "screen" || parts.Command == "classify":
		return usagef("the results of dass %s merge only into a .jsonl file", parts.Command)
	}
	if err := require(perDecodedByte); err != nil {
		return err
	}
	m.stamper = journal.NewStamper(parts.Assembled(), journal.Whole)
	return write(ctx, m.app, &m.output, new(render.Solutions), func(emit func(dass.Result) error) error {
		return m.decode(ctx, parts, emit)
	})
}

// decode emits the results of the parts.
func (m *merger) decode(ctx context.Context, parts *journal.Parts, emit func(dass.Result) error) error {
	if parts.Folds > 0 {
		return m.emitAssembled(parts.Lines(ctx), parts.OneSE, func(r dass.Result) error {
			m.reviewResult(r)
			return emit(r)
		})
	}
	return m.each(parts.Lines(ctx), func(line journal.Line) error {
		var r dass.Result
		if err := json.Unmarshal(line.Text, &r); err != nil {
			return err
		}
		return emit(r)
	})
}

// each visits the lines, and counts those that are not certified.
func (m *merger) each(lines journalLines, visit func(journal.Line) error) error {
	for line, err := range lines {
		if err != nil {
			return err
		}
		if !line.Certified() {
			m.uncertified++
		}
		if err := visit(line); err != nil {
			return err
		}
	}
	return nil
}
