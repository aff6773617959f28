package colstore

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/dass-lasso/dass/internal/option"
)

// A store is written in the oldest format version that can hold it.
const (
	// Version is that of a store of numbers from a Plain source.
	Version = 1
	// NewestVersion is that of any other, and the newest that this package reads.
	NewestVersion = 2
)

const (
	manifestName = "manifest.json"
	formatName   = "dass-store"
	maxManifest  = 64 << 20      // bounds what is read of a file that is no manifest
	maxDimension = math.MaxInt32 // rows and features are numbered in 32 bits
	trailer      = ",\n \"crc32c\": \"%08x\"\n}\n"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Weighting maps the counts of a file to the values of the dictionary.
type Weighting string

// The weightings.
const (
	Unweighted Weighting = "none"
	Binary     Weighting = "binary" // 1 for any count
	Log        Weighting = "log"    // ln(1 + count)
	TFIDF      Weighting = "tfidf"  // count × idf
)

// Apply returns the weighted count, apart from TFIDF's factor.
func (w Weighting) Apply(count float64) float64 {
	switch {
	case w == Binary && count != 0:
		return 1
	case w == Log:
		return math.Log1p(count)
	}
	return count
}

// A Source records how the store's input was laid out, so that later files can
// be lined up with it.
//
// Deprecated: It serves only dass's own packages. Leave it zero; dass.Ingest fills it
// in.
type Source struct {
	Format string `json:"format"`
	// FeaturesAreRows reports that the file's rows became the features.
	FeaturesAreRows bool     `json:"features_are_rows"`
	IndexBase       int      `json:"index_base"`
	Response        string   `json:"response,omitempty"`
	Ignore          []string `json:"ignore,omitempty"`
	// MultiLabel reports that a row's response lists any number of labels, with commas.
	MultiLabel bool `json:"multi_label,omitempty"`
	// Missing is "mean" if missing values were filled in.
	Missing    string     `json:"missing,omitempty"`
	Categories []Category `json:"categories,omitempty"`
	// Text is the column of documents, whose Words are the features from WordsFrom on.
	Text      string `json:"text,omitempty"`
	WordsFrom int    `json:"words_from,omitempty"`
	Words     int    `json:"words,omitempty"`
}

// A Category is a table's column that has a feature for each level, from First on.
type Category struct {
	Column string   `json:"column"`
	First  int      `json:"first"`
	Levels []string `json:"levels"`
}

// Plain reports whether the input's columns or rows simply became the features. Format
// version 1 describes no other.
func (s Source) Plain() bool {
	return !s.MultiLabel && s.Missing == "" && s.Categories == nil && s.Text == ""
}

// Bytes returns the memory of the categories.
func (s Source) Bytes() (bytes int64) {
	const perLevel = 16 + 8 // a string, and the allocator's rounding
	for _, c := range s.Categories {
		for _, level := range c.Levels {
			bytes += int64(len(level) + perLevel)
		}
	}
	return bytes
}

// A Layout says what a store's features are.
type Layout struct {
	Rows       int       `json:"rows"`
	Normalized bool      `json:"normalized"`
	Weighting  Weighting `json:"weighting"`
	Source     Source    `json:"source"`
}

type manifest struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Layout
	RowNames *table     `json:"row_names,omitempty"`
	Families *table     `json:"families,omitempty"`
	Response *table     `json:"response,omitempty"`
	RowScale *table     `json:"row_scale,omitempty"`
	Parts    []part     `json:"parts"`
	Files    []fileInfo `json:"files"`
}

// A part holds the features of one ingest or append.
type part struct {
	Features     int         `json:"features"`
	Nonzeros     int64       `json:"nonzeros"`
	Dense        bool        `json:"dense"`
	Genotypes    bool        `json:"genotypes,omitempty"`
	Longest      int         `json:"longest_feature"`
	LargestChunk int         `json:"largest_chunk"` // in bytes, decoded
	Decoded      int64       `json:"decoded_bytes"`
	ChunkFiles   []chunkFile `json:"chunk_files"`
	Chunks       table       `json:"chunks"`
	Norms        table       `json:"norms"`
	Names        *table      `json:"names,omitempty"`
	Alleles      *table      `json:"alleles,omitempty"`
	Means        *table      `json:"means,omitempty"`
	Index        *indexInfo  `json:"row_index,omitempty"`
}

type chunkFile struct {
	File   string `json:"file"`
	Gaps   kind   `json:"gaps,omitempty"`
	Values kind   `json:"values"`
}

type table struct {
	File  string `json:"file"`
	Pages []page `json:"pages"`
}

type page struct {
	Rows int `json:"rows"`
	span
}

// A span is a checksummed stretch of a file.
type span struct {
	Offset int64  `json:"offset"`
	Size   int64  `json:"size"`
	CRC    uint32 `json:"crc32c"`
}

type indexInfo struct {
	File     string        `json:"file"`
	Rows     int           `json:"rows"`
	Segments []segmentInfo `json:"segments"`
}

type segmentInfo struct {
	Features  int   `json:"features"`
	Start     int64 `json:"start"`
	Directory span  `json:"directory"`
}

type fileInfo struct {
	Name string `json:"name"`
	Size int64  `json:"size"`
	CRC  uint32 `json:"crc32c"`
}

func (t *table) rows() (n int) {
	for _, p := range t.Pages {
		n += p.Rows
	}
	return n
}

// encode returns the manifest as JSON whose last member is the checksum of
// every byte before it.
func (m *manifest) encode() ([]byte, error) {
	text, err := json.MarshalIndent(m, "", " ")
	return seal(bytes.TrimSuffix(text, []byte("\n}"))), err
}

func seal(body []byte) []byte { return fmt.Appendf(body, trailer, crc32.Checksum(body, castagnoli)) }

// sealedChecksum returns the checksum of what precedes a manifest's trailer.
func sealedChecksum(text []byte) uint32 {
	body := text[:max(0, len(text)-len(fmt.Sprintf(trailer, 0)))]
	return crc32.Checksum(body, castagnoli)
}

func readManifest(dir string) (*manifest, uint32, error) {
	path := filepath.Join(dir, manifestName)
	f, err := os.Open(path)
	if err != nil {
		if info, statErr := os.Stat(dir); statErr != nil {
			return nil, 0, fmt.Errorf("no store at %s (ingest makes one): %w", dir, errors.Unwrap(statErr))
		} else if !info.IsDir() {
			return nil, 0, fmt.Errorf("%s is a file, and a store is a folder; ingest makes one", dir)
		}
		return nil, 0, fmt.Errorf("%s is not a store, or has lost its manifest: %w", dir, err)
	}
	text, err := io.ReadAll(io.LimitReader(f, maxManifest))
	if err = errors.Join(err, f.Close()); err != nil {
		return nil, 0, err
	}
	var m manifest
	// A later version may have changed any other member, so check these first.
	err = json.Unmarshal(text, &m)
	if m.Format == formatName && m.Version > NewestVersion {
		return nil, 0, fmt.Errorf("%s: the store has format version %d, and this dass reads up to version %d; upgrade dass", path, m.Version, NewestVersion)
	}
	if err != nil || m.Format != formatName {
		return nil, 0, damaged(path, "it is not a store's manifest")
	}
	crc := sealedChecksum(text)
	if !bytes.HasSuffix(text, fmt.Appendf(nil, trailer, crc)) {
		return nil, 0, damaged(path, "its checksum does not match")
	}
	if !m.consistent() {
		return nil, 0, damaged(path, "its figures contradict each other")
	}
	return &m, crc, nil
}

// A manifest is held to these limits.
const (
	maxChunk        = 1 << 20 // decoded bytes, at which a chunk ends
	maxChunkFiles   = 255     // well above the pairs of kinds, each of which has one file
	maxPage         = 1 << 20 // well above a page that ends in the longest name
	segmentFeatures = 1 << 19 // keeps a segment's float32 sums within 2 MiB
)

// maxChunkBytes bounds a chunk: its last feature, of the widest gaps and values,
// and those before it, which that feature may have widened too.
func maxChunkBytes(longest int) int {
	const widestEntry = 4 + 8
	return widestEntry*longest + 4*maxChunk
}

// consistent checks every figure that later sizes an allocation or indexes a slice.
func (m *manifest) consistent() bool {
	ok, sizes := m.Version >= 1 && m.Rows > 0 && m.Rows <= maxDimension && len(m.Parts) > 0, map[string]int64{}
	for _, f := range m.Files {
		_, repeated := sizes[f.Name]
		ok = ok && generation(f.Name) > 0 && !repeated
		sizes[f.Name] = f.Size
	}
	inside := func(file string, s span) bool {
		return s.Offset >= 0 && s.Size > 0 && s.Size <= sizes[file] && s.Offset <= sizes[file]-s.Size
	}
	holds := func(t *table, rows int) bool {
		if t == nil {
			return true
		}
		for _, p := range t.Pages {
			ok = ok && inside(t.File, p.span) && p.Rows > 0 && int64(p.Rows) <= p.Size && p.Size <= maxPage
		}
		return rows > 0 && t.rows() == rows
	}
	features := 0
	fine := holds(m.RowNames, m.Rows) && holds(m.Response, m.Rows) && holds(m.RowScale, m.Rows) && holds(m.Families, m.Rows)
	for i := range m.Parts {
		p := &m.Parts[i]
		features += p.Features
		fine = fine && holds(&p.Norms, p.Features) && holds(p.Names, p.Features) && holds(&p.Chunks, p.Chunks.rows()) &&
			features <= maxDimension && p.Longest >= 0 && p.Longest <= m.Rows && (!p.Dense || p.Longest == m.Rows) &&
			p.LargestChunk > 0 && p.LargestChunk <= maxChunkBytes(p.Longest) && len(p.ChunkFiles) <= maxChunkFiles
		fine = fine && holds(p.Alleles, p.Features) && holds(p.Means, p.Features) && m.genotypesAgree(p)
		for _, f := range p.ChunkFiles {
			known := f.Values.isValue() || ownEncodings[f.Values] != nil
			fine = fine && sizes[f.File] > 0 && known && (p.Dense && f.Gaps == "" || !p.Dense && f.Gaps.isGap())
		}
		if x := p.Index; x != nil {
			indexed := 0
			for _, s := range x.Segments {
				indexed += s.Features
				fine = fine && s.Features > 0 && s.Features <= segmentFeatures && inside(x.File, s.Directory) &&
					s.Directory.Size == 4*int64(x.Rows+1) && s.Start >= 0 && s.Start <= s.Directory.Offset
			}
			fine = fine && indexed == p.Features && x.Rows > 0 && x.Rows <= m.Rows
		}
	}
	for _, c := range m.Source.Categories {
		fine = fine && c.First >= 0 && c.First <= features-len(c.Levels)
	}
	return ok && fine
}

func (m *manifest) genotypes() bool { return m.Parts[0].Genotypes }

// plain reports that the dictionary's values are the stored ones.
func (m *manifest) plain() bool {
	return !m.Normalized && m.Weighting == Unweighted && m.RowScale == nil
}

// genotypesAgree reports whether a part, its files and its store all hold genotypes, or none does.
func (m *manifest) genotypesAgree(p *part) bool {
	differs := func(f chunkFile) bool { return (f.Values == calls) != p.Genotypes }
	return p.Genotypes == m.genotypes() && (!p.Genotypes || p.Dense && m.plain()) && !slices.ContainsFunc(p.ChunkFiles, differs)
}

func (m *manifest) names() (names []string) {
	for _, f := range m.Files {
		names = append(names, f.Name)
	}
	return names
}

func (m *manifest) indexed() bool {
	return !slices.ContainsFunc(m.Parts, func(p part) bool { return p.Index == nil })
}

// rowTables returns those with an entry for each row. Any may be nil.
func (m *manifest) rowTables() []*table {
	return []*table{m.RowNames, m.Families, m.Response, m.RowScale}
}

// ErrDamaged is wrapped by every error that reports a store's file as corrupt.
var ErrDamaged = errors.New("damaged")

func damaged(path, format string, args ...any) error {
	return option.Errorf("%s is %w: %s; restore the store from a copy, or ingest it again with WriterOptions.Mode=Replace",
		path, ErrDamaged, fmt.Sprintf(format, args...))
}
