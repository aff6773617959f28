package cli

import (
	"maps"
	"slices"
	"strings"
)

// flagOf gives the flag for each field that a message of the library may name.
var flagOf = map[string]string{
	"Options.Ratio":             "--ratio",
	"Options.Lambda":            "--lambda",
	"Options.LambdaPerSample":   "--lambda-per-sample",
	"Options.Tolerance":         "--tol",
	"Options.Loss":              "--loss",
	"Options.Delta":             "--delta",
	"Options.Lower":             "--lower",
	"Options.Upper":             "--upper",
	"Options.Intercept":         "--intercept",
	"Options.Positive":          "--positive",
	"Options.L1Ratio":           "--l1-ratio",
	"Options.Lambdas":           "--lambdas",
	"Options.Ungrouped":         "--ungrouped",
	"Options.Offset":            "--offset",
	"PredictOptions.Offset":     "--offset",
	"Options.Time":              "--time",
	"Options.Event":             "--event",
	"Options.Measure":           "--measure",
	"Options.Holdout":           "--holdout",
	"Options.Patience":          "--patience",
	"Options.Groups":            "--groups",
	"Options.GroupWeights":      "--group-weights",
	"Options.Tau":               "--tau",
	"Options.MultiTask":         "--multitask",
	"Options.Standardize":       "--standardize",
	"Options.Rows":              "--rows",
	"Options.Covariates":        "--covariates",
	"Options.Missing":           "--missing",
	"PredictOptions.Covariates": "--covariates",
	"PredictOptions.Missing":    "--missing",
	"IngestOptions.MAF":         "--maf",
	"IngestOptions.MaxMissing":  "--max-missing",
	"Options.Schedule":          "--schedule",
	"Options.Radius":            "--radius",
	"Options.Steps":             "--steps",
	"Options.Grid":              "--grid",
	"Options.Rule":              "--rule",
	"Options.Iterations":        "--iterations",
	"Options.Keep":              "--keep",
	"Options.WarmStart":         "--warm-start",
	"Options.Solver":            "--solver",
	"Folds.Count":               "--folds",
	"Folds.IDs":                 "--fold-ids",
	"Resources.Memory":          "--memory",
	"Resources.Workers":         "--workers",
	"Input.Format":              "--format",
	"Input.IndexBase":           "--index-base",
	"Input.Encoding":            "--encoding",
	"Input.Delimiter":           "--delimiter",
	"Input.Decimal":             "--decimal",
	"Input.Header":              "--header",
	"Input.RowLabels":           "--row-labels",
	"Input.Comments":            "--comments",
	"IngestOptions.Text":        "--text",
	"IngestOptions.Categorical": "--categorical",
	"IngestOptions.Missing":     "--missing",
	"Input.Ignore":              "--ignore",
	"IngestOptions.Features":    "--features",
	"IngestOptions.Normalize":   "--normalize",
	"IngestOptions.Weighting":   "--weighting",
	"IngestOptions.Vocab":       "--vocab",
	"IngestOptions.RowNames":    "--row-names",
	"IngestOptions.Response":    "--response",
}

// phraseOf gives the commands' words for what is not simply a field.
var phraseOf = map[string]string{
	"WriterOptions.Mode=Append":   "--append",
	"WriterOptions.Mode=Replace":  "--force",
	"Options.Ridge":               "--l1-ratio 0",
	"Targets.Pick":                "--select",
	"dass.Export":                 "--export",
	"dass.Explain":                "--explain FEATURES",
	"a file for dass.ReadTargets": "a TARGETS file",
	"to dass.ReadTargets":         "as TARGETS",
}

// flagNames rewrites "Input.Header=yes" as "--header yes".
func flagNames() *strings.Replacer {
	words := maps.Clone(phraseOf)
	for field, flag := range flagOf {
		words[field] = flag
		words[field+"="] = flag + " "
	}
	// The first match wins, so a name must come before any that it starts with.
	var pairs []string
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(words))) {
		pairs = append(pairs, name, words[name])
	}
	return strings.NewReplacer(pairs...)
}
