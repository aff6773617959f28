package dataset

import (
	"cmp"
	"os"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/option"
)

// pickColumns says what a table's columns are for, once the features' axis is known.
func (o *IngestOptions) pickColumns(reading *input.Options) {
	reading.Response, reading.Text, reading.Categorical = o.Response, o.Text, o.Categorical
	reading.Expand, reading.KeepMissing = o.Features != "rows", o.Missing.allowsGaps()
	reading.MissingAdvice = option.Text("; IngestOptions.Missing=drop leaves such rows out, and IngestOptions.Missing=mean fills them in")
}

// axis returns IngestOptions.Features, which for a classifier's documents is their words.
func (o *IngestOptions) axis() string {
	if o.Response != "" {
		return cmp.Or(o.Features, "columns")
	}
	return o.Features
}

// checkFormat refuses the options that the input has no use for.
func (g *ingestion) checkFormat(format input.Format) error {
	o, name := &g.opt, input.Name(g.path)
	byFolder := o.Response == input.FolderResponse && format == input.Text && isFolder(g.path)
	switch {
	case format.IsTable():
	case o.Response != "" && !byFolder, o.Ignore != nil && !format.IsArray():
		return option.Refuse("IngestOptions.Response", "IngestOptions.Response and Input.Ignore pick a table's columns, and %s is in the %s format; only a folder of documents takes IngestOptions.Response=folder", name, format)
	case o.Text != "" || o.Categorical != nil:
		return option.Refuse("IngestOptions.Text", "IngestOptions.Text and IngestOptions.Categorical pick a table's columns, and %s is in the %s format", name, format)
	}
	if (format == input.Text || o.Text != "") && o.Vocab != "" {
		return option.Refuse("IngestOptions.Vocab", "%s was read as text, which names its own words; leave out IngestOptions.Vocab", name)
	}
	if g.info.Categories != nil && o.Vocab != "" {
		return option.Refuse("IngestOptions.Vocab", "%s has categories, whose levels name their own features; leave out IngestOptions.Vocab", name)
	}
	if o.Text != "" && g.base != nil && g.base.Info().Source.Text != "" {
		return option.Refuse("IngestOptions.Text", "the store has the words of a column already, and can hold those of only one")
	}
	return nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
