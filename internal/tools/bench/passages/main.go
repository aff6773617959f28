// Passages cuts the text files of tar archives into a UCI bag-of-words corpus
// with the shape of the NYTimes corpus: 102,660 words, 299,000 dictionary
// documents and 752 held-out ones, about 233 distinct words in each.
//
//	go run ./internal/tools/bench/passages OUTDIR ARCHIVE.tar.xz...
package main

import (
	"archive/tar"
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const (
	words     = 102_660
	documents = 299_000
	heldOut   = 752
	stopWords = 50 // the most frequent terms are dropped, as in the UCI corpora
)

type entry struct{ word, count int32 }

// A passage is labelled with the top-level folder of the file it ends in.
type passage struct {
	entries []entry
	label   string
}

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: passages OUTDIR ARCHIVE.tar.xz...")
	}
	c := corpus{words: map[string]int32{}, pairs: map[[2]int32]int32{}}
	for _, path := range os.Args[2:] {
		c.addArchive(path)
	}
	vocab, wordOf := vocabulary(c.terms, c.files)
	rng := rand.New(rand.NewPCG(1, 2))
	docs := c.cut(wordOf, rng)
	if len(docs) < documents+heldOut {
		log.Fatalf("only %d passages, need %d", len(docs), documents+heldOut)
	}
	rng.Shuffle(len(docs), func(i, j int) { docs[i], docs[j] = docs[j], docs[i] })
	dir := os.Args[1]
	writeUCI(filepath.Join(dir, "docword.txt"), docs[:documents])
	writeUCI(filepath.Join(dir, "targets.txt"), docs[documents:documents+heldOut])
	writeLabels(filepath.Join(dir, "labels.txt"), docs[:documents])
	writeLabels(filepath.Join(dir, "target-labels.txt"), docs[documents:documents+heldOut])
	write(filepath.Join(dir, "vocab.txt"), func(w *bufio.Writer) {
		for _, term := range vocab {
			_, _ = fmt.Fprintln(w, term)
		}
	})
}

// corpus holds each text file as a sequence of term numbers. A term is a
// lower-case word or a pair of adjacent words.
type corpus struct {
	terms   []string
	files   [][]int32
	folders []string
	words   map[string]int32
	pairs   map[[2]int32]int32
}

func (c *corpus) addArchive(path string) {
	xz := exec.Command("xz", "-dc", path)
	xz.Stderr = os.Stderr
	out, err := xz.StdoutPipe()
	must(err)
	must(xz.Start())
	archive := tar.NewReader(bufio.NewReaderSize(out, 1<<20))
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		must(err)
		text, err := io.ReadAll(archive)
		must(err)
		if bytes.IndexByte(text, 0) < 0 {
			c.addText(text)
			c.folders = append(c.folders, topFolder(header.Name))
		}
	}
	_, err = io.Copy(io.Discard, out)
	must(cmp.Or(err, xz.Wait()))
}

func (c *corpus) addText(text []byte) {
	var file []int32
	last := int32(-1)
	for word := range bytes.FieldsFuncSeq(bytes.ToLower(text), separates) {
		if len(word) < 2 || word[0] <= '9' {
			continue
		}
		w, ok := c.words[string(word)]
		if !ok {
			w = c.newTerm(string(word))
			c.words[c.terms[w]] = w
		}
		file = append(file, w)
		if last >= 0 {
			p, ok := c.pairs[[2]int32{last, w}]
			if !ok {
				p = c.newTerm(c.terms[last] + "_" + c.terms[w])
				c.pairs[[2]int32{last, w}] = p
			}
			file = append(file, p)
		}
		last = w
	}
	c.files = append(c.files, file)
}

func (c *corpus) newTerm(term string) int32 {
	c.terms = append(c.terms, term)
	return int32(len(c.terms) - 1)
}

func topFolder(name string) string {
	if parts := strings.SplitN(name, "/", 3); len(parts) == 3 {
		return parts[1]
	}
	return "top"
}

func separates(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }

// vocabulary keeps the terms found in the most files, in alphabetical order,
// and maps each term number to its one-based word number, or to 0.
func vocabulary(terms []string, files [][]int32) (vocab []string, wordOf []int32) {
	inFiles, seenIn := make([]int32, len(terms)), make([]int32, len(terms))
	for f, file := range files {
		for _, t := range file {
			if seenIn[t] != int32(f+1) {
				seenIn[t] = int32(f + 1)
				inFiles[t]++
			}
		}
	}
	order := make([]int32, len(terms))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(inFiles[b], inFiles[a]), cmp.Compare(a, b)) })
	order = order[stopWords : stopWords+words]
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(terms[a], terms[b]) })
	wordOf = make([]int32, len(terms))
	for w, t := range order {
		vocab = append(vocab, terms[t])
		wordOf[t] = int32(w + 1)
	}
	return vocab, wordOf
}

// cut splits the running text into disjoint passages of 50 to 416 distinct words.
func (c *corpus) cut(wordOf []int32, rng *rand.Rand) (docs []passage) {
	counts := make([]int32, words+1)
	var present []int32
	size := 50 + rng.IntN(367)
	for f, file := range c.files {
		for _, t := range file {
			w := wordOf[t]
			if w == 0 {
				continue
			}
			counts[w]++
			if counts[w] == 1 {
				present = append(present, w)
			}
			if len(present) < size {
				continue
			}
			slices.Sort(present)
			doc := make([]entry, len(present))
			for i, w := range present {
				doc[i], counts[w] = entry{w, counts[w]}, 0
			}
			docs, present, size = append(docs, passage{doc, c.folders[f]}), present[:0], 50+rng.IntN(367)
		}
	}
	return docs
}

func writeUCI(path string, docs []passage) {
	write(path, func(w *bufio.Writer) {
		nonzeros := 0
		for _, doc := range docs {
			nonzeros += len(doc.entries)
		}
		_, _ = fmt.Fprintf(w, "%d\n%d\n%d\n", len(docs), words, nonzeros)
		for d, doc := range docs {
			for _, e := range doc.entries {
				_, _ = fmt.Fprintln(w, d+1, e.word, e.count)
			}
		}
	})
}

func writeLabels(path string, docs []passage) {
	write(path, func(w *bufio.Writer) {
		for _, doc := range docs {
			_, _ = fmt.Fprintln(w, doc.label)
		}
	})
}

// write runs body on a new file. Body may ignore errors, since Flush repeats the first.
func write(path string, body func(*bufio.Writer)) {
	f, err := os.Create(path)
	must(err)
	w := bufio.NewWriterSize(f, 1<<20)
	body(w)
	must(cmp.Or(w.Flush(), f.Close()))
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
