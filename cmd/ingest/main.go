// Command ingest turns a matrix or a corpus into a store. See ingest --help.
package main

import (
	"os"

	"github.com/dass-lasso/dass/cmd/internal/cli"
)

func main() { os.Exit(cli.Ingest()) }
