package dataset

import (
	"hash/crc32"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/loss"
)

// A Target is one response: a number or a label for each of a store's rows. A missing one
// is NaN, or empty.
type Target struct {
	Name   string
	Values []float64
	Labels []string
	// Norm is what the values were divided by, or 0.
	Norm float64
	// Err is a fault of this target alone.
	Err error
}

// Targets are a sequence of targets, which need not be in memory.
type Targets struct {
	Count int
	// At returns a target in storage that later calls leave alone.
	At func(i int) (Target, error)
	// Name, if not nil, returns a target's name without reading it.
	Name func(i int) string
	// Notes say what was guessed, and Digest is a hash of the content.
	Notes  []string
	Digest uint64
	// Memory is held while they are read. Growth is what a larger budget would add.
	Memory, Growth int64
	// Close, if not nil, releases a scratch file.
	Close func() error
}

func single(t Target) *Targets {
	return &Targets{Count: 1, At: func(int) (Target, error) { return t, nil }, Name: func(int) string { return t.Name }}
}

// Features returns each of a store's features as a target.
func Features(store *colstore.Store) *Targets {
	info, read := store.Info(), featureReader(store)
	at := func(j int) (Target, error) {
		column, err := read(j)
		if err != nil {
			return Target{}, err
		}
		names, err := store.Names([]int{j})
		if err != nil {
			return Target{}, err
		}
		target := Target{Name: names[0], Values: make([]float64, info.Rows)}
		column.AddTo(target.Values, 1)
		return target, nil
	}
	return &Targets{Count: info.Features, At: at, Memory: featureReaderBytes(info)}
}

// featureReader returns a function that reads one of a store's features.
func featureReader(store *colstore.Store) func(j int) (colstore.Column, error) {
	reader := store.NewReader()
	return func(j int) (colstore.Column, error) {
		chunk, err := reader.Chunk(store.ChunkOf(j))
		if err != nil {
			return colstore.Column{}, err
		}
		return chunk.Column(j - chunk.First)
	}
}

// featureReaderBytes returns its memory: a chunk, packed and decoded, and one feature's entries.
func featureReaderBytes(info colstore.Info) int64 {
	return 4*int64(info.LargestChunk) + perSorted*int64(info.Longest)
}

// ResponseBytes returns the memory for the rows of a stored response.
func ResponseBytes(rows int, l loss.Form) int64 {
	if l.Classifies() {
		return perLabel * int64(rows)
	}
	return 8 * int64(rows)
}

// Response returns the response that was stored with the features, as the loss
// reads it.
func Response(store *colstore.Store, l loss.Form) (*Targets, error) {
	info := store.Info()
	if info.Source.MultiLabel {
		return labelTargets(store)
	}
	// Only a .fam file may leave gaps in it. Elsewhere, a text such as NA was quoted.
	missing := func(text string) bool { return info.Genotypes && isMissing(input.Cell{Text: []byte(text)}, true) }
	if l.Classifies() {
		labels := labelList{labels: make([]string, 0, info.Rows)}
		err := store.Response(func(text string) error {
			if missing(text) {
				text = ""
			}
			return labels.add(text)
		})
		if info.Genotypes && hasCaseCodes(labels.labels, l, [3]string{"0", "1", "2"}, missing) {
			replace(labels.labels, "0", "")
		}
		return labels.targets(info.Source.Response), err
	}
	values := make([]float64, 0, info.Rows)
	err := store.Response(func(text string) error {
		v, err := loss.ParseNumber(len(values), text)
		if missing(text) {
			v = math.NaN()
		} else if err != nil {
			return &input.Error{Path: store.Path(), Err: err}
		}
		values = append(values, v)
		return nil
	})
	t := single(Target{Name: info.Source.Response, Values: values})
	t.Memory = ResponseBytes(info.Rows, l)
	return t, err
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
	labels []string
	known  map[string]string
	bytes  int64
}

func (l *labelList) add(label string) error {
	l.labels = append(l.labels, l.share(label))
	l.bytes += stringHeader
	return nil
}

// share returns an earlier copy of the label, if there is one.
func (l *labelList) share(label string) string {
	if shared, ok := l.known[label]; ok {
		return shared
	}
	l.bytes += int64(len(label) + textPadding)
	if l.known == nil {
		l.known = map[string]string{}
	}
	if len(l.known) <= loss.MaxClasses {
		l.known[label] = label
	}
	return label
}

func (l *labelList) targets(name string) *Targets {
	t := single(Target{Name: name, Labels: slices.Clip(l.labels)})
	t.Memory = l.bytes * 5 / 4
	for _, label := range l.labels {
		t.Digest = mix(t.Digest ^ uint64(crc32.ChecksumIEEE([]byte(label))))
	}
	return t
}
