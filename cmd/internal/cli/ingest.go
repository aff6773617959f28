package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/fsys"
)

// Ingest runs the ingest command, and returns its exit status.
func Ingest() int {
	var a app
	var opt dass.IngestOptions
	var force, add bool
	var shell string
	var maxMissing float64
	cmd := &cobra.Command{
		Use:   "ingest [flags] INPUT STORE",
		Short: "Turn a matrix or a corpus into a store for dass",
		Long: `Turn a matrix or a corpus into a store: the folder that dass solves on.

INPUT is a file, a folder with a document a file, the .bed or .pgen of a PLINK
fileset, or - for standard input. Its format is detected, and gzip, zstd and bzip2
are unpacked on the way.`,
		Example: `  # Documents as features, with unit norm
  ingest --normalize --vocab vocab.kos.txt docword.kos.txt.gz kos.store

  # Every file under a folder, weighted by TF-IDF
  ingest --weighting tfidf --normalize src/ src.store

  # A regression table: columns are features, and one is the response
  ingest --response price --ignore id houses.csv houses.store

  # A table with gaps and categories
  ingest --response price --missing mean --categorical zip sales.parquet sales.store

  # Labelled documents, for a classifier
  ingest --response label --text review reviews.csv reviews.store

  # Genotypes, a chromosome at a time
  ingest --maf 0.01 chr1.bed cohort.store
  ingest --maf 0.01 --append chr2.bed cohort.store

  # More documents, from a pipe, in little memory
  xzcat more.txt.xz | ingest --append --memory 64MiB - kos.store`,
		Args: func(cmd *cobra.Command, args []string) error {
			if shell != "" {
				return nil
			}
			return arguments(2, 2)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case shell != "":
				return completion(cmd, shell)
			case force && add:
				return usagef("--force replaces a store and --append adds to one; give only one of them")
			case force:
				opt.Mode = colstore.Replace
			case add:
				opt.Mode = colstore.Append
			}
			if cmd.Flags().Changed("max-missing") {
				opt.MaxMissing = &maxMissing
			}
			opt.Resources = a.resources
			return a.ingest(cmd.Context(), args[0], args[1], opt)
		},
	}
	cmd.CompletionOptions.DisableDefaultCmd = true
	inputFlags(cmd, &opt.Input)
	choice(cmd, &opt.Features, "features", "the axis that becomes the features (default: rows for documents, else columns)", "rows", "columns")
	choice(cmd, &opt.Weighting, "weighting", "how to weight counts", colstore.Unweighted, colstore.Binary, colstore.Log, colstore.TFIDF)
	choice(cmd, &shell, "completion", "print a completion script for a shell", "bash", "zsh", "fish", "powershell")
	flags := cmd.Flags()
	flags.BoolVar(&opt.Normalize, "normalize", false, "give features, and later targets, unit norm")
	flags.StringVar(&opt.Vocab, "vocab", "", "a `FILE` that names the input's columns")
	flags.StringVar(&opt.RowNames, "row-names", "", "a `FILE` that names the input's rows")
	flags.StringVar(&opt.Response, "response", "", "the table's `COLUMN` to keep as the response, by name or number; folder takes each document's top subfolder")
	flags.StringVar(&opt.Text, "text", "", "the table's `COLUMN` of documents, whose words become features")
	flags.StringSliceVar(&opt.Categorical, "categorical", nil, "the table's `COLUMNS` that are categories, although they hold numbers")
	missingFlag(cmd, &opt.Missing, "what a missing cell gets (default error)")
	flags.Float64Var(&opt.MAF, "maf", 0, "keep the variants whose minor allele has at least the frequency `F`")
	flags.Float64Var(&maxMissing, "max-missing", 1, "keep the variants that lack at most the share `F` of their calls")
	flags.BoolVar(&force, "force", false, "replace STORE if it exists")
	flags.BoolVar(&add, "append", false, "add the features to STORE")
	flags.BoolVar(&opt.NoRowIndex, "no-row-index", false, "leave out the row index: less disk, slower solves for sparse targets")
	flags.BoolVar(&opt.Compact, "compact", false, "compress everything, in large chunks: less disk, slower solves")
	flags.Bool("json", false, "describe the store as dass info --json does, in place of the summary")
	return a.execute(cmd)
}

// ingest fails only if the store is as it was, so that repeating a failed
// command never appends the same features twice.
func (a *app) ingest(ctx context.Context, input, store string, opt dass.IngestOptions) error {
	signal.Ignore(syscall.SIGPIPE) // a message that nobody reads must not kill the process
	ctx = fsys.WithPublishing(ctx, func() { a.publishing.Store(true) })
	done, err := dass.Ingest(ctx, input, store, opt)
	if err != nil {
		return err
	}
	signal.Ignore(os.Interrupt, syscall.SIGTERM) // there is nothing left to stop
	a.note(done.Notes...)
	for _, warning := range done.Warnings {
		a.warn(warning)
	}
	if err := a.printIngested(done, store, opt.Mode); err != nil {
		a.warn(fmt.Sprintf("the store was written, but its summary was not: %v", err))
	}
	return nil
}

func (a *app) printIngested(done dass.Ingested, store string, mode colstore.Mode) error {
	if a.wantsJSON.Load() {
		return a.printStoreJSON(done.Info)
	}
	verb := "stored"
	if mode == colstore.Append {
		verb = "added " + render.Plural(done.Added, "feature") + ", making"
	}
	return a.print(fmt.Sprintf("%s %s in %s: %s, %s\n", verb, render.Shape(done.Info), render.Printable(store),
		render.Plural(done.Nonzeros, "nonzero"), budget.Format(done.Bytes)))
}

func completion(cmd *cobra.Command, shell string) error {
	switch shell {
	case "bash":
		return cmd.GenBashCompletionV2(os.Stdout, true)
	case "zsh":
		return cmd.GenZshCompletion(os.Stdout)
	case "fish":
		return cmd.GenFishCompletion(os.Stdout, true)
	case "powershell":
		return cmd.GenPowerShellCompletionWithDesc(os.Stdout)
	}
	return usagef("--completion must be bash, zsh, fish or powershell")
}
