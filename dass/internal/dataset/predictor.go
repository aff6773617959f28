package dataset

import (
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/option"
)

// A predictor is a file of new rows, matched with a model.
type predictor struct {
	vectorFile
	model *Model
	// at gives the coefficient for a place in a vector of the file.
	at map[uint32]*Coefficient
	// nearly is at for the names that match only loosely.
	nearly map[uint32]*Coefficient
	// named counts the file's names, and inPlace those that stand where the model has them.
	named, inPlace int
	repeat         string
	single         []float64 // the only row, once transposed

	missing Missing
	// unlevelled has the rows that lack a category of the model's. dropped and filled count those
	// that lack anything.
	unlevelled      rowSet
	dropped, filled int
}

func (p *predictor) start(info matrix.Info) error {
	p.info = info
	return nil
}

// A term is a feature's name. A word may be spelled like a column beside it.
type term struct {
	name string
	word bool
}

// matchName returns the function that takes the file's feature names.
func (p *predictor) matchName() func(string) error {
	wanted, byPlace := map[term][]*Coefficient{}, map[int]*Coefficient{}
	alike := map[string]*Coefficient{}
	for c := range p.model.Coefficients {
		alike[looseText(c.Name)] = c
		own := term{c.Name, p.model.isWord(c)}
		wanted[own], byPlace[c.Feature] = append(wanted[own], c), c
	}
	p.at, p.nearly = map[uint32]*Coefficient{}, map[uint32]*Coefficient{}
	seen := map[term]bool{}
	return func(name string) error {
		own := term{name, p.info.Format == input.Text || p.info.TextName != "" && p.named >= p.info.WordsFrom}
		if wanted[own] == nil && p.info.TextName == "" { // words may be counted in a table, or named by a vocabulary
			own.word = !own.word
		}
		if matches := wanted[own]; name != "" && matches != nil {
			p.at[uint32(p.named)] = matches[0]
			if seen[own] || len(matches) > 1 {
				p.repeat = name
			}
			seen[own] = true
		} else if c := alike[looseText(name)]; c != nil && name != "" && len(p.nearly) <= len(alike) {
			p.nearly[uint32(p.named)] = c
		}
		if c := byPlace[p.named]; c != nil && c.Name == name {
			p.inPlace++
		}
		p.named++
		return nil
	}
}

// lacksLevel returns the function that is told of a missing category.
func (p *predictor) lacksLevel() func(row int, column string) error {
	used := p.model.usedCategories()
	return func(row int, column string) error {
		if used[column] {
			p.unlevelled.add(row)
		}
		return nil
	}
}

// transpose takes the file for one new row that was saved along the other axis, where
// the names are then the features'.
func (p *predictor) transpose(names *nameList) (err error) {
	if p.single, err = p.oneVector(); err != nil {
		return err
	}
	p.named, p.inPlace, p.repeat, p.byRows = 0, 0, "", !p.byRows
	match := p.matchName()
	for i := 0; i < names.len() && err == nil; i++ {
		err = match(string(names.at(i)))
	}
	*names = nameList{}
	return err
}

// checkWayRound refuses a file whose new rows have the names of the model's features.
func (p *predictor) checkWayRound(rows *nameList) error {
	if len(p.at) > 0 || rows.len() == 0 || rows.counting() || !p.model.named() || p.info.Format == input.Text {
		return nil
	}
	uses, found := p.model.uses(), 0
	for i := range rows.len() {
		if uses(string(rows.at(i))) {
			found++
		}
	}
	if found == 0 || found < p.model.count() {
		return nil
	}
	return fileErrorf(p.path, "%s is the other way round: it has the names of the model's features, but not along its %s; transpose it", input.Name(p.path), p.elements())
}

// match settles which of the file's places each coefficient belongs to.
func (p *predictor) match() error {
	features, unnamed := p.model.Features, !p.model.named()
	text := p.info.Format == input.Text && p.byRows
	if len(p.at) == 0 && len(p.nearly) > 0 && len(p.nearly) == p.model.count() && p.info.Format != input.Text && p.info.TextName == "" {
		p.at = p.nearly
		p.info.Notes = append(p.info.Notes, input.Name(p.path)+" spells the model's names in another way, and was matched by them")
	}
	switch {
	case text && unnamed:
		return fileErrorf(p.path, "%s was read as text, but the model's features have no names to match its words with", input.Name(p.path))
	case text && p.model.Source.Text == "": // a word that is absent has a count of 0
		return nil
	case (p.named > 0 || p.info.TextName != "" || text) && !unnamed && p.repeat == "":
		return p.checkComplete()
	case p.repeat != "" && !unnamed && p.inPlace < p.model.count():
		return fileErrorf(p.path, "the name %.60q is not unique, and the %s of %s are not in the model's order; put them in that order", p.repeat, p.elements(), input.Name(p.path))
	case p.info.Open && p.byRows && p.info.Cols > features:
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("%s has columns beyond the model's %d features, which have no weight", input.Name(p.path), features))
	case !p.fitsLength(features):
		return p.wrongLength(p.expectedLength())
	case p.repeat != "":
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("the name %.60q is not unique, so features were matched by position", p.repeat))
	}
	clear(p.at)
	for c := range p.model.Coefficients {
		p.at[uint32(c.Feature)] = c
	}
	return nil
}

func (p *predictor) expectedLength() string {
	expected := fmt.Sprintf("without names should have %d %s, one for each of the model's features", p.model.Features, p.elements())
	if _, length := p.shape(); length > p.model.Features && p.byRows && (p.info.Format.IsTable() || p.info.Format.IsArray()) {
		expected += option.Text("; Input.Ignore skips others")
	}
	return expected
}

// checkComplete looks for a coefficient that has no place. A word that is absent has a count of 0.
func (p *predictor) checkComplete() error {
	found := map[*Coefficient]bool{}
	for _, c := range p.at {
		found[c] = true
	}
	absent := 0
	for c := range p.model.Coefficients {
		switch {
		case found[c]:
		case p.model.isWord(c):
			absent++
		default:
			return p.lacks(c)
		}
	}
	if absent > 0 && p.info.TextName == "" && p.info.Format != input.Text {
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("%s has no column for %d of the model's %d words, which count 0", input.Name(p.path), absent, p.model.count()))
	}
	return nil
}

func (p *predictor) lacks(c *Coefficient) error {
	name, advice := c.Name, "add it"
	if category := p.model.categoryOf(c); category != nil {
		name = category.Column
	}
	if len(p.at) == 0 && p.fitsLength(p.model.Features) {
		advice += ", or put the features in the model's order and remove their names"
	}
	elements := p.elements()
	return fileErrorf(p.path, "%s has no %s named %.60q, which the model needs; %s", input.Name(p.path), elements[:len(elements)-1], name, advice)
}

// predict returns a row's linear predictor for each output, or nil if it is left out.
func (p *predictor) predict(row int) (values []float64, err error) {
	x := colstore.Column{F64: p.single}
	if p.single == nil {
		if x.Index, x.F64, err = p.vector(row); err != nil {
			return nil, err
		}
	}
	values = slices.Clone(p.model.Intercept)
	lacks := p.unlevelled.has(row)
	for k, v := range x.F64 {
		c := p.at[uint32(x.Row(k))]
		if c == nil {
			continue
		}
		if math.IsNaN(v) {
			if !c.HasMean && p.missing == MissingMean {
				return nil, fileErrorf(p.path, "%s: row %d lacks feature %d %.60q, whose mean the model does not have; pass PredictOptions.Missing=drop, or ingest with IngestOptions.Missing=mean and fit again", input.Name(p.path), row+1, c.Feature+1, c.Name)
			}
			v, lacks = c.Mean, true
		}
		kernel.Axpy(c.Scale*p.model.Weighting.Apply(v), c.Values, values)
	}
	switch {
	case lacks && p.missing == MissingDrop:
		p.dropped++
		return nil, nil
	case lacks:
		p.filled++
	}
	return values, nil
}

func (p *predictor) gapNotes(rows int) []string {
	switch {
	case p.dropped > 0:
		return []string{fmt.Sprintf("left out %d of the %d rows, which lack a value that the model needs", p.dropped, rows)}
	case p.filled > 0:
		return []string{fmt.Sprintf("%d of the %d rows lack a value, and got the model's mean, or no level", p.filled, rows)}
	}
	return nil
}
