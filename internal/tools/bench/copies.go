package main

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
	"sort"
	"strconv"
)

// An entry is a word, numbered from 0, and its count in a document.
type entry struct{ word, count int32 }

// A corpus is a bag of words in memory. Document d ends at entries[ends[d]].
type corpus struct {
	words   int
	entries []entry
	ends    []int
}

// readCorpus reads a UCI file as the passages command writes it: in order, with
// single spaces and no empty document.
func readCorpus(path string) (*corpus, error) {
	c := &corpus{}
	return c, eachFile(path, func(f *os.File) error {
		r := bufio.NewReaderSize(f, mib)
		var documents, nonzeros int
		if _, err := fmt.Fscanf(r, "%d\n%d\n%d\n", &documents, &c.words, &nonzeros); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		c.entries, c.ends = make([]entry, nonzeros), make([]int, documents)
		for i := range c.entries {
			line, err := r.ReadSlice('\n')
			if err != nil {
				return fmt.Errorf("%s, line %d: %w", path, i+4, err)
			}
			var fields [3]int32
			k := 0
			for _, char := range line[:len(line)-1] {
				if char == ' ' {
					k++
				} else {
					fields[k] = 10*fields[k] + int32(char-'0')
				}
			}
			c.entries[i], c.ends[fields[0]-1] = entry{fields[1] - 1, fields[2]}, i+1
		}
		return nil
	})
}

// A numeral is a number below 10⁷ and its separator, ready to be stored in one move.
type numeral struct {
	text   uint64
	length int
}

func newNumeral(n int, separator byte) numeral {
	var buf [8]byte
	length := len(append(strconv.AppendInt(buf[:0], int64(n), 10), separator))
	return numeral{binary.LittleEndian.Uint64(buf[:]), length}
}

func (n numeral) appendTo(text []byte) []byte {
	return binary.LittleEndian.AppendUint64(text, n.text)[:len(text)+n.length]
}

// writeCopies writes a UCI file with a copy of the corpus for each shift, in which
// word w becomes w + shift, modulo the number of words. Rotations are permutations
// that need no sorting, which leaves the cores to the process that is being timed.
func (c *corpus) writeCopies(w io.Writer, shifts []int) error {
	largest := slices.MaxFunc(c.entries, func(a, b entry) int { return int(a.count - b.count) }).count
	words, counts := make([]numeral, c.words), make([]numeral, largest+1)
	for count := range counts {
		counts[count] = newNumeral(count, '\n')
	}
	text := fmt.Appendf(nil, "%d\n%d\n%d\n", len(shifts)*len(c.ends), c.words, len(shifts)*len(c.entries))
	for k, shift := range shifts {
		for word := range words {
			words[word] = newNumeral((word+shift)%c.words+1, ' ')
		}
		start := 0
		for d, end := range c.ends {
			number, entries := newNumeral(k*len(c.ends)+d+1, ' '), c.entries[start:end]
			wrap := sort.Search(len(entries), func(i int) bool { return int(entries[i].word)+shift >= c.words })
			for _, part := range [][]entry{entries[wrap:], entries[:wrap]} {
				for _, e := range part {
					text = counts[e.count].appendTo(words[e.word].appendTo(number.appendTo(text)))
				}
			}
			start = end
			if len(text) >= 64<<10 {
				if _, err := w.Write(text); err != nil {
					return err
				}
				text = text[:0]
			}
		}
	}
	_, err := w.Write(text)
	return err
}
