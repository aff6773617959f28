package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/rules"
	"github.com/dass-lasso/dass/solve"
)

// A problem is the flags that the solving commands share, and what they name.
type problem struct {
	*app
	output
	cmd *cobra.Command
	opt dass.Options
	in  dass.Input

	solver, selected, explained, lambdas string
	picks                                picks
	// files names the side files, and says what kind of job this is.
	files dass.Forecast

	dictionary *dass.Dictionary
	// available is the axis of the targets, before any were selected.
	available dass.Axis
	targets   *dass.Targets
	lists     dass.ListReader
	// selection spells the choice of targets in one way only.
	selection string
	// extra is whatever else changes the results, for telling jobs apart.
	extra any
}

// newProblem completes a command whose work is run.
func (a *app) newProblem(cmd *cobra.Command, defaultRatio float64, run func(context.Context, *problem) error) *problem {
	p := &problem{app: a, cmd: cmd}
	cmd.Args, cmd.Flags().SortFlags = arguments(1, 2), false
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if err := p.check(len(args) == 2); err != nil {
			return err
		}
		ctx := cmd.Context()
		if p.dictionary, err = dass.Open(ctx, args[0], p.resources); err == nil {
			err = p.readAndRun(ctx, args[1:], run)
		} else if small, ok := errors.AsType[*dass.BudgetError](err); ok {
			// The forecast needs it open. Its buffers grow with the budget, so it gets room to spare.
			p.dictionary, _ = dass.Open(ctx, args[0], dass.Resources{Memory: 2 * small.Need})
		}
		err = budget.Complete(err, func() (int64, error) { return p.forecast(ctx, args[1:]) })
		return errors.Join(err, p.dictionary.Close())
	}
	flags, o := cmd.Flags(), &p.opt
	flags.Float64Var(&o.Ratio, "ratio", defaultRatio, "λ as a share `F` of λmax, above which every weight is zero")
	flags.Float64Var(&o.Lambda, "lambda", 0, "λ itself, `L`, for the summed loss")
	flags.Float64Var(&o.LambdaPerSample, "lambda-per-sample", 0, "λ = n·`A`: glmnet's lambda, scikit-learn's alpha")
	flags.Float64Var(&o.Tolerance, "tol", 1e-6, "certify at a gap of `E` times the objective at w = 0")
	flags.StringVar(&p.selected, "select", "", "only these `TARGETS` of the file, by name or number, such as height or 2,5-9")
	flags.StringVar(&p.explained, "explain", "", "explain each of these `FEATURES` by the others: numbers such as 17,20-25, or one name")
	return p
}

func (p *problem) readAndRun(ctx context.Context, file []string, run func(context.Context, *problem) error) error {
	if err := p.readLists(ctx); err != nil {
		return err
	}
	if err := p.readTargets(ctx, file); err != nil {
		return err
	}
	err := p.checkScore()
	if err == nil {
		err = run(ctx, p)
	}
	return errors.Join(err, p.targets.Close())
}

// forecast returns a budget for all of the command's work.
func (p *problem) forecast(ctx context.Context, file []string) (int64, error) {
	f := p.files
	f.Input, f.Options = p.in, p.opt
	if len(file) > 0 {
		f.Targets = file[0]
	}
	f.Explain = p.cmd.Flags().Changed("explain")
	f.Selected = p.picks.ranges.count() + len(p.picks.names)
	if f.Explain {
		features, err := featureNumbers(p.dictionary.Features(), p.explained)
		if err != nil {
			return 0, err
		}
		f.Selected, f.Input.Wanted = features.count(), features.wanted
	}
	p.targets = nil // the measuring needs their memory
	return p.dictionary.Budget(ctx, f)
}

// commonFlags defines the rest of the shared flags, after the command's own.
func (p *problem) commonFlags() {
	cmd, flags, o := p.cmd, p.cmd.Flags(), &p.opt
	choice(cmd, &o.Loss, "loss", "the loss (default "+loss.Named("").Name()+")", loss.Names[solve.Loss](nil)...)
	flags.Float64Var(&o.Delta, "delta", 0, "for the huber loss, the size `D` of residual beyond which the loss grows linearly")
	flags.StringVar(&o.Positive, "positive", "", "the `CLASS` that the logistic loss sets against the rest (default: the later of two)")
	flags.StringVar(&o.Time, "time", "", "for the cox loss, the `COLUMN` of TARGETS with each row's time")
	flags.StringVar(&o.Event, "event", "", "for the cox loss, the `COLUMN` of TARGETS with 1 for an event and 0 for censoring")
	flags.StringVar(&p.files.Offset, "offset", "", "a `FILE` with a number for each row, added to its linear predictor")
	flags.BoolVar(&o.Intercept, "intercept", false, "fit an unpenalised intercept")
	flags.BoolVar(&o.Standardize, "standardize", false, "scale features to unit variance, and report weights on the original scale")
	flags.BoolVar(&o.NonNeg, "nonneg", false, "allow no negative weight")
	flags.StringVar(&p.files.Lower, "lower", "", "the least that a coefficient may be, 0 or below: a number, or a file with one for each feature (`V|FILE`)")
	flags.StringVar(&p.files.Upper, "upper", "", "the most that a coefficient may be, 0 or above: a number, or a file with one for each feature (`V|FILE`)")
	flags.Float64Var(&o.L1Ratio, "l1-ratio", 1, "the elastic net λ(`A`‖w‖₁ + ½(1 − A)‖w‖²); 0 is ridge")
	flags.BoolVar(&o.Ungrouped, "ungrouped", false, "give each class of the multinomial loss a support of its own")
	flags.StringVar(&p.files.Groups, "groups", "", "a `FILE` with a group name for each feature: the group lasso")
	flags.BoolVar(&p.files.LevelGroups, "group-levels", false, "make the levels of each of a table's categories one group")
	flags.StringVar(&p.files.GroupWeights, "group-weights", "", "a `FILE` with a weight for each group, in order of first appearance (default √size)")
	flags.Float64Var(&o.Tau, "tau", 0, "the share `T` of the ℓ1 norm beside the groups': the sparse-group lasso")
	flags.BoolVar(&o.MultiTask, "multitask", false, "make all targets share one support")
	flags.BoolVar(&o.RawTargets, "raw-targets", false, "take TARGETS as they are, without the store's --weighting and --normalize")
	flags.StringVar(&p.files.Weights, "weights", "", "a `FILE` with a weight for each row's loss")
	flags.StringVar(&p.files.PenaltyFactors, "penalty-factors", "", "a `FILE` with a factor for each feature's penalty; 0 leaves it unpenalised, and Inf leaves it out")
	flags.StringVar(&p.files.Covariates, "covariates", "", "a table `FILE` whose columns join the model unpenalised, lined up by row name")
	flags.StringVar(&p.files.Rows, "rows", "", "fit only on the rows that a `FILE` lists, by name or number")
	missingFlag(cmd, &o.Missing, "what to do about a missing target or covariate (default: drop for genotypes, else error)")
	choice(cmd, &o.Rule, "rule", "the screening rule", rules.All()...)
	flags.IntVar(&o.Iterations, "iterations", 5, "the most planes `N` that irdt uses")
	flags.IntVar(&o.Keep, "keep", 0, "how many features `N` sis keeps (default n/ln n)")
	choice(cmd, &o.WarmStart, "warm-start", "what to solve before each screening", dass.PlainStart, dass.ActiveStart, dass.StrongStart)
	choice(cmd, &p.solver, "solver", "the in-core solver (default cd)", slices.Sorted(maps.Keys(dass.Solvers()))...)
	p.outputFlags(cmd, true)
	inputFlags(cmd, &p.in)
}

// check refuses wrong usage, before any file is read.
func (p *problem) check(hasFile bool) error {
	o, given := &p.opt, p.cmd.Flags().Changed
	if !given("ratio") && (given("lambda") || given("lambda-per-sample") || given("lambdas")) {
		o.Ratio = 0
	}
	o.Ridge = o.L1Ratio == 0
	timed := loss.OrDefault(o.Loss).Form().Timed
	o.Resources, o.Solver = p.resources, dass.Solvers()[cmp.Or(p.solver, "cd")]
	for _, c := range []struct {
		wrong   bool
		message string
	}{
		{o.Solver == nil, "--solver must be cd, feature-sign or fista"},
		{given("radius") && o.Schedule != dass.DASS, "--radius belongs to --schedule dass"},
		{given("steps") && o.Schedule != dass.Geometric, "--steps belongs to --schedule geometric"},
		{given("iterations") && o.Rule != rules.IRDT, "--iterations belongs to --rule irdt"},
		{given("keep") && o.Rule != rules.SIS, "--keep belongs to --rule sis"},
		{given("explain") && hasFile, "give either TARGETS or --explain, and not both"},
		{given("select") && given("explain"), "--select picks among TARGETS; with --explain, list the features there"},
		{(given("tau") || given("group-weights")) && p.files.Groups == "" && !p.files.LevelGroups, "--tau and --group-weights need --groups"},
		{p.files.Groups != "" && p.files.LevelGroups, "--groups and --group-levels both give the groups; give only one of them"},
		{given("lambdas") && (given("grid") || given("spacing")), "--lambdas is the grid, so leave out --grid and --spacing"},
		{given("measure") && p.files.Folds == nil && p.files.Holdout == "", "--measure needs --holdout"},
		{timed && (!hasFile || o.Time == "" || o.Event == ""), "--loss " + string(o.Loss) + " needs TARGETS, a table whose columns --time and --event name"},
		{timed && given("select"), "--time and --event pick the columns of TARGETS, so leave out --select"},
		{o.MultiTask && p.shard != "" && p.files.Folds == nil, "--multitask solves all targets as one, which --shard cannot split"},
	} {
		if c.wrong {
			return usagef("%s", c.message)
		}
	}
	if given("select") {
		var err error
		if p.picks, err = parsePicks(p.selected); err != nil {
			return err
		}
		p.in.Wanted, p.in.Names = p.picks.ranges.wanted, p.picks.names
	}
	if o.Intercept && !loss.Takes(loss.OrDefault(o.Loss), loss.Intercept) {
		p.note("--loss " + string(o.Loss) + " has no intercept, since none would change it")
	}
	o.Lower, o.Upper = takeNumber(&p.files.Lower), takeNumber(&p.files.Upper)
	p.standIn()
	return cmp.Or(o.Check(), p.output.check(p.cmd))
}

// standIn gives a value to each list that a file is to fill, so that the options can be checked.
func (p *problem) standIn() {
	if p.files.Groups != "" || p.files.LevelGroups {
		p.opt.Groups = []int{}
	}
	if p.files.Offset != "" {
		p.opt.Offset = []float64{}
	}
	if p.files.Holdout != "" {
		p.opt.Holdout = []int{}
	}
	if p.cmd.Flags().Changed("lambdas") {
		if p.opt.Lambdas = numberList(p.lambdas); p.opt.Lambdas == nil {
			p.opt.Lambdas = []float64{1}
		}
	}
}

func (p *problem) readTargets(ctx context.Context, file []string) (err error) {
	flag, chosen, noun := "--select", p.picks, "target"
	switch {
	case p.cmd.Flags().Changed("explain"):
		p.targets, flag, noun = p.dictionary.Explain(), "--explain", "feature"
		chosen.ranges, err = featureNumbers(p.dictionary.Features(), p.explained)
	case len(file) > 0:
		p.targets, err = p.dictionary.ReadTargets(ctx, file[0], p.in, p.opt)
	default:
		p.targets, err = p.dictionary.Response(p.opt)
	}
	if err != nil {
		return err
	}
	p.note(p.targets.Notes...)
	p.available = p.targets.Axis()
	if p.cmd.Flags().Changed("explain") {
		p.available = p.dictionary.Features()
	}
	if p.available.Len == 0 {
		return errors.Join(fmt.Errorf("%s holds no targets", file[0]), p.targets.Close())
	}
	if chosen.ranges == nil && chosen.names == nil {
		return nil
	}
	ranges, err := chosen.among(p.targets)
	if err == nil && ranges.last() > p.available.Len {
		err = fmt.Errorf("%s: there is no %s %d, only %d", flag, noun, ranges.last(), p.available.Len)
	}
	if err != nil {
		return errors.Join(err, p.targets.Close())
	}
	p.targets = p.targets.Pick(ranges.count(), func(i int) int { return ranges.at(i) - 1 })
	p.selection = flag + fmt.Sprint(ranges)
	return nil
}
