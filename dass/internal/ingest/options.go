package ingest

import (
	"cmp"
	"errors"
	"os"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// Options are dass.IngestOptions.
type Options struct {
	reading.Input
	Features        string
	Normalize       bool
	Weighting       colstore.Weighting
	Vocab, RowNames string
	Response        string
	Text            string
	Categorical     []string
	Missing         reading.Missing
	NoRowIndex      bool
	MAF             float64
	MaxMissing      *float64
	colstore.WriterOptions
	reading.Allowance
}

// check refuses what is wrong for any matrix file.
func (o *Options) check(from string) error {
	if !slices.Contains([]string{"", "rows", "columns"}, o.Features) {
		return option.Refuse("IngestOptions.Features", "IngestOptions.Features must be rows or columns")
	}
	if !slices.Contains([]colstore.Weighting{"", colstore.Unweighted, colstore.Binary, colstore.Log, colstore.TFIDF}, o.Weighting) {
		return option.Refuse("IngestOptions.Weighting", "IngestOptions.Weighting must be none, binary, log or tfidf")
	}
	if o.Response != "" && o.Features == "rows" {
		return option.Refuse("IngestOptions.Response", "IngestOptions.Response needs IngestOptions.Features=columns: a response has a value for each row of a feature")
	}
	if (o.Text != "" || o.Categorical != nil) && o.Features == "rows" {
		return option.Refuse("IngestOptions.Features", "IngestOptions.Text and IngestOptions.Categorical make features of a column, and need IngestOptions.Features=columns")
	}
	if o.MAF != 0 || o.MaxMissing != nil {
		return option.Refuse("IngestOptions.MAF", "IngestOptions.MAF and IngestOptions.MaxMissing apply only to a PLINK fileset, NAME.bed or NAME.pgen")
	}
	if err := o.Check(); err != nil {
		return err
	}
	for _, path := range []string{from, o.Vocab, o.RowNames} {
		if path == "" || path == "-" {
			continue
		}
		if _, err := os.Stat(path); err != nil {
			return input.Errorf(path, "%s: %w", path, errors.Unwrap(err))
		}
	}
	return nil
}

// follow takes from a store, to which the file is added, the settings that were left empty.
func (o *Options) follow(from string, base dict.Catalog) error {
	info := base.Info()
	if info.Genotypes {
		return input.Errorf(from, "%s holds genotypes, and takes only another PLINK fileset; give other features as Options.Covariates", base.Path())
	}
	if o.Normalize && !info.Normalized || cmp.Or(o.Weighting, info.Weighting) != info.Weighting {
		return option.Errorf("%s was made with other IngestOptions.Normalize or IngestOptions.Weighting settings; leave them out, and WriterOptions.Mode=Append follows the store", base.Path())
	}
	if o.Features == "" && info.Source.FeaturesAreRows {
		o.Features = "rows"
	}
	o.Features = cmp.Or(o.Features, "columns")
	o.Normalize, o.Weighting = info.Normalized, info.Weighting
	o.Missing = cmp.Or(o.Missing, reading.Missing(info.Source.Missing))
	return nil
}

// pickColumns says what a table's columns are for, once the features' axis is known.
func (o *Options) pickColumns(opt *input.Options) {
	opt.Response, opt.Text, opt.Categorical = o.Response, o.Text, o.Categorical
	opt.Expand, opt.KeepMissing = o.Features != "rows", o.Missing.AllowsGaps()
	opt.MissingAdvice = option.Text("; IngestOptions.Missing=drop leaves such rows out, and IngestOptions.Missing=mean fills them in")
}

// featuresAreRows settles the axis for a format. A classifier's documents have their words for features.
func (o *Options) featuresAreRows(format input.Format) bool {
	documents := format == input.UCI || format == input.LDAC || format == input.Text
	return o.Features == "rows" || o.Features == "" && o.Response == "" && documents
}

// checkFormat refuses the options that the input has no use for.
func (o *Options) checkFormat(from string, info matrix.Info, base dict.Catalog) error {
	format, name := info.Format, input.Name(from)
	byFolder := o.Response == input.FolderResponse && format == input.Text && input.IsFolder(from)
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
	if info.Categories != nil && o.Vocab != "" {
		return option.Refuse("IngestOptions.Vocab", "%s has categories, whose levels name their own features; leave out IngestOptions.Vocab", name)
	}
	if o.Text != "" && base != nil && base.Info().Source.Text != "" {
		return option.Refuse("IngestOptions.Text", "the store has the words of a column already, and can hold those of only one")
	}
	return nil
}

// checkForFileset refuses the options that genotypes have no use for.
func (o *Options) checkForFileset() error {
	checkUnset := func(given bool, field, advice string) error {
		if !given {
			return nil
		}
		return option.Refuse(field, "%s does not apply to a PLINK fileset; %s", option.Text(field), option.Text(advice))
	}
	err := cmp.Or(
		checkUnset(o.Normalize, "IngestOptions.Normalize", "calls are stored as they are, and Options.Standardize scales them in a fit"),
		checkUnset(o.Weighting != "" && o.Weighting != colstore.Unweighted, "IngestOptions.Weighting", "calls are stored as they are"),
		checkUnset(o.Features != "" && o.Features != "columns", "IngestOptions.Features", "its variants are the features"),
		checkUnset(o.Response != "", "IngestOptions.Response", "give a file of phenotypes to dass.ReadTargets"),
		checkUnset(o.Text != "", "IngestOptions.Text", "it has no documents"),
		checkUnset(o.Categorical != nil, "IngestOptions.Categorical", "give categories as Options.Covariates"),
		checkUnset(o.Missing != "" && o.Missing != reading.MissingMean, "IngestOptions.Missing", "a missing call stands for the mean, and IngestOptions.MaxMissing leaves variants out"),
		checkUnset(o.Vocab != "", "IngestOptions.Vocab", "it names its own variants"),
		checkUnset(o.RowNames != "", "IngestOptions.RowNames", "it names its own people"),
		checkUnset(o.Ignore != nil, "Input.Ignore", "leave variants out with plink2 --exclude"),
	)
	if err != nil {
		return err
	}
	// A percentage would otherwise keep everything, or nothing.
	if !(o.MAF >= 0 && o.MAF <= 0.5) {
		return option.Refuse("IngestOptions.MAF", "IngestOptions.MAF must be between 0 and 0.5")
	}
	if most := o.MaxMissing; most != nil && !(*most >= 0 && *most <= 1) {
		return option.Refuse("IngestOptions.MaxMissing", "IngestOptions.MaxMissing must be between 0 and 1")
	}
	return nil
}
