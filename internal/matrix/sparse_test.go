package matrix

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

var uciExamples = []example{
	{name: "plain", data: "2\n3\n3\n1 1 4\n1 3 1\n2 2 7\n", want: "uci [4 0 1] [0 7 0]"},
	{name: "padded and unsorted", data: "2  \n 3\n\n2\n2\t2   7.5 \n\n# note\n 1 1e0 4.0", want: "uci [4 0 0] [0 7.5 0]"},
	{name: "repeats and zeros", data: "1\n2\n3\n1 1 1\n1 2 0\n1 1 2\n", want: "uci [3 0]"},
	{name: "header on one line", data: "1 2 1\n1 2 5\n", opt: input.Options{Format: input.UCI}, want: "uci [0 5]"},
	{name: "too few", data: "2\n3\n3\n1 1 4\n", want: "!input:4:…after 1 entry…declares 3"},
	{name: "too many", data: "2\n3\n1\n1 1 4\n\n1 2 1\n2 2 1\n", want: "!:6:…holds 3 entries…declares 1"},
	{name: "word out of range", data: "2\n3\n1\n1 4 1\n", want: `!:4:…word "4"…1 to 3`},
	{name: "counts from 0", data: "2\n3\n1\n0 1 1\n", want: "!:4:…counts from 1"},
	{name: "NaN", data: "2\n3\n1\n1 1 nan\n", want: `!:4:…"nan"…finite`},
	{name: "overflow", data: "2\n3\n1\n1 1 1e999\n", want: "!:4:…finite"},
	{name: "short line", data: "2\n3\n2\n1 1 1\n2 2\n", want: `!:5:…"2 2"…document word count`},
	{name: "header line lost", data: "2\n3\n1 1 1\n2 2 1\n", want: "!:3:…header is complete"},
	{name: "header garbled", data: "2\nx\n2\n1 1 1\n2 2 1\n", want: `!:2:…"x"…number of words`},
	{name: "header too large", data: "99999999999\n3\n1\n1 1 1\n", want: "!:1:…at most 2147483647"},
}

const mtx = "%%MatrixMarket matrix "

var mtxExamples = []example{
	{name: "real", data: mtx + "coordinate real general\n% c\n\n 2 2  2\n2 1 -1.5e1\n1 2 1D-1\n", want: "mtx [0 0.1] [-15 0]"},
	{name: "capitals", data: "%%MatrixMarket MATRIX Coordinate Integer General\n1 1 1\n1 1 3", want: "mtx [3]"},
	{name: "no entries", data: mtx + "coordinate real general\n1 2 0\n", want: "mtx [0 0]"},
	{name: "symmetric pattern", data: mtx + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", want: "mtx [1 1] [1 0]"},
	{name: "upper triangle", data: mtx + "coordinate real symmetric\n2 2 1\n1 2 3\n", want: "mtx [0 3] [3 0]"},
	{name: "skew", data: mtx + "coordinate real skew-symmetric\n2 2 1\n2 1 3\n", want: "mtx [0 -3] [3 0]"},
	{name: "array", data: mtx + "array real general\n2 3\n1\n2\n3\n0\n5\n6\n", want: "mtx [1 3 5] [2 0 6]"},
	{name: "symmetric array", data: mtx + "array real symmetric\n2 2\n1\n2\n3\n", want: "mtx [1 2] [2 3]"},
	{name: "skew array", data: mtx + "array real skew-symmetric\n3 3\n1\n2\n3\n", want: "mtx [0 -1 -2] [1 0 -3] [2 3 0]"},
	{name: "both triangles", data: mtx + "coordinate real symmetric\n2 2 2\n1 2 3\n2 1 3\n", want: "!:4:…both sides"},
	{name: "skew diagonal", data: mtx + "coordinate real skew-symmetric\n2 2 1\n1 1 3\n", want: "!:3:…diagonal"},
	{name: "not square", data: mtx + "array real symmetric\n2 3\n", want: "!:2:…square"},
	{name: "short array", data: mtx + "array real general\n2 2\n1\n2\n", want: "!:4:…2 entries…declares 4"},
	{name: "long array", data: mtx + "array real general\n1 1\n1\n2\n3\n", want: "!:4:…3 entries…declares 1"},
	{name: "complex", data: mtx + "coordinate complex general\n1 1 1\n1 1 1 1\n", want: "!:1:…complex"},
	{name: "misspelt", data: mtx + "coordinate real genral\n1 1 0\n", want: `!:1:…"genral"`},
	{name: "no size", data: mtx + "coordinate real general\n", want: "!number of rows"},
}

var pairExamples = []example{
	{name: "one-based", data: "+1 1:0.5 3:2 \n-1 2:-1\n", want: "libsvm [0.5 0 2] [0 -1 0] y=+1|-1"},
	{name: "zero-based", data: "0.5 1:2\n7 0:1\n", want: "libsvm [0 2] [1 0] y=0.5|7"},
	{name: "base 0 given", data: "5 1:2\n", opt: input.Options{IndexBase: "0"}, want: "libsvm [0 2] y=5"},
	{name: "base 1 given", data: "5 2:2\n", opt: input.Options{IndexBase: "1"}, want: "libsvm [0 2] y=5"},
	{name: "qid and comments", data: "# made by me\n3 qid:1 1:1 # a long remark about 2:2\n0\n4 qid:2 2:1#x y\n", want: "libsvm [1 0] [0 0] [0 1] y=3|0|4"},
	{name: "no labels", data: "1:1 2:2\n2:3\n", want: "libsvm [1 2] [0 3]"},
	{name: "words for labels", data: "cat 1:1\ndog 2:1\n", want: "libsvm [1 0] [0 1] y=cat|dog"},
	{name: "labels that equal some counts", data: "1 1:1\n0 2:1\n1 2:1\n", want: "libsvm [1 0] [0 1] [0 1] y=1|0|1"},
	{name: "tie broken by the store", data: "1 1:1\n", opt: input.Options{Prefer: input.LIBSVM}, want: "libsvm [1] y=1"},
	{name: "LDA-C", data: "2 2:1 0:3\n0\n1 1:2.0\n", want: "ldac [3 0 1] [0 0 0] [0 2 0]"},
	{name: "LDA-C without word 0", data: "1 2:1\n", want: "ldac [0 0 1]"},
	{name: "wrong count", data: "2 0:1 1:1\n1 1:1\n3 0:1 2:1\n", want: "!:3:…2 pairs…count 3"},
	{name: "index 0 in base 1", data: "5 0:2\n", opt: input.Options{IndexBase: "1"}, want: "!:1:…Input.IndexBase=0"},
	{name: "broken pair", data: "5 1:2 2:1\n5 1:2 7\n", want: `!:2:…"7"…index:value`},
	{name: "bad value", data: "5 1:2\n5 1:inf\n", want: `!:2:…"inf"`},
	{name: "huge index", data: "5 99999999999:2\n", want: "!:1:…99999999999"},
	{name: "stray text", data: "5 1:2\n6 1:2\noops\n", want: `!:3:…"oops"`},
	{name: "several labels", data: "1,2 1:2\n", want: "libsvm [2] y=1,2"},
}

func TestUCI(t *testing.T)          { checkExamples(t, uciExamples) }
func TestMatrixMarket(t *testing.T) { checkExamples(t, mtxExamples) }
func TestPairs(t *testing.T)        { checkExamples(t, pairExamples) }

// randomUCI returns lines whose numbers have every length that the fast path
// takes, and some that it does not.
func randomUCI(n int) (lines []string, values map[[2]int]float64) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() int { return 1 + random.IntN(int(math.Pow10(1+random.IntN(9)))) }
	lines, values = []string{"1000000000", "1000000000", fmt.Sprint(n)}, map[[2]int]float64{}
	for range n {
		row, col, value := number(), number(), number()
		lines = append(lines, fmt.Sprint(row, col, value))
		values[[2]int{row - 1, col - 1}] += float64(value)
	}
	return lines, values
}

func TestBlocksKeepValuesAndLineNumbers(t *testing.T) {
	lines, want := randomUCI(20000)
	good := strings.Join(lines, "\n")
	lines[12344], lines[19000] = "1 x 1", "1 y 1"
	for _, workers := range []int{1, 2, 7} {
		opt := input.Options{Workers: workers, Memory: 4 << 20}
		c, err := parse(t, good, opt)
		must(t, err)
		if !maps.Equal(c.values, want) {
			t.Errorf("%d workers changed the values", workers)
		}
		_, err = parse(t, strings.Join(lines, "\r\n"), opt)
		checkOutcome(t, "", err, `!:12345:…"x"`)
	}
}

func BenchmarkUCI(b *testing.B) {
	const n = 1 << 20
	var text strings.Builder
	fmt.Fprintf(&text, "%d\n100000\n%d\n", n, n)
	for i := range n {
		fmt.Fprintln(&text, 1+i/200, 1+i%200*499, 1+i%13)
	}
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		_, err := Read(b.Context(), "-", input.Options{Stdin: strings.NewReader(text.String())}, Sink{})
		must(b, err)
	}
}
