package cli

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/cmd/internal/render"
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
)

// Dass runs the dass command, and returns its exit status.
func Dass() int {
	a := new(app)
	root := &cobra.Command{
		Use:   "dass",
		Short: "Solve lasso problems whose dictionary is larger than memory",
		Long: `Solve lasso problems whose dictionary is larger than memory.

A STORE is made by the ingest command. Every answer comes with its duality gap
over all features. Exit status: 0 done, 1 failed, 2 wrong usage, 3 finished but
some result is not certified.`,
		Example: `  # Explain document 17 by all the others
  dass solve corpus.store --explain 17 --ratio 0.1

  # Choose λ for a regression, and apply the model
  dass cv houses.store --intercept --standardize --out model.jsonl
  dass predict model.jsonl new-houses.csv`,
		RunE: func(*cobra.Command, []string) error { return usagef("name a command, such as solve") },
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(a.solveCommand(), a.pathCommand(), a.gridCommand(), a.screenCommand(), a.cvCommand(), a.classifyCommand(),
		a.predictCommand(), a.measureCommand(), a.reportCommand(), a.mergeCommand(), a.infoCommand(), a.verifyCommand())
	return a.execute(root)
}

// withStore opens a store for the length of a call.
func withStore(path string, use func(*colstore.Store) error) error {
	store, err := colstore.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(use(store), store.Close())
}

func (a *app) infoCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use: "info STORE", Short: "Describe a store", Example: "  dass info corpus.store --json", Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			return withStore(args[0], func(store *colstore.Store) error {
				info := store.Info()
				if !asJSON {
					return a.print(render.Store(info))
				}
				return a.printStoreJSON(info)
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON")
	return cmd
}

func (a *app) printStoreJSON(info colstore.Info) error {
	text, err := json.Marshal(struct {
		colstore.Layout
		Features   int    `json:"features"`
		Nonzeros   int64  `json:"nonzeros"`
		Dense      bool   `json:"dense"`
		Genotypes  bool   `json:"genotypes,omitempty"`
		Chunks     int    `json:"chunks"`
		Bytes      int64  `json:"bytes"`
		IndexBytes int64  `json:"row_index_bytes"`
		Names      bool   `json:"has_names"`
		RowNames   bool   `json:"has_row_names"`
		Response   bool   `json:"has_response"`
		Version    int    `json:"version"`
		ID         string `json:"id"`
	}{
		info.Layout, info.Features, info.Nonzeros, info.Dense, info.Genotypes, info.Chunks, info.Bytes, info.IndexBytes,
		info.HasNames, info.HasRowNames, info.HasResponse, info.Version, info.ID,
	})
	if err != nil {
		return err
	}
	return a.print(render.PrintableJSON(text) + "\n")
}

func (a *app) verifyCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use: "verify STORE", Short: "Check every byte of a store", Example: "  dass verify corpus.store", Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withStore(args[0], func(store *colstore.Store) error {
				info := store.Info()
				need := 4<<20 + info.Resident + info.IndexResident + 4*int64(info.LargestChunk) + 32*int64(info.Longest)
				err := budget.RequireAll(a.resources.Memory, need, "verifying this store")
				if err == nil {
					err = store.Verify(cmd.Context(), func(done, total int64) { a.resources.Progress("verifying", done, total) })
				}
				if err != nil {
					return err
				}
				if asJSON {
					return a.print(fmt.Sprintf(`{"ok":true,"features":%d,"bytes":%d}`+"\n", info.Features, info.Bytes))
				}
				return a.print(fmt.Sprintf("ok: %s is whole (%s, %s)\n", render.Printable(args[0]), render.Plural(info.Features, "feature"), budget.Format(info.Bytes)))
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON")
	return cmd
}
