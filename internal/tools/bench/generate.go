package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
)

// writeFile runs body on a new file. Body may ignore errors, since Flush repeats the first.
func writeFile(path string, body func(*bufio.Writer)) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(f, mib)
	body(w)
	return errors.Join(w.Flush(), f.Close())
}

// A shape is the size of a generated sparse dictionary.
type shape struct{ rows, features, each int }

func (s shape) String() string {
	return fmt.Sprintf("n = %s, p = %s, %s nonzeros", commas(s.rows), commas(s.features), commas(s.features*s.each))
}

// feature returns the j-th feature, always the same, with ascending words. Low
// words are far more common than high ones, as in text.
func (s shape) feature(j int) []entry {
	rng := rand.New(rand.NewPCG(uint64(j), 1))
	entries, word := make([]entry, s.each), int32(-1)
	for i := range entries {
		u := (float64(i) + rng.Float64()) / float64(s.each)
		word = max(word+1, int32(u*u*float64(s.rows)))
		entries[i] = entry{word, 1 + int32(rng.ExpFloat64())}
	}
	return entries
}

// generated writes a dictionary and its targets as bags of words. A target is the
// sum of some features, and of a fifth as many from outside the dictionary as noise.
func (b *bench) generated(s shape, targets, parts int) (job, error) {
	j := lasso(unitRows(b.scratchFile("docword.txt")), b.scratchFile("targets.txt"))
	rng := rand.New(rand.NewPCG(2, 3))
	sums, total := make([][]entry, targets), 0
	for t := range sums {
		counts := map[int32]int32{}
		for part := range parts + parts/5 {
			for _, e := range s.feature(rng.IntN(s.features) + part/parts*s.features) {
				counts[e.word] += e.count
			}
		}
		for _, word := range slices.Sorted(maps.Keys(counts)) {
			sums[t] = append(sums[t], entry{word, counts[word]})
		}
		total += len(counts)
	}
	return j, errors.Join(
		writeUCI(j.Source.Path, s.features, s.rows, s.features*s.each, s.feature),
		writeUCI(j.Targets, targets, s.rows, total, func(t int) []entry { return sums[t] }),
	)
}

func writeUCI(path string, documents, words, nonzeros int, document func(int) []entry) error {
	return writeFile(path, func(w *bufio.Writer) {
		_, _ = fmt.Fprintf(w, "%d\n%d\n%d\n", documents, words, nonzeros)
		for d := range documents {
			text := w.AvailableBuffer()
			for _, e := range document(d) {
				text = append(strconv.AppendInt(text, int64(d+1), 10), ' ')
				text = append(strconv.AppendInt(text, int64(e.word+1), 10), ' ')
				text = append(strconv.AppendInt(text, int64(e.count), 10), '\n')
			}
			_, _ = w.Write(text)
		}
	})
}

// writeDense writes a job's files: Gaussian features, and targets that each mix
// twenty of them with some noise.
func writeDense(j job, rows, features int) error {
	add := func(values []float32, feature int, weight float64) {
		rng := rand.New(rand.NewPCG(uint64(feature), 4))
		for i := range values {
			values[i] += float32(weight * rng.NormFloat64())
		}
	}
	rng := rand.New(rand.NewPCG(5, 6))
	return errors.Join(
		writeNPY(j.Source.Path, features, rows, func(feature int, values []float32) { add(values, feature, 1) }),
		writeNPY(j.Targets, len(j.Select), rows, func(t int, values []float32) {
			add(values, features+t, 0.5)
			for range 20 {
				add(values, rng.IntN(features), rng.NormFloat64())
			}
		}),
	)
}

// writeNPY writes count float32 rows, each of which fill is given as zeros.
func writeNPY(path string, count, length int, fill func(int, []float32)) error {
	return writeFile(path, func(w *bufio.Writer) {
		header := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d), }", count, length)
		_, _ = fmt.Fprintf(w, "\x93NUMPY\x01\x00\x76\x00%-117s\n", header) // 0x76 bytes pad the header to 128
		values := make([]float32, length)
		for i := range count {
			clear(values)
			fill(i, values)
			data := w.AvailableBuffer()
			for _, v := range values {
				data = binary.LittleEndian.AppendUint32(data, math.Float32bits(v))
			}
			_, _ = w.Write(data)
		}
	})
}
