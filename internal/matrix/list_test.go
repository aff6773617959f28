package matrix

import (
	"fmt"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/table"
)

type listExample struct {
	name, data string
	count      int
	want       string
	dialect    input.Dialect
}

var listExamples = []listExample{
	{name: "lines", data: "null\n nan \n\n#tag\nNew York\nSmith, J\n\"\n", count: 6, want: `null|nan|#tag|New York|Smith, J|"`},
	{name: "commas in every name", data: "Smith, J\nLee, A\n", count: 2, want: "Smith, J|Lee, A"},
	{name: "quoted", data: "\"a, b\"\n\"c\"\"d\"\n", want: `a, b|c"d`},
	{name: "row", data: "a b,\"c,d\",e,\n", count: 3, want: "a b|c,d|e"},
	{name: "row with spaces", data: "1 1 2", want: "1|1|2"},
	{name: "one name", data: "a, b\n", count: 1, want: "a, b"},
	{name: "R's write.csv", data: "\"\",\"x\"\n\"1\",\"a\"\n\"2\",\"b\"\n", want: "a|b"},
	{name: "R without row names", data: "\"x\"\n\"a\"\n\"b\"\n", count: 2, want: "a|b"},
	{name: "R's write.table", data: "\"x\"\n\"1\" \"a b\"\n\"2\" \"c\"\n", count: 2, want: "a b|c"},
	{name: "pandas", data: ",0\n0,a\n1,b\n", count: 2, want: "a|b"},
	{name: "pandas without index", data: "0\na\nb\n", count: 2, want: "a|b"},
	{name: "keyed", data: "id,kind\ns1,a\ns2,b\n", count: 2, want: "a|b"},
	{name: "keyed by flag", data: "s1,a\ns2,b\n", dialect: input.Dialect{Delimiter: ","}, want: "a|b"},
	{name: "header above classes", data: "kind\ncat\ndog\ncat\n", count: 3, want: "cat|dog|cat"},
	{name: "header above numbers", data: "k\n1\n2\n", count: 2, want: "1|2"},
	{name: "header by flag", data: "foo\na\nb\n", count: 2, dialect: input.Dialect{Header: "yes"}, want: "a|b"},
	{name: "flag meant for another file", data: "a\nb\n", count: 2, dialect: input.Dialect{Header: "yes"}, want: "a|b"},
	{name: "word like a header", data: "name\nplace\n", count: 2, want: "name|place"},
	{name: "title", data: "My list\n\nlabel\na\nb\n", count: 2, want: "a|b"},
	{name: "trailing delimiters", data: "a;\nb;\n;\n", count: 2, want: "a|b"},
	{name: "10x", data: "E1\tTP53\tGene Expression\nE2\tMYC\tGene Expression\n", count: 2, want: "TP53|MYC"},
	{name: "vector", data: npy("<i8", "2,", []int64{3, 10000000}), count: 2, want: "3|10000000"},
	{name: "vector of strings", data: npy("<U2", "2,", []rune("é\x00ab")), want: "é|ab"},
	{name: "too few", data: "a\nb\n", count: 3, want: "!found 2 items, expected 3"},
	{name: "one too many", data: "a\nb\nc\n", count: 2, want: "!found 3 items, expected 2…Input.Header=yes"},
	{name: "header hides a shortfall", data: "label\n1\n0\n", count: 3, want: "!found 2 items, expected 3"},
	{name: "vector too long", data: npy("|u1", "2,", []uint8{1, 2}), count: 1, want: "!found 2 items, expected 1"},
	{name: "matrix", data: npy("|u1", "2, 2", []uint8{1, 2, 3, 4}), want: "!expected a vector"},
	{name: "which column", data: "label,remark\na,x\nb,y\n", count: 2, want: `!:1:…"label" and "remark"`},
	{name: "many columns", data: ",a,b\n0,x,y\n1,x,y\n", count: 2, want: "!:1:…3 columns"},
	{name: "empty item", data: ",x\n0,a\n1,\n", count: 2, want: "!:3:…empty"},
}

var numberListExamples = []listExample{
	{name: "lines", data: "# weights\n0.5\n0\n 2e1", count: 3, want: "[0.5 0 20]"},
	{name: "header", data: "w\n1\n2\n", want: "[1 2]"},
	{name: "row", data: "1, 2.5, 3", want: "[1 2.5 3]"},
	{name: "decimal commas", data: "w\n0,5\n1,5\n", count: 2, want: "[0.5 1.5]"},
	{name: "row with decimal commas", data: "0,5 1,5\n", count: 2, want: "[0.5 1.5]"},
	{name: "R's write.csv2", data: "\"\";\"x\"\n\"1\";0,5\n\"2\";2\n", count: 2, want: "[0.5 2]"},
	{name: "pandas", data: ",0\n0,5\n1,7\n", count: 2, want: "[5 7]"},
	{name: "vector", data: npy("<f4", "1, 2", []float32{0.5, 0}), count: 2, want: "[0.5 0]"},
	{name: "NaN", data: "nan\n1\n", count: 2, want: `!:1:…"nan"`},
	{name: "text", data: "1\nheavy\n", count: 2, want: `!:2:…"heavy"`},
	{name: "one too many", data: "1\n2\n3\n", count: 2, want: "!found 3 items, expected 2"},
}

func (e listExample) options() input.Options {
	return input.Options{Stdin: strings.NewReader(e.data), Dialect: e.dialect}
}

func TestReadList(t *testing.T) {
	for _, e := range listExamples {
		t.Run(e.name, func(t *testing.T) {
			var items []string
			_, err := ReadList(t.Context(), "-", e.options(), e.count, func(item string) error {
				items = append(items, item)
				return nil
			})
			checkOutcome(t, strings.Join(items, "|"), err, e.want)
		})
	}
}

func TestReadNumbers(t *testing.T) {
	for _, e := range numberListExamples {
		t.Run(e.name, func(t *testing.T) {
			values, err := readNumbers(t, e.options(), e.count)
			checkOutcome(t, fmt.Sprint(values), err, e.want)
		})
	}
}

func readNumbers(t *testing.T, opt input.Options, count int) (values []float64, err error) {
	records, err := table.OpenRecords(t.Context(), "-", opt)
	if err != nil {
		return nil, err
	}
	defer records.Close()
	err = Numbers(records, count, func(v float64) { values = append(values, v) })
	return values, err
}
