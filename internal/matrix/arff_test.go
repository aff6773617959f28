package matrix

import (
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

const weka = "% a remark\n@RELATION r\n\n@attribute 'a b' REAL\n@Attribute c {no, 'y,es'}\n@attribute n integer\n@data\n"

const wekaRows = "arff [1.5 0 1 2] [0 1 0 -4] cols=a b|c=no|c=y,es|n"

var arffExamples = []example{
	{name: "dense", data: weka + "1.5,'y,es',2\n% aside\n0, no, -4 % why\n", opt: expanding, want: wekaRows},
	{name: "sparse", data: weka + "{0 1.5, 1 \"y,es\", 2 2}\n{2 -4}\n", opt: expanding, want: wekaRows},
	{name: "weights", data: weka + "1.5,'y,es',2,{3}\n{2 -4},{1}\n", opt: expanding, want: wekaRows},
	{name: "response", data: weka + "1.5,'y,es',2\n{2 -4}\n", opt: input.Options{Response: "c"}, want: "arff [1.5 2] [0 -4] cols=a b|n y=y,es|no"},
	{name: "gaps", data: weka + "?,?,2\n1,no,3\n", opt: withGaps, want: "arff [NaN 0 2] [1 1 3] cols=a b|c=no|n"},
	{name: "numbered levels", data: "@relation r\n@attribute c {1,2}\n@data\n2\n1\n", opt: expanding, want: "arff [0 1] [1 0] cols=c=1|c=2"},
	{name: "documents", data: "@relation r\n@attribute t string\n@attribute y {u,v}\n@data\n'it\\'s\\ngood',v\n", opt: input.Options{Expand: true, Text: "t", Response: "y"}, want: "arff [1 1] cols=it|good y=v"},

	{name: "missing", data: weka + "?,no,2\n", opt: expanding, want: `!:8:…"a b"…"?"`},
	{name: "short row", data: weka + "1,no\n", opt: expanding, want: "!:8:…2 values…3 attributes"},
	{name: "long row", data: weka + "1,no,2,3\n", opt: expanding, want: `!:8:…"3"`},
	{name: "indices descend", data: weka + "{2 1, 0 1}\n", opt: expanding, want: "!:8:…ascend"},
	{name: "index too high", data: weka + "{3 1}\n", opt: expanding, want: `!:8:…"3"`},
	{name: "open brace", data: weka + "{0 1", opt: expanding, want: "!:8:…never closed"},
	{name: "no rows", data: weka, want: "!no rows"},
	{name: "no data", data: "@relation r\n@attribute a real\n", want: "!@data"},
	{name: "relational", data: "@relation r\n@attribute a relational\n@data\n", want: `!:2:…"relational"`},
}

func TestARFF(t *testing.T) { checkExamples(t, arffExamples) }
