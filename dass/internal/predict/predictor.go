package predict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/matrix"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
)

// A predictor is a file of new rows, matched with a model.
type predictor struct {
	reading.Vectors
	model    *Model
	rowNames names.List
	// at gives the coefficient for a place in a vector of the file.
	at map[uint32]*Coefficient
	// nearly is at for the names that match only in their canonical spelling.
	nearly map[uint32]*Coefficient
	// named counts the file's names, and inPlace those that stand where the model has them.
	named, inPlace int
	repeat         string
	single         []float64 // the only row, once transposed

	missing reading.Missing
	// unlevelled has the rows that lack a category of the model's, and lacking counts those
	// that lack anything.
	unlevelled names.Set
	lacking    int
}

func (p *predictor) start(info matrix.Info) error {
	p.Info = info
	return nil
}

// matchName returns the function that takes the file's feature names.
func (p *predictor) matchName() func(string) error {
	model, exact, alike, byFeature := p.model, p.model.index(), p.model.canonicalIndex(), p.model.byFeature()
	p.at, p.nearly = map[uint32]*Coefficient{}, map[uint32]*Coefficient{}
	seen := map[*Coefficient]bool{}
	return func(name string) error {
		place := uint32(p.named)
		if c := byFeature[place]; c != nil && c.Name == name {
			p.inPlace++
		}
		matches := p.namesakes(exact, name)
		p.named++
		switch {
		case name == "":
		case matches != nil:
			if seen[matches[0]] || len(matches) > 1 {
				p.repeat = name
			}
			p.at[place], seen[matches[0]] = matches[0], true
		case len(p.nearly) <= len(model.Coefficients):
			if k := alike.Find([]byte(name)); k != names.None {
				p.nearly[place] = model.Coefficients[k]
			}
		}
		return nil
	}
}

// namesakes returns some of the coefficients that have the name of the file's next feature.
// A word may be spelled like a column beside it.
func (p *predictor) namesakes(index *names.Index, name string) []*Coefficient {
	isWord := p.Info.Format == input.Text || p.Info.TextName != "" && p.named >= p.Info.WordsFrom
	var same, other []*Coefficient
	for k := range index.All([]byte(name)) {
		if c := p.model.Coefficients[k]; p.model.isWord(c) == isWord {
			same = append(same, c)
		} else {
			other = append(other, c)
		}
		if len(same) > 1 || len(other) > mostNamesakes {
			break
		}
	}
	if same == nil && p.Info.TextName == "" { // words may be counted in a table, or named by a vocabulary
		return other
	}
	return same
}

// lacksLevel returns the function that is told of a missing category.
func (p *predictor) lacksLevel() func(row int, column string) error {
	used := p.model.usedCategories()
	return func(row int, column string) error {
		if used[column] {
			p.unlevelled.Add(row)
		}
		return nil
	}
}

// transpose takes the file for one new row that was saved along the other axis, where
// the names are then the features'.
func (p *predictor) transpose() (err error) {
	if p.single, err = p.OneVector(); err != nil {
		return err
	}
	features := p.rowNames
	p.rowNames = names.List{}
	p.named, p.inPlace, p.repeat, p.ByRows = 0, 0, "", !p.ByRows
	return features.Each(p.matchName())
}

// checkWayRound refuses a file whose new rows have the names of the model's features.
func (p *predictor) checkWayRound() error {
	rows := &p.rowNames
	if len(p.at) > 0 || rows.Len() == 0 || rows.Counting() || !p.model.named() || p.Info.Format == input.Text {
		return nil
	}
	uses, found := p.model.uses(), 0
	for i := range rows.Len() {
		if uses(string(rows.At(i))) {
			found++
		}
	}
	if found == 0 || found < len(p.model.Coefficients) {
		return nil
	}
	return input.Errorf(p.Path, "%s is the other way round: it has the names of the model's features, but not along its %s; transpose it", input.Name(p.Path), p.Elements())
}

// match takes the file for what it is, and finds the model's features in it.
func (p *predictor) match() error {
	if p.IsOneVector(p.model.Features) {
		if err := p.transpose(); err != nil {
			return err
		}
	}
	return cmp.Or(p.CheckCounts(p.model.Weighting), p.checkWayRound(), p.placeCoefficients())
}

// placeCoefficients settles which of the file's places each coefficient belongs to.
func (p *predictor) placeCoefficients() error {
	features, unnamed := p.model.Features, !p.model.named()
	text := p.Info.Format == input.Text && p.ByRows
	if len(p.at) == 0 && len(p.nearly) > 0 && len(p.nearly) == len(p.model.Coefficients) && p.Info.Format != input.Text && p.Info.TextName == "" {
		p.at = p.nearly
		p.Info.Notes = append(p.Info.Notes, input.Name(p.Path)+" spells the model's names in another way, and was matched by them")
	}
	switch {
	case text && unnamed:
		return input.Errorf(p.Path, "%s was read as text, but the model's features have no names to match its words with", input.Name(p.Path))
	case text && p.model.Source.Text == "": // a word that is absent has a count of 0
		return nil
	case (p.named > 0 || p.Info.TextName != "" || text) && !unnamed && p.repeat == "":
		return p.checkComplete()
	case p.repeat != "" && !unnamed && p.inPlace < len(p.model.Coefficients):
		return input.Errorf(p.Path, "the name %.60q is not unique, and the %s of %s are not in the model's order; put them in that order", p.repeat, p.Elements(), input.Name(p.Path))
	case p.Info.Open && p.ByRows && p.Info.Cols > features:
		p.Info.Notes = append(p.Info.Notes, fmt.Sprintf("%s has columns beyond the model's %d features, which have no weight", input.Name(p.Path), features))
	case !p.FitsLength(features):
		return p.WrongLength(p.expectedLength())
	case p.repeat != "":
		p.Info.Notes = append(p.Info.Notes, fmt.Sprintf("the name %.60q is not unique, so features were matched by position", p.repeat))
	}
	p.at = p.model.byFeature()
	return nil
}

func (p *predictor) expectedLength() string {
	expected := fmt.Sprintf("without names should have %d %s, one for each of the model's features", p.model.Features, p.Elements())
	if _, length := p.Shape(); length > p.model.Features && p.ByRows && (p.Info.Format.IsTable() || p.Info.Format.IsArray()) {
		expected += option.Text("; Input.Ignore skips others")
	}
	return expected
}

// checkComplete refuses a coefficient that has no place. A word that is absent has a count of 0.
func (p *predictor) checkComplete() error {
	found := map[*Coefficient]bool{}
	for _, c := range p.at {
		found[c] = true
	}
	absent := 0
	for _, c := range p.model.Coefficients {
		switch {
		case found[c]:
		case p.model.isWord(c):
			absent++
		default:
			return p.lacks(c)
		}
	}
	if absent > 0 && p.Info.TextName == "" && p.Info.Format != input.Text {
		p.Info.Notes = append(p.Info.Notes, fmt.Sprintf("%s has no column for %d of the model's %d words, which count 0", input.Name(p.Path), absent, len(p.model.Coefficients)))
	}
	return nil
}

func (p *predictor) lacks(c *Coefficient) error {
	name, advice := c.Name, "add it"
	if category := p.model.categoryOf(c); category != nil {
		name = category.Column
	}
	if len(p.at) == 0 && p.FitsLength(p.model.Features) {
		advice += ", or put the features in the model's order and remove their names"
	}
	elements := p.Elements()
	return input.Errorf(p.Path, "%s has no %s named %.60q, which the model needs; %s", input.Name(p.Path), elements[:len(elements)-1], name, advice)
}

// predict returns a row's linear predictor for each output, or nil if it is left out.
func (p *predictor) predict(row int) (values []float64, err error) {
	x := colstore.Column{F64: p.single}
	if p.single == nil {
		if x.Index, x.F64, err = p.Vector(row); err != nil {
			return nil, err
		}
	}
	values = slices.Clone(p.model.Intercept)
	lacks := p.unlevelled.Has(row)
	for k, v := range x.F64 {
		c := p.at[uint32(x.Row(k))]
		if c == nil {
			continue
		}
		if math.IsNaN(v) {
			if !c.HasMean && p.missing == reading.MissingMean {
				return nil, input.Errorf(p.Path, "%s: row %d lacks feature %d %.60q, whose mean the model does not have; pass PredictOptions.Missing=drop, or ingest with IngestOptions.Missing=mean and fit again", input.Name(p.Path), row+1, c.Feature+1, c.Name)
			}
			v, lacks = c.Mean, true
		}
		kernel.Axpy(c.Scale*p.model.Weighting.Apply(v), c.Values, values)
	}
	if lacks {
		p.lacking++
		if p.missing == reading.MissingDrop {
			return nil, nil
		}
	}
	return values, nil
}

func (p *predictor) gapNotes(rows int) []string {
	switch {
	case p.lacking == 0:
		return nil
	case p.missing == reading.MissingDrop:
		return []string{fmt.Sprintf("left out %d of the %d rows, which lack a value that the model needs", p.lacking, rows)}
	}
	return []string{fmt.Sprintf("%d of the %d rows lack a value, and got the model's mean, or no level", p.lacking, rows)}
}
