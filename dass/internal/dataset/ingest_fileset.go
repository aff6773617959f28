package dataset

import (
	"cmp"
	"context"
	"fmt"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/internal/budget"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/internal/plink"
)

// A filesetIngestion is one call of Ingest for PLINK's files.
type filesetIngestion struct {
	path    string
	opt     IngestOptions
	fileset *plink.Fileset
	writer  *colstore.Writer
	// places, if not nil, has the store's row for each of the fileset's people.
	places   []int32
	arranged []byte
	// These count the variants.
	added, rare, patchy int
	notes               []string
}

func ingestFileset(ctx context.Context, from, path string, opt IngestOptions) (_ Ingested, err error) {
	g := &filesetIngestion{path: from, opt: opt}
	if err := cmp.Or(opt.checkForFileset(), budget.Require(opt.Memory, LeastReading+writerBytes, "ingesting")); err != nil {
		return Ingested{}, err
	}
	if g.fileset, err = openFileset(ctx, from, opt.Input, opt.Resources); err != nil {
		return Ingested{}, err
	}
	defer g.fileset.Close()
	if g.writer, err = colstore.Create(ctx, path, writerOptions(g.fileset, opt.WriterOptions)); err != nil {
		return Ingested{}, err
	}
	defer g.writer.Close()
	shape, err := g.describePeople()
	if err = cmp.Or(err, g.writer.Start(shape)); err != nil {
		return Ingested{}, err
	}
	if err := g.writeVariants(); err != nil {
		return Ingested{}, err
	}
	opt.Progress("finishing the store", 0, 0)
	return published(g.writer, g.writer.Commit(), g.added, append(g.fileset.Notes(), g.notes...))
}

func openFileset(ctx context.Context, path string, in Input, res Resources) (*plink.Fileset, error) {
	reading, err := in.options(&res, leastReader)
	if err != nil {
		return nil, err
	}
	return plink.Open(ctx, path, reading)
}

// checkForFileset refuses the options that genotypes have no use for.
func (o *IngestOptions) checkForFileset() error {
	checkUnset := func(given bool, field, advice string) error {
		if !given {
			return nil
		}
		return option.Refuse(field, "%s does not apply to a PLINK fileset; %s", option.Text(field), option.Text(advice))
	}
	err := cmp.Or(
		checkUnset(o.Normalize, "IngestOptions.Normalize", "calls are stored as they are, and Options.Standardize scales them in a fit"),
		checkUnset(o.Weighting != "" && o.Weighting != colstore.Unweighted, "IngestOptions.Weighting", "calls are stored as they are"),
		checkUnset(o.Features != "" && o.Features != "columns", "IngestOptions.Features", "its variants are the features"),
		checkUnset(o.Response != "", "IngestOptions.Response", "give a file of phenotypes to dass.ReadTargets"),
		checkUnset(o.Text != "", "IngestOptions.Text", "it has no documents"),
		checkUnset(o.Categorical != nil, "IngestOptions.Categorical", "give categories as Options.Covariates"),
		checkUnset(o.Missing != "" && o.Missing != MissingMean, "IngestOptions.Missing", "a missing call stands for the mean, and IngestOptions.MaxMissing leaves variants out"),
		checkUnset(o.Vocab != "", "IngestOptions.Vocab", "it names its own variants"),
		checkUnset(o.RowNames != "", "IngestOptions.RowNames", "it names its own people"),
		checkUnset(o.Ignore != nil, "Input.Ignore", "leave variants out with plink2 --exclude"),
	)
	if err != nil {
		return err
	}
	// A percentage would otherwise keep everything, or nothing.
	if !(o.MAF >= 0 && o.MAF <= 0.5) {
		return option.Refuse("IngestOptions.MAF", "IngestOptions.MAF must be between 0 and 0.5")
	}
	if most := o.MaxMissing; most != nil && !(*most >= 0 && *most <= 1) {
		return option.Refuse("IngestOptions.MaxMissing", "IngestOptions.MaxMissing must be between 0 and 1")
	}
	return nil
}

const (
	// perVariant is what a store holds for a variant beside its calls and its texts.
	perVariant = 44
	// A store may be larger than the .bed by mostOverhead. With few people, that takes
	// compression, in chunks of compressedChunk bytes.
	mostOverhead, compressedChunk = 0.1, 64 << 10
)

func writerOptions(fileset *plink.Fileset, opt colstore.WriterOptions) colstore.WriterOptions {
	variants := float64(fileset.Variants)
	overhead := perVariant*variants + float64(fileset.TextBytes)
	if !opt.Compact && overhead > mostOverhead*variants*float64(kernel.PackedBytes(fileset.People)) {
		opt.Compact, opt.ChunkBytes = true, cmp.Or(opt.ChunkBytes, compressedChunk)
	}
	return opt
}

// filesetBytes returns the live memory for ingesting a fileset, apart from a roster.
func filesetBytes(fileset *plink.Fileset) int64 {
	// A chunk is held plain, compressed and encoded. A person has a place, in a list that
	// grows, and a mark.
	const copiesOfCalls, perPerson = 3 * 4, 8
	packed := int64(kernel.PackedBytes(fileset.People))
	return LeastReading + writerBytes + plink.Memory(fileset.People) + copiesOfCalls*packed + perPerson*int64(fileset.People)
}

// filesetBudget returns a budget in which a fileset is not refused, beside a store that
// takes resident bytes.
func filesetBudget(ctx context.Context, from string, opt IngestOptions, resident int64) (int64, error) {
	opt.Memory = max(opt.Memory, budget.For(LeastReading))
	fileset, err := openFileset(ctx, from, opt.Input, opt.Resources)
	if err != nil {
		return 0, err
	}
	defer fileset.Close()
	people, err := newRoster(peopleAxis(fileset, true), 0)
	return budget.For(max(besideRoster(filesetBytes(fileset)+resident), rosterShare*(people.size()+1))), err
}

// besideRoster returns the live memory in which a roster's share leaves these bytes.
func besideRoster(bytes int64) int64 { return bytes * rosterShare / (rosterShare - 1) }

// describePeople gives them to the writer, or checks them against the store that it extends.
func (g *filesetIngestion) describePeople() (shape colstore.Shape, err error) {
	shape = colstore.Shape{Genotypes: true, Layout: colstore.Layout{Rows: g.fileset.People, Source: colstore.Source{Format: g.fileset.Format}}}
	base, live := g.writer.Base(), filesetBytes(g.fileset)
	if base != nil {
		shape.Source, live = base.Info().Source, live+base.Info().Resident
	}
	if err := budget.Require(g.opt.Memory, besideRoster(live), fmt.Sprintf("variants of %d people", g.fileset.People)); err != nil {
		return shape, err
	}
	if base == nil {
		return shape, g.writePeople()
	}
	if !base.Info().Genotypes {
		return shape, fileErrorf(g.path, "%s holds genotypes, and %s does not; give other features as Options.Covariates", input.Name(g.path), base.Path())
	}
	if g.places, err = samePeople(g.fileset, g.path, RowsOf(base), g.opt.Memory); g.places != nil {
		g.notes = append(g.notes, input.Name(g.path)+" has the store's people in another order, and was matched by ID")
	}
	return shape, err
}

func (g *filesetIngestion) writePeople() error {
	people, notes, err := namePeople(g.fileset, g.opt.Memory)
	if err != nil {
		return err
	}
	g.notes = append(g.notes, notes...)
	var families, phenotypes bool
	err = g.fileset.EachPerson(func(p plink.Person) error {
		families = families || p.Family != names.NoFamily
		phenotypes = phenotypes || !isMissing(input.Cell{Text: []byte(p.Phenotype)}, true) && p.Phenotype != "0"
		return nil
	})
	if err = cmp.Or(err, people.Names(g.writer.AddRowName)); err == nil && families {
		err = people.Families(g.writer.AddFamily)
	}
	if err == nil && phenotypes {
		err = g.fileset.EachPerson(func(p plink.Person) error { return g.writer.AddResponse(p.Phenotype) })
	}
	return err
}

func (g *filesetIngestion) writeVariants() error {
	err := g.fileset.EachVariant(func(j int, v plink.Variant) error {
		if j%progressEvery == 0 {
			g.opt.Progress("writing variants", int64(j), int64(g.fileset.Variants))
		}
		packed, err := g.fileset.Calls(j)
		if err != nil || !g.keeps(packed) {
			return err
		}
		if g.added == 0 {
			err = g.noteIfStored(v.ID)
		}
		g.added++
		return cmp.Or(err, g.writer.AddVariant(v.ID, colstore.Alleles{Counted: v.Counted, Other: v.Other}, g.inStoreOrder(packed)))
	})
	if err != nil || g.added == g.fileset.Variants {
		return err
	}
	why := option.Sprintf("%d are below IngestOptions.MAF, and %d above IngestOptions.MaxMissing", g.rare, g.patchy)
	if g.added == 0 {
		return fileErrorf(g.path, "none of the %d variants of %s is kept: %s", g.fileset.Variants, input.Name(g.path), why)
	}
	g.notes = append(g.notes, fmt.Sprintf("%d of %d variants were kept: %s", g.added, g.fileset.Variants, why))
	return nil
}

// keeps applies the filters, and counts what they leave out.
func (g *filesetIngestion) keeps(packed []byte) bool {
	people := g.fileset.People
	counts := kernel.CountCalls(packed, people)
	missing := counts[kernel.MissingCall]
	copies, chromosomes := counts[1]+2*counts[2], 2*(people-missing)
	switch most := g.opt.MaxMissing; {
	case most != nil && float64(missing)/float64(people) > *most:
		g.patchy++
	case float64(min(copies, chromosomes-copies))/float64(max(chromosomes, 1)) < g.opt.MAF:
		g.rare++
	default:
		return true
	}
	return false
}

func (g *filesetIngestion) inStoreOrder(packed []byte) []byte {
	if g.places == nil {
		return packed
	}
	g.arranged = kernel.Resize(g.arranged, len(packed))
	clear(g.arranged)
	for person, place := range g.places {
		kernel.SetCall(g.arranged, int(place), kernel.CallAt(packed, person))
	}
	return g.arranged
}

// noID is what PLINK writes for a variant that has none.
const noID = "."

// noteIfStored looks for the first new variant in the store that is being extended.
func (g *filesetIngestion) noteIfStored(id string) error {
	if g.writer.Base() == nil || id == noID {
		return nil
	}
	stored := false
	err := g.writer.Base().FeatureNames(func(name string) error {
		stored = stored || name == id
		return nil
	})
	if stored {
		g.notes = append(g.notes, fmt.Sprintf("the store already had the variant %.60q; if %s was added before, it is now there twice", id, input.Name(g.path)))
	}
	return err
}
