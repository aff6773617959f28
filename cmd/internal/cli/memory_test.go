//go:build linux && !race

package cli

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/dass-lasso/dass/internal/budget"
)

// A workspace is a folder in which commands run, and are measured.
type workspace struct {
	t     *testing.T
	dir   string
	stdin []byte
}

func newWorkspace(t *testing.T) *workspace { return &workspace{t: t, dir: t.TempDir()} }

// write makes a file of a header and so many lines.
func (w *workspace) write(name, header string, lines int, line func(i int) string) []byte {
	text := []byte(header)
	for i := range lines {
		text = append(append(text, line(i)...), '\n')
	}
	must(w.t, os.WriteFile(filepath.Join(w.dir, name), text, 0o666))
	return text
}

type outcome struct {
	status int
	stderr string
	peak   int64
}

// run runs a command line in a budget of so many MiB. A line that ends in "| head"
// is interrupted at its first output.
func (w *workspace) run(line string, mib int64) outcome {
	line, head := strings.CutSuffix(line, " | head")
	cmd := command(append(strings.Fields(line), "--memory", fmt.Sprint(mib, "MiB"), "--workers", "2")...)
	peakFile := filepath.Join(w.t.TempDir(), "peak")
	var stderr strings.Builder
	cmd.Dir, cmd.Env = w.dir, append(cmd.Env, peakVariable+"="+peakFile)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(w.stdin), &stderr
	if head {
		cmd.Stdout = &interrupter{cmd: cmd}
	}
	_ = cmd.Run() // the status tells
	text, err := os.ReadFile(peakFile)
	if err != nil {
		w.t.Fatalf("%s: %v\n%s", line, cmd.ProcessState, &stderr)
	}
	peak, err := strconv.ParseInt(string(text), 10, 64)
	must(w.t, err)
	return outcome{cmd.ProcessState.ExitCode(), stderr.String(), peak}
}

// An interrupter stops a command as soon as it writes.
type interrupter struct {
	cmd  *exec.Cmd
	once sync.Once
}

func (i *interrupter) Write(p []byte) (int, error) {
	i.once.Do(func() { _ = i.cmd.Process.Signal(os.Interrupt) }) // it may have ended
	return len(p), nil
}

// within checks that a command does its work in a budget, and stays inside it.
func (w *workspace) within(line string, mib int64) outcome {
	w.t.Helper()
	o := w.run(line, mib)
	w.t.Logf("%s of %d MiB: %s", budget.Format(o.peak), mib, line)
	if o.status != exitDone && o.status != exitUncertified && !strings.HasSuffix(o.stderr, "interrupted\n") {
		w.t.Errorf("%s, in %d MiB: %s", line, mib, o.stderr)
	}
	if o.peak > mib*budget.MiB {
		w.t.Errorf("%s peaked at %s of %d MiB", line, budget.Format(o.peak), mib)
	}
	return o
}

var wouldDo = regexp.MustCompile(`--memory (\d+)MiB would do`)

// measuringMiB is what a refused command may take to find a budget that would do.
const measuringMiB = 40

// follow checks that a command is refused, and then works as the refusal advises.
func (w *workspace) follow(line string, tooSmall int64) {
	w.t.Helper()
	o := w.run(line, tooSmall)
	named := wouldDo.FindStringSubmatch(o.stderr)
	if o.status != exitFailed || named == nil {
		w.t.Errorf("%s, in %d MiB: status %d, %s", line, tooSmall, o.status, o.stderr)
		return
	}
	if o.peak > max(tooSmall, measuringMiB)*budget.MiB {
		w.t.Errorf("%s took %s to refuse %d MiB", line, budget.Format(o.peak), tooSmall)
	}
	if !strings.Contains(o.stderr, fmt.Sprintf("budget of %d MiB", tooSmall)) {
		w.t.Errorf("%s was given %d MiB, and says: %s", line, tooSmall, o.stderr)
	}
	mib, err := strconv.ParseInt(named[1], 10, 64)
	must(w.t, err)
	w.within(line, mib)
}

func cycle(format string, period int) func(int) string {
	return func(i int) string { return fmt.Sprintf(format, i%period) }
}

// randomCells returns lines of a table with so many digits.
func randomCells(columns int) func(int) string {
	rng := rand.New(rand.NewPCG(uint64(columns), 2))
	return func(int) string {
		line := make([]byte, 0, 2*columns)
		for range columns {
			line = append(line, ',', byte('0'+rng.IntN(10)))
		}
		return string(line[1:])
	}
}

// writeArray makes a NumPy file of random numbers, which a store cannot compress.
func (w *workspace) writeArray(name string, rows, columns int) {
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '<f4', 'fortran_order': True, 'shape': (%d, %d), }", rows, columns))
	data := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
	rng := rand.New(rand.NewPCG(1, 2))
	for range rows * columns {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(rng.Float32()))
	}
	must(w.t, os.WriteFile(filepath.Join(w.dir, name), data, 0o666))
}

// The features are long and outweigh the budget, so that they fill it and are
// replaced all the time. Only the runtime's limit then keeps the heap from doubling.
func TestTheProcessStaysWithinItsBudget(t *testing.T) {
	const rows, features, mib = 40_000, 500, 80
	w := newWorkspace(t)
	w.writeArray("x.npy", rows, features)
	w.write("y.csv", "", rows, randomCells(1))
	w.write("ys.csv", "", rows, randomCells(12))
	w.write("two.txt", "", rows, cycle("class%d", 2))
	w.write("three.txt", "", rows, cycle("class%d", 3))
	w.write("groups.txt", "", features, func(j int) string { return fmt.Sprint("group", j/4) })
	for _, line := range []string{
		"ingest x.npy s",
		"dass solve s y.csv --ratio 0.4 --intercept --out model.jsonl",
		"dass solve s ys.csv --ratio 0.6 --intercept",
		"dass solve s ys.csv --ratio 0.7 --intercept --multitask --select 1-3",
		"dass solve s y.csv --ratio 0.6 --intercept --groups groups.txt",
		"dass solve s two.txt --ratio 0.4 --intercept --loss logistic",
		"dass solve s three.txt --ratio 0.7 --intercept --loss multinomial",
		"dass path s y.csv --ratio 0.4 --intercept --grid 10",
		"dass cv s y.csv --ratio 0.7 --intercept --grid 3 --folds 3",
		"dass screen s ys.csv --ratio 0.7 --intercept",
		"dass classify s ys.csv --ratio 0.7 --intercept --labels groups.txt",
		"dass predict model.jsonl x.npy",
	} {
		w.within(line, mib)
	}
}

func TestGridsAndStepsStayWithinTheBudget(t *testing.T) {
	const rows = 12
	w := newWorkspace(t)
	w.write("x.csv", "", rows, randomCells(2))
	w.write("ys.csv", "", rows, randomCells(40))
	w.within("ingest x.csv s", 32)
	w.within("dass path s ys.csv --grid 1000000 | head", 64)
	steps := w.within("dass solve s ys.csv --select 1 --ratio 0.5 --schedule geometric --steps 100000 --json", 28)
	if !strings.Contains(steps.stderr, "only the first") {
		t.Errorf("no note tells that steps were left out: %q", steps.stderr)
	}
	w.follow("dass cv s ys.csv --select 1 --folds 2 --grid 100000 --out cv.jsonl", 32)
	w.follow("dass predict cv.jsonl x.csv", 32)
	w.follow("dass report cv.jsonl --out cv.html", 32)
	w.follow("dass merge cv.jsonl --out cv.csv", 1)
	w.follow("dass merge cv.jsonl --out merged.jsonl", 1)
}

// Ridge makes every feature a nonzero, so that the path outweighs the budget.
func TestAPathOfManyNonzerosIsNeverInMemory(t *testing.T) {
	const rows, features, mib = 20, 12_000, 48
	w := newWorkspace(t)
	w.writeArray("x.npy", rows, features)
	w.write("y.csv", "", rows, randomCells(1))
	const cv = "dass cv s y.csv --l1-ratio 0 --intercept --folds 2 --ratio 0.1 --grid 120"
	for _, line := range []string{
		"ingest x.npy s",
		cv + " --out cv.jsonl",
		cv + " --out cv.jsonl --resume",
		"dass merge cv.jsonl --out merged.jsonl",
		"dass predict cv.jsonl x.npy --lambda 1se",
	} {
		w.within(line, mib)
	}
	merged, err := os.Stat(filepath.Join(w.dir, "merged.jsonl"))
	must(t, err)
	if merged.Size() < mib<<20 {
		t.Errorf("the result has only %d bytes", merged.Size())
	}
}

func TestANamedBudgetIsEnoughForManyRows(t *testing.T) {
	const rows = 150_000
	w := newWorkspace(t)
	cells := randomCells(4)
	named := func(value func(int) string) func(int) string {
		return func(i int) string { return fmt.Sprintf("sample-%07d,%s", i, value(i)) }
	}
	table := w.write("x.csv", "id,a,b,c,d,kind\n", rows, named(func(i int) string { return fmt.Sprint(cells(i), ",k", i%5) }))
	w.write("y.csv", "id,y\n", rows, named(randomCells(1)))
	w.write("ys.csv", "", rows, randomCells(6))
	w.write("more.csv", "id,e\n", rows, named(randomCells(1)))
	w.write("weights.csv", "id,weight\n", rows, named(cycle("1.%d", 7)))
	w.write("lives.csv", "years,died\n", rows, func(i int) string { return fmt.Sprint(1+i*7919%rows, ",", i%2) })
	w.write("held.txt", "", rows/3, func(i int) string { return fmt.Sprintf("sample-%07d", 3*i) })
	w.write("numbers.txt", "", rows, cycle("%d", 4))
	w.write("words.txt", "", rows, cycle("class%d", 3))
	for _, line := range []string{
		"ingest --response kind x.csv s",
		"dass verify s",
		"dass solve s y.csv --ratio 0.9 --weights weights.csv --out model.jsonl",
		"dass solve s --ratio 0.9 --loss multinomial",
		"dass solve s numbers.txt --ratio 0.9 --loss multinomial",
		"dass solve s --explain b --ratio 0.9 --loss multinomial",
		"dass path s ys.csv --ratio 0.9 --grid 2 --multitask --select 2-6",
		"dass cv s words.txt --ratio 0.9 --grid 2 --loss multinomial --fold-ids numbers.txt",
		"dass screen s ys.csv --ratio 0.9",
		"dass predict model.jsonl x.csv",
		"dass solve s y.csv --ratio 0.9 --loss poisson --offset weights.csv --out counts.jsonl",
		"dass predict counts.jsonl x.csv --offset weights.csv",
		"dass cv s lives.csv --ratio 0.9 --grid 2 --folds 2 --loss cox --time years --event died",
		"dass path s lives.csv --ratio 0.9 --grid 2 --loss cox --time 1 --event 2 --holdout held.txt --measure c-index",
		"ingest --append more.csv s",
	} {
		w.follow(line, 1)
	}
	// These budgets get past the first stages.
	w.follow("dass predict counts.jsonl x.csv --offset weights.csv", 64)
	w.follow("ingest --force --response kind x.csv s", 32)
	w.follow("dass solve s words.txt --ratio 0.9 --loss multinomial --weights weights.csv", 32)

	w.stdin = table
	if o := w.run("ingest --response kind - piped", 1); wouldDo.MatchString(o.stderr) || !strings.Contains(o.stderr, "may need more") {
		t.Errorf("a pipe cannot be measured, and gave: %s", o.stderr)
	}
}

func TestANamedBudgetIsEnoughForCategoriesAndDocuments(t *testing.T) {
	const rows, levels = 120_000, 9000
	w := newWorkspace(t)
	w.write("x.csv", "a,shop,product,review,who,y\n", rows, func(i int) string {
		gap := []string{"NA", "1.5", "-2"}[i%3]
		return fmt.Sprintf("%s,shop with the number %d,product with the number %d,word%d and word%d,person-%07d,%d", gap, i%levels, i/20, i, i/2, i, i%7)
	})
	for _, line := range []string{
		"ingest --response y --text review --missing drop x.csv dropped",
		"ingest --response y --text review --missing mean x.csv s",
		"dass solve s --ratio 0.5 --group-levels",
		"dass path s --ratio 0.5 --grid 20 --out model.jsonl",
		"dass predict model.jsonl x.csv",
	} {
		w.follow(line, 1)
	}
}

func TestANamedBudgetIsEnoughForManyFeatures(t *testing.T) {
	const rows, features, long = 3000, 400_000, 150
	w := newWorkspace(t)
	// The first few features are full, and the others have one value each.
	rng := rand.New(rand.NewPCG(3, 3))
	entries := long*rows + features - long
	text := w.write("x.mtx", fmt.Sprintln("%%MatrixMarket matrix coordinate real general\n", rows, features, entries), entries, func(i int) string {
		if i < long*rows {
			return fmt.Sprint(1+i%rows, 1+i/rows, rng.Float64()-0.5)
		}
		return fmt.Sprint(1+i%rows, 1+long+i-long*rows, 0.01)
	})
	packer, err := zstd.NewWriter(nil, zstd.WithWindowSize(8<<20), zstd.WithEncoderLevel(zstd.SpeedFastest))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(w.dir, "x.mtx.zst"), packer.EncodeAll(text, nil), 0o666))
	w.write("ys.csv", "", rows, randomCells(2))
	w.write("truth.txt", "", 2, cycle("class%d", 2))
	w.write("labels.txt", "", features, cycle("class%d", 100_000))
	w.write("groups.txt", "", features, func(j int) string { return fmt.Sprint("group", j/long) })
	w.write("factors.txt", "", features, func(j int) string { return strconv.Itoa(min(j/long, 1)) })
	w.write("wide.csv", "", 2, randomCells(features))
	for _, line := range []string{
		"ingest x.mtx.zst s",
		"dass solve s ys.csv --ratio 0.9 --groups groups.txt",
		"dass solve s ys.csv --select 1 --ratio 1 --penalty-factors factors.txt --out model.jsonl",
		"dass classify s ys.csv --ratio 0.9 --labels labels.txt --truth truth.txt",
		"dass screen s ys.csv --ratio 0.5 --rule none --json",
		"dass predict model.jsonl wide.csv",
	} {
		w.follow(line, 1)
	}
}

func TestANamedBudgetIsEnoughForManyPeople(t *testing.T) {
	const people, variants = 120_000, 64
	w := newWorkspace(t)
	rng := rand.New(rand.NewPCG(4, 4))
	calls := []byte("\x6c\x1b\x01")
	for range people / 4 * variants {
		calls = append(calls, byte(rng.Uint32()))
	}
	must(t, os.WriteFile(filepath.Join(w.dir, "x.bed"), calls, 0o666))
	person := func(rest func(int) string) func(int) string {
		return func(i int) string {
			return fmt.Sprintf("family%d %d %s", i/3, i%3, strings.ReplaceAll(rest(i), ",", " "))
		}
	}
	w.write("x.bim", "", variants, func(j int) string { return fmt.Sprint("1 v", j, " 0 ", j, " A G") })
	w.write("x.fam", "", people, person(cycle("0 0 0 %d", 3)))
	w.write("x.pheno", "FID IID a b c\n", people-7, person(randomCells(3)))
	numbers := randomCells(6)
	w.write("x.covar", "FID IID a b c d e f site\n", people-9, person(func(i int) string { return fmt.Sprint(numbers(i), " site", i%11) }))
	w.write("x.folds", "", people, person(cycle("%d", 2)))
	w.write("x.keep", "", people/2, person(func(int) string { return "" }))
	for _, line := range []string{
		"ingest x.bed s",
		"dass solve s x.pheno --select b --covariates x.covar --rows x.keep --intercept --ratio 0.9 --out model.jsonl",
		"dass path s x.pheno --weights x.folds --ratio 0.9 --grid 2",
		"dass cv s --loss logistic --intercept --fold-ids x.folds --ratio 0.9 --grid 2",
		"dass predict model.jsonl x.bed --covariates x.covar",
		"dass predict model.jsonl s --covariates x.covar",
		"ingest --append x.bed s",
	} {
		w.follow(line, 1)
	}
}
