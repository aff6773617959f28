package render

import (
	"strings"
	"testing"

	"github.com/dass-lasso/dass/dass"
)

func TestCellsAreNeverFormulas(t *testing.T) {
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "+cmd": "'+cmd", " -2+3": "' -2+3", "\t=x": `\t=x`, "-Inf": "'-Inf",
		"-1": "-1", "+1": "+1", "naïve": "naïve", "": "",
		"a;=1+1": "a;'=1+1", "=a; @b;c": "'=a;' @b;c", `a;"=1`: `a;'"=1`, "a;-1": "a;'-1", "a\t=1": `a\t=1`, "a;b;": "a;b;",
	} {
		if got := cell(name); got != want {
			t.Errorf("cell(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestTablesHoldNoControlCharacters(t *testing.T) {
	const name, shown = "a\x1b[2J\r\u202e\x9bb", `a\x1b[2J\r\u202e\ufffdb`
	r := dass.Result{
		TargetName: name, Status: dass.Converged, Intercept: []float64{0, 0}, Coefficients: []dass.Coefficient{{Name: name, Values: []float64{1, 2}}},
		Model: dass.Description{Classes: []string{name, "b"}, MultiOutput: true},
	}
	for i, table := range []string{
		new(Solutions).Table(r), new(Paths).Table(r), Screenings{}.Table(dass.Screening{TargetName: name}),
		new(Classifications).Table(dass.Classification{Class: name, TargetName: name}), Confusion{{name, "b"}: 1}.String(),
		(&Predictions{Model: r.Model}).Table(dass.Prediction{Name: name, Class: name, Probabilities: []float64{1, 0}}),
	} {
		if strings.ContainsAny(table, "\x1b\r\u202e") || !strings.Contains(table, shown) {
			t.Errorf("table %d: %q", i, table)
		}
	}
}

func TestPrintableJSON(t *testing.T) {
	if got := PrintableJSON([]byte("{\"é\":\"\u009b\x7f\"}")); got != `{"é":"\u009b\u007f"}` {
		t.Errorf("got %s", got)
	}
}

func TestCount(t *testing.T) {
	for n, want := range map[int]string{0: "0", 999: "999", 1000: "1,000", 69668437: "69,668,437"} {
		if got := Count(n); got != want {
			t.Errorf("Count(%d) = %s", n, got)
		}
	}
}
