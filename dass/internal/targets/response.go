package targets

import (
	"cmp"
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/dict"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/table"
)

// ResponseBytes returns the memory for the rows of a stored response.
func ResponseBytes(rows int, l loss.Form) int64 {
	if l.Classifies() {
		return perLabel * int64(rows)
	}
	return 8 * int64(rows)
}

// Response returns the response that was stored with the features, as the loss reads it.
// With dry, it is only counted.
func Response(c dict.Catalog, l loss.Form, dry bool) (*Targets, error) {
	switch info := c.Info(); {
	case info.Source.MultiLabel:
		return multiLabelResponse(c)
	case l.Classifies():
		return labelResponse(c, l, dry)
	case dry:
		return &Targets{Count: 1, Memory: ResponseBytes(info.Rows, l)}, nil
	}
	return numberResponse(c, l)
}

// missingTest returns the test for a gap in a stored response. Only a .fam file may leave any.
// Elsewhere, a text such as NA was quoted.
func missingTest(c dict.Catalog) func(text string) bool {
	people := c.Info().Genotypes
	return func(text string) bool { return people && table.IsMissingPhenotype(input.Cell{Text: []byte(text)}) }
}

func numberResponse(c dict.Catalog, l loss.Form) (*Targets, error) {
	info, missing := c.Info(), missingTest(c)
	values := make([]float64, 0, info.Rows)
	err := c.Response(func(text string) error {
		v, err := loss.ParseNumber(len(values), text)
		if missing(text) {
			v = math.NaN()
		} else if err != nil {
			return &input.Error{Path: c.Path(), Err: err}
		}
		values = append(values, v)
		return nil
	})
	t := single(Target{Name: info.Source.Response, Values: values})
	t.Memory = ResponseBytes(info.Rows, l)
	return t, err
}

func labelResponse(c dict.Catalog, l loss.Form, dry bool) (*Targets, error) {
	info, missing, list := c.Info(), missingTest(c), newLabelList(dry)
	if !dry {
		list.labels = make([]string, 0, info.Rows)
	}
	err := c.Response(func(text string) error {
		if missing(text) {
			text = ""
		}
		return list.add(text)
	})
	if info.Genotypes {
		recodeCases(list.labels, l, [3]string{"0", "1", "2"}, "", missing)
	}
	return list.targets(info.Source.Response), err
}

// recodeCases makes 0 a gap, if values are the labels of two classes as PLINK has them, with
// a 2 among them: 1 is a control, 2 a case, and 0 is missing.
func recodeCases[T comparable](values []T, l loss.Form, codes [3]T, gap T, missing func(T) bool) {
	other := func(v T) bool { return !slices.Contains(codes[:], v) && !missing(v) }
	if !l.TwoClasses() || !slices.Contains(values, codes[2]) || slices.ContainsFunc(values, other) {
		return
	}
	for i, v := range values {
		if v == codes[0] {
			values[i] = gap
		}
	}
}

// multiLabelResponse returns a target for each label of a response that has several on a row.
// It is 1 in the rows that have the label, and otherwise 0.
func multiLabelResponse(c dict.Catalog) (*Targets, error) {
	var levels names.Levels
	err := c.Response(func(text string) error {
		for _, label := range splitLabels(text) {
			levels.Add([]byte(label))
		}
		return nil
	})
	labels := levels.Names
	slices.SortFunc(labels, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }) // they are whole numbers
	at := func(i int) (Target, error) {
		t := Target{Name: labels[i], Values: make([]float64, 0, c.Info().Rows)}
		err := c.Response(func(text string) error {
			t.Values = append(t.Values, 0)
			if slices.Contains(splitLabels(text), t.Name) {
				t.Values[len(t.Values)-1] = 1
			}
			return nil
		})
		return t, err
	}
	return &Targets{Count: len(labels), At: at, Name: func(i int) string { return labels[i] }, Memory: levels.Bytes, Classes: 2}, err
}

func splitLabels(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return c == ',' })
}

const (
	// stringHeader is the size of a string, apart from its text.
	stringHeader = 16
	// perLabel is a label's place in a list that grows by a quarter at a time.
	perLabel = stringHeader * 5 / 4
	// textPadding is what the allocator may add to a short text.
	textPadding = 8
)

// A labelList collects labels, sharing the storage of those that repeat.
type labelList struct {
	labels  []string
	classes names.Levels
	bytes   int64
	dry     bool // the labels are only counted
}

func newLabelList(dry bool) *labelList {
	return &labelList{classes: names.Levels{Most: loss.MaxClasses + 1}, dry: dry}
}

func (l *labelList) add(label string) error {
	l.bytes += stringHeader
	before := len(l.classes.Names)
	class := l.classes.Add([]byte(label))
	if class == names.None || class == before {
		l.bytes += int64(len(label) + textPadding)
	}
	if class != names.None {
		label = l.classes.Names[class]
	}
	if !l.dry {
		l.labels = append(l.labels, label)
	}
	return nil
}

func (l *labelList) targets(name string) *Targets {
	t := single(Target{Name: name, Labels: slices.Clip(l.labels)})
	t.Memory, t.Classes, t.Digest = l.bytes*5/4, l.classes.Count, digestOf(0, l.labels)
	return t
}

// digestOf adds texts to a hash.
func digestOf(digest uint64, texts []string) uint64 {
	for _, text := range texts {
		digest = reading.Mix(digest ^ uint64(crc32.ChecksumIEEE([]byte(text))))
	}
	return digest
}
