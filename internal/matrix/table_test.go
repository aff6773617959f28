package matrix

import (
	"slices"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

const (
	unnamed = "csv [1.5 2] [3 -4]"
	named   = unnamed + " cols=a|b"
)

var tableExamples = []example{
	{name: "commas", data: "a,b\n1.5,2\n3,-4\n", want: named},
	{name: "no header", data: "1.5,2\n3,-4", want: unnamed},
	{name: "tabs and padding", data: "a \t b\n 1.5\t2 \n\u00a03\t−4\n", want: named},
	{name: "aligned with spaces", data: "  a   b\n1.5   2\n  3  -4\n", want: named},
	{name: "spaces and tabs", data: "1.5 2\t7\n3 -4\t8\n", want: "csv [1.5 2 7] [3 -4 8]"},
	{name: "bars", data: "a | b\n1.5 | 2\n3 | -4\n", want: named},
	{name: "semicolons and decimal commas", data: "a;b\n1,5;2\n3;-4\n", want: named},
	{name: "spaces and decimal commas", data: "1,5 2,0\n3,0 -4,0\n", want: unnamed},
	{name: "quoted decimal commas", data: "\"a\",\"b\"\n\"1,5\",\"2\"\n\"3\",\"-4\"\n", want: named},
	{name: "Excel's hint", data: "sep=:\na:b\n1.5:2\n3:-4\n", want: named},
	{name: "title", data: "My data,\nRows,\n\na,b\n1.5,2\n3,-4\n", want: named},
	{name: "title with spaces", data: "Results of run 7\na b\n1.5 2\n3 -4\n", want: named},
	{name: "metadata", data: "Rows,2\na,b,c\n1,2,4\n4,5,7\n", want: "csv [1 2 4] [4 5 7] cols=a|b|c"},
	{name: "blank rows and columns", data: "a,b,\n\n1.5,2,\n , ,\n3,-4,\n,,\n", want: named},
	{name: "numpy.savetxt", data: "# a b\n1.5e+00 2.0e+00\n# aside\n3.0e+00 -4.0e+00\n", want: named},
	{name: "R's write.csv", data: "\"\",\"a\",\"b\"\n\"7\",1.5,2\n\"2\",3,-4\n", want: unnamed + " rows=7|2 cols=a|b"},
	{name: "R's write.table", data: "\"a\" \"b\"\n\"r 1\" 1.5 2\n\"r 2\" 3 -4\n", want: unnamed + " rows=r 1|r 2 cols=a|b"},
	{name: "pandas", data: ",0,1\n0,1.5,2\n1,3,-4\n", want: unnamed + " rows=0|1 cols=0|1"},
	{name: "pandas without index", data: "0,1\n" + strings.Repeat("0.5,2.0\n", 5), want: "csv" + strings.Repeat(" [0.5 2]", 5) + " cols=0|1"},
	{name: "small numbers", data: "0,1,2\n.5,.5,.5\n", want: "csv [0 1 2] [0.5 0.5 0.5]"},
	{name: "short header by flag", data: " 0 1\n0 1.5 2\n1 3 -4\n", opt: dialect(input.Dialect{Header: "yes"}), want: unnamed + " rows=0|1 cols=0|1"},
	{name: "years", data: "land,2020,2021\nx,1.5,2\ny,3,-4\n", want: unnamed + " rows=x|y cols=2020|2021"},
	{name: "hard names", data: "id,\"a,\"\"1\"\"\",\"b\nc\"\n#1,1.5,2\n5\" nail,3,-4\n", want: unnamed + " rows=#1|5\" nail cols=a,\"1\"|b\nc"},
	{name: "booleans", data: "a,b\nTrue,2\nFALSE,3\n", want: "csv [1 2] [0 3] cols=a|b"},
	{name: "one column", data: "3\n4\n1\n2\n", want: "csv [3] [4] [1] [2]"},
	{name: "three numbers", data: "3\n4\n0\n", want: "csv [3] [4] [0]"},
	{name: "one named column", data: "Trial 1\n3\n4\n", want: "csv [3] [4] cols=Trial 1"},
	{name: "one row", data: "3 4 1", opt: input.Options{Prefer: input.Text}, want: "csv [3 4 1]"},
	{name: "one number", data: "7", want: "csv [7]"},
	{name: "two columns or one", data: "1,5\n2,5\n", want: "csv [1 5] [2 5]"},
	{name: "one column by flag", data: "y\n1,5\n2\n", opt: dialect(input.Dialect{Decimal: ","}), want: "csv [1.5] [2] cols=y"},
	{name: "thousands by flag", data: "1.234,5;1 000\n", opt: dialect(input.Dialect{Decimal: ","}), want: "csv [1234.5 1000]"},
	{name: "header by flag", data: "7,9\n1.5,2\n3,-4\n", opt: dialect(input.Dialect{Header: "yes"}), want: unnamed + " cols=7|9"},
	{name: "row names by flag", data: "7,1.5,2\n9,3,-4\n", opt: dialect(input.Dialect{RowLabels: "yes"}), want: unnamed + " rows=7|9"},
	{name: "short header and no row names", data: "b\n0 2\n", opt: dialect(input.Dialect{RowLabels: "no"}), want: "csv [0 2] cols=|b"},
	{name: "no row names by flag", data: ",b\n1.5,2\n3,-4\n", opt: dialect(input.Dialect{RowLabels: "no"}), want: unnamed + " cols=|b"},

	{name: "response", data: "y;a;note;b\n0,5;1,5;x y;2\n1;3;;-4\n", opt: input.Options{Response: "Y", Ignore: []string{"3"}}, want: named + " y=0.5|1"},
	{name: "classes", data: "y,a,b\ncat,1.5,2\n\"NA\",3,-4\n", opt: input.Options{Response: "1"}, want: named + " y=cat|NA"},
	{name: "optional response", data: "a,b\n1.5,2\n3,-4\n", opt: input.Options{Response: "y", Ignore: []string{"z"}, ResponseOptional: true}, want: named},
	{name: "unknown response", data: "a,b\n1,2\n", opt: input.Options{Response: "y"}, want: `!:1:…"y"…"a", "b"`},
	{name: "response twice", data: "y,y,b\n1,2,4\n", opt: input.Options{Response: "y"}, want: "!columns 1 and 2"},
	{name: "missing response", data: "y,b\n1,2\nNA,3\n", opt: input.Options{Response: "y"}, want: `!:3:…"NA"`},
	{name: "only a response", data: "y\n1\n", opt: input.Options{Response: "y"}, want: "!no column"},

	{name: "short row", data: "a,b,c\n1,2,3\n4,5\n7,8,9\n", want: "!:3:…2 cells…expected 3"},
	{name: "long row", data: "1,2\n3,4\n5,6,7,8\n9,9\n", want: "!:3:…4 cells…expected 2"},
	{name: "short first row", data: "1,2\n3,4,6\n5,6,8\n", want: "!:1:…2 cells"},
	{name: "short first named row", data: "x,2\ny,4,6\nz,6,8\n", want: "!:1:…2 cells"},
	{name: "short header", data: "a,b\n9,2,3\n4,5,6\n", want: "!:2:…3 cells…line 1"},
	{name: "empty cell", data: "a\tb\tc\n1\t\t3\n4\t5\t6\n", want: `!:2:…column 2 ("b")…empty`},
	{name: "empty first cell", data: ",2,3\n4,5,7\n7,8,1\n", want: "!:1:…empty"},
	{name: "empty cell of one column", data: "y\n\"\"\n1\n2\n", want: "!:2:…empty"},
	{name: "NaN first", data: "NaN\n1\n2\n", want: `!:1:…"NaN"`},
	{name: "spreadsheet error", data: "a,b\n1,2\n#N/A,3\n", want: `!:3:…"#N/A"`},
	{name: "text", data: "a\tb\n1\tabout 2\n3\t4\n", want: `!:2:…"about 2"…Input.Ignore`},
	{name: "text in the first row", data: "oops,2,3\n4,5,7\n7,8,1\n", want: "!:1:…Input.Header=yes"},
	{name: "units", data: "a,b\nkg,cm\n1,2\n3,5\n", want: `!:2:…"kg"`},
	{name: "Go's own spellings", data: "1,2\n0x10,1_0\n3,4\n", want: `!:2:…"0x10"`},
	{name: "thousands", data: "a\tb\n1,234\t2\n", want: `!:2:…"1,234"…Input.Decimal`},
	{name: "mixed marks", data: "1.5;2.5\n3,5;4\n", want: `!:2:…"3,5"`},
	{name: "ragged or decimal commas", data: "1,5\n2\n3,5\n", want: "!:1:…Input.Decimal=,…Input.Delimiter=,"},
	{name: "open quote", data: "a,b\n1,2\n\"3,4\n5,6\n", want: "!:3:…never closed"},
	{name: "only a header", data: "a,b,c\n", want: "!:1:…rows of numbers"},
	{name: "prices", data: "a,b\n$10,$20\n$30,$40\n", want: "!:2:…plain numbers"},
}

func TestTables(t *testing.T) { checkExamples(t, tableExamples) }

func TestTableSaysWhatItGuessed(t *testing.T) {
	c, err := parse(t, "Title\n\n;a;Y\nr;1,5;2\nTotal;1,5;2\n", input.Options{Response: "y"})
	must(t, err)
	for _, want := range []string{"skipped 1 line", `at ";"`, "line 3 for the column names", "decimal marks", "row names", "total"} {
		if !slices.ContainsFunc(c.Notes, func(note string) bool { return strings.Contains(note, want) }) {
			t.Errorf("no note has %q: %q", want, c.Notes)
		}
	}
	if c.ResponseName != "Y" {
		t.Errorf("the response is named %q", c.ResponseName)
	}
}
