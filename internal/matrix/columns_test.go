package matrix

import (
	"fmt"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/table"
)

var (
	expanding = input.Options{Expand: true}
	withGaps  = input.Options{Expand: true, KeepMissing: true}
)

var columnExamples = []example{
	{name: "category", data: "a,c\n1,y\n2,x\n3,y\n", opt: expanding, want: "csv [1 0 1] [2 1 0] [3 0 1] cols=a|c=x|c=y"},
	{name: "category first", data: "c,a\nM,1\nF,2\nM,3\nF,4\n", opt: expanding, want: "csv [0 1 1] [1 0 2] [0 1 3] [1 0 4] cols=c=F|c=M|a"},
	{name: "without a header", data: "1.5,y\n2.5,x\n3.5,y\n", opt: expanding, want: "csv [1.5 0 1] [2.5 1 0] [3.5 0 1] cols=V1|V2=x|V2=y"},
	{name: "only categories", data: "c,d\nx,u\ny,u\nx,v\nx,v\n", opt: input.Options{Expand: true, Format: input.CSV}, want: "csv [1 0 1 0] [0 1 1 0] [1 0 0 1] [1 0 0 1] cols=c=x|c=y|d=u|d=v"},
	{name: "numbers by flag", data: "zip,a\n10,1\n9.0,2\n9,3\n", opt: input.Options{Expand: true, Categorical: []string{"zip"}}, want: "csv [0 1 1] [1 0 2] [1 0 3] cols=zip=9|zip=10|a"},
	{name: "ordinary levels", data: "a,c\n1,None\n2,Na\n3,\"NA\"\n4,x\n5,x\n6,x\n", opt: expanding, want: "csv [1 0 0 1 0] [2 0 1 0 0] [3 1 0 0 0] [4 0 0 0 1] [5 0 0 0 1] [6 0 0 0 1] cols=a|c=NA|c=Na|c=None|c=x"},
	{name: "accents", data: "a,c\n1,\u00e9\n2,e\u0301\n", opt: expanding, want: "csv [1 1] [2 1] cols=a|c=é"},
	{name: "quoted gap", data: "a,b\n1,2\n3,\"NA\"\n5,6\n", opt: withGaps, want: `!:3:…without its quotes`},
	{name: "stray word", data: "a,b\n1,2\n3,four\n5,6\n7,8\n", opt: expanding, want: `!:3:…"four"…IngestOptions.Categorical`},
	{name: "prices", data: "a,b\n1,$10\n2,$20\n3,$10\n", opt: expanding, want: `!:2:…"$10"`},

	{name: "names last", data: "a,who\n1,p\n1,q\n2,r\n3,s\n5,t\n", opt: expanding, want: "csv [1] [1] [2] [3] [5] rows=p|q|r|s|t cols=a"},
	{name: "counted rows", data: "a,Id\n5,1\n7,2\n4,3\n", opt: expanding, want: "csv [5] [7] [4] rows=1|2|3 cols=a"},
	{name: "counting under another name", data: "dose,a\n1,5\n2,7\n3,4\n", opt: expanding, want: "csv [1 5] [2 7] [3 4] cols=dose|a"},
	{name: "names twice", data: "id,a,who\nk,1,p\nl,1,q\nm,2,r\nn,3,s\no,5,t\n", opt: expanding, want: `!"who"…Input.Ignore…IngestOptions.Text`},

	{name: "a saved index", data: ",Unnamed: 0,a\n0,0,5\n1,1,7\n", opt: expanding, want: "csv [5] [7] rows=0|1 cols=a"},
	{name: "a rare category first", data: "c,a\nNA,1\nx,2\nNA,3\nNA,4\ny,5\n", opt: withGaps, want: "csv [0 0 1] [1 0 2] [0 0 3] [0 0 4] [0 1 5] cols=c=x|c=y|a"},
	{name: "mostly below a limit", data: "a,b\n1,<LOD\n2,0.31\n3,<LOD\n4,0.52\n5,<LOD\n", opt: expanding, want: `!:2:…"<LOD"…IngestOptions.Categorical`},
	{name: "given truths", data: "c,a\nTrue,1\n", opt: input.Options{Categories: []input.Category{{Column: "c", Levels: []string{"FALSE", "TRUE"}}}}, want: "csv [0 1 1] cols=c=FALSE|c=TRUE|a"},
	{name: "numbered probes", data: "!Series_title\tt\nID_REF\ta\tb\n71\t1.5\t2\n79\t3\t-4\n", want: unnamed + " rows=71|79 cols=a|b"},
	{name: "a gap among pairs", data: "1 1:nan 2:3\n", opt: withGaps, want: "libsvm [NaN 3] y=1"},
	{name: "gaps", data: "a,c\n1,x\n,NA\n?,x\n2,x\n3,x\n", opt: withGaps, want: "csv [1 1] [NaN 0] [NaN 1] [2 1] [3 1] cols=a|c=x"},
	{name: "a missing level", data: "a,c\n1,x\n2,NA\n3,x\n", opt: expanding, want: `!:3:…"NA"…expected a category`},
	{name: "given levels", data: "c,a\nz,1\nx,2\n", opt: input.Options{Categories: []input.Category{{Column: "c", Levels: []string{"x", "y"}}}}, want: "csv [0 0 1] [1 0 2] cols=c=x|c=y|a"},

	{name: "documents", data: "y,t,a\nu,\"Good,\ngood film\",3\nv,NA,4\nv,,5\n", opt: input.Options{Expand: true, Text: "t", Response: "y"}, want: "csv [3 2 1 0] [4 0 0 1] [5 0 0 0] cols=a|good|film|na y=u|v|v"},
	{name: "no comments", data: "# a,b\n1.5,2\n3,-4\n", opt: dialect(input.Dialect{Comments: "no"}), want: unnamed + " cols=# a|b"},
	{name: "series matrix", data: "!Series_title\t\"t\"\n!series_matrix_table_begin\n\"ID_REF\"\t\"a\"\t\"b\"\n\"p\"\t1.5\t2\n\"q\"\t3\t-4\n!series_matrix_table_end\n", want: unnamed + " rows=p|q cols=a|b"},
}

func TestColumnsGetTheirRoles(t *testing.T) { checkExamples(t, columnExamples) }

func TestALevelMayFirstComeLate(t *testing.T) {
	c, err := parse(t, "a,c\n"+strings.Repeat("1,x\n", 3*input.SampleRows)+"2,w\n", expanding)
	must(t, err)
	if got := strings.Join(c.colNames, "|"); got != "a|c=w|c=x" || c.values[[2]int{3 * input.SampleRows, 1}] != 1 {
		t.Errorf("got the columns %s", got)
	}
}

func TestAFirstColumnMayGoThroughAllItsLevelsFirst(t *testing.T) {
	const levels = input.SampleRows + 50
	text := "c,a\n"
	for i := range 4 * levels {
		text += fmt.Sprintf("level%d,1\n", i%levels)
	}
	c, err := parse(t, text, expanding)
	must(t, err)
	if c.Cols != levels+1 {
		t.Errorf("got %d columns", c.Cols)
	}
}

func TestTooManyLevelsEndTheReading(t *testing.T) {
	levels := func(count int) string {
		var text strings.Builder
		text.WriteString("a,c\n")
		for i := range 3 * count {
			fmt.Fprintf(&text, "1,level%d\n", i/3)
		}
		return text.String()
	}
	c, err := parse(t, levels(table.MostLevels), expanding)
	must(t, err)
	if c.Cols != table.MostLevels+1 {
		t.Errorf("got %d columns", c.Cols)
	}
	// The fault at the end is never reached.
	_, err = parse(t, levels(table.MostLevels+1)+"1,2,3\n", expanding)
	checkOutcome(t, "", err, `!"c"…more than 10000…Input.Ignore`)
}
