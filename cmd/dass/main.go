// Command dass solves lasso problems on a store. See dass --help.
package main

import (
	"os"

	"github.com/dass-lasso/dass/cmd/internal/cli"
)

func main() { os.Exit(cli.Dass()) }
