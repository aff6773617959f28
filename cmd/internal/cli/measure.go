package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/solve"
)

// A measurement is the flags of measure.
type measurement struct {
	*app
	opt            dass.MeasureOptions
	ignore         []string
	times, weights string
	asJSON         bool
}

func (a *app) measureCommand() *cobra.Command {
	m := &measurement{app: a}
	cmd := &cobra.Command{
		Use:   "measure PREDICTIONS RESPONSE",
		Short: "Score predictions against a response",
		Long: `Score predictions against a response, as cv scores a fold.

PREDICTIONS has a linear predictor in each row, or for the multinomial loss one
for each class in order. RESPONSE is a list with a number or a class for each row.`,
		Example: `  # Harrell's concordance of some risks
  dass measure risks.npy died.txt --loss cox --times years.txt --measure c-index`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return m.run(cmd.Context(), args[0], args[1]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	choice(cmd, &m.opt.Loss, "loss", "the loss (default "+loss.Named("").Name()+")", loss.Names[solve.Loss](nil)...)
	flags.Float64Var(&m.opt.Delta, "delta", 0, "for the huber loss, the size `D` of residual beyond which the loss grows linearly")
	choice(cmd, &m.opt.Measure, "measure", "the only score to give (default: all that suit the loss)", loss.MeasureNames()...)
	flags.StringVar(&m.opt.Positive, "positive", "", "the `CLASS` that the logistic loss sets against the rest (default: the later of two)")
	flags.StringVar(&m.times, "times", "", "for the cox loss, a `FILE` with each row's time; RESPONSE has 1 for an event and 0 for censoring")
	flags.StringVar(&m.weights, "weights", "", "a `FILE` with a weight for each row")
	flags.StringSliceVar(&m.ignore, "ignore", nil, "the `COLUMNS` of PREDICTIONS to skip, by name or number")
	flags.BoolVar(&m.asJSON, "json", false, "write JSON")
	return cmd
}

func (m *measurement) run(ctx context.Context, predictionsFile, responseFile string) error {
	if err := m.check(); err != nil {
		return err
	}
	predictions, err := m.readPredictions(ctx, predictionsFile)
	if err != nil {
		return err
	}
	target, err := m.readResponse(ctx, responseFile, dass.Axis{Len: len(predictions[0])})
	if err != nil {
		return err
	}
	scores, err := dass.Measures(target, predictions, m.opt)
	if err != nil {
		return err
	}
	return m.printScores(scores)
}

func (m *measurement) check() error {
	if err := m.opt.Check(); err != nil {
		return err
	}
	if loss.OrDefault(m.opt.Loss).Form().Timed != (m.times != "") {
		return usagef("--times and %s need each other", loss.Taking(loss.Time))
	}
	return nil
}

const (
	// readerBytes is the allowance of the reader of predictions, which is ample for so narrow a file.
	readerBytes = 8 * budget.MiB
	// predictionBytes are an entry in a list that grows, and the prediction and response that it becomes.
	predictionBytes = 2*16 + 2*8
	// scoredRowBytes are a row's label, time, weight and number, and what the largest measure keeps of it.
	scoredRowBytes = 192
)

// readPredictions returns the file's columns, of which there is at least one.
func (m *measurement) readPredictions(ctx context.Context, path string) ([][]float64, error) {
	reserve := func(rows, values int64) error {
		return budget.Require(m.resources.Memory, readerBytes+scoredRowBytes*rows+predictionBytes*values, "scoring "+input.Name(path))
	}
	if err := reserve(0, 0); err != nil {
		return nil, err
	}
	var entries []matrix.Entry
	opt := input.Options{Ignore: m.ignore, Memory: readerBytes, Budget: m.resources.Memory, Workers: 1, Stdin: os.Stdin}
	info, err := matrix.Read(ctx, path, opt, matrix.Sink{
		Start: func(declared matrix.Info) error {
			return reserve(int64(declared.Rows), int64(declared.Rows)*int64(declared.Cols))
		},
		Entries: func(more []matrix.Entry) error {
			entries = append(entries, more...)
			return reserve(0, int64(len(entries)))
		},
	})
	if err != nil {
		return nil, err
	}
	if info.Rows == 0 || info.Cols == 0 || info.Cols > loss.MaxClasses {
		return nil, fmt.Errorf("%s has %d rows and %d columns, expected some rows and a column for each output", input.Name(path), info.Rows, info.Cols)
	}
	if err := reserve(int64(info.Rows), int64(info.Rows)*int64(info.Cols)); err != nil {
		return nil, err
	}
	m.note(info.Notes...)
	columns := slices.Collect(slices.Chunk(make([]float64, info.Rows*info.Cols), info.Rows))
	for _, e := range entries {
		columns[int(e.Col)-info.Shift][e.Row] += e.Value
	}
	return columns, nil
}

// readResponse returns the target, and sets the weights.
func (m *measurement) readResponse(ctx context.Context, path string, rows dass.Axis) (t dass.Target, err error) {
	lists := dass.ListReader{Resources: m.resources}
	if loss.OrDefault(m.opt.Loss).Form().Classifies() {
		t.Labels, err = readLabels(ctx, &lists, path, rows)
	} else {
		t.Values, err = lists.Numbers(ctx, path, rows)
	}
	if m.times != "" && err == nil {
		t.Times, err = lists.Numbers(ctx, m.times, rows)
	}
	if m.weights != "" && err == nil {
		m.opt.Weights, err = lists.Numbers(ctx, m.weights, rows)
	}
	m.note(lists.Notes...)
	return t, err
}

func readLabels(ctx context.Context, lists *dass.ListReader, path string, rows dass.Axis) ([]string, error) {
	classes, names, err := lists.Categories(ctx, path, rows)
	if err != nil {
		return nil, err
	}
	labels := make([]string, len(classes))
	for i, class := range classes {
		labels[i] = names[class]
	}
	return labels, nil
}

func (m *measurement) printScores(scores map[string]float64) error {
	if m.asJSON {
		text, err := json.Marshal(map[string]any{"measures": scores})
		if err != nil {
			return err
		}
		return m.print(string(text) + "\n")
	}
	var table strings.Builder
	for _, name := range slices.Sorted(maps.Keys(scores)) {
		fmt.Fprintf(&table, "%-9s %.6g\n", name, scores[name])
	}
	return m.print(table.String())
}
