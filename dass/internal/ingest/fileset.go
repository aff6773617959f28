package ingest

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/option"
	"github.com/dass-lasso/dass/internal/plink"
	"github.com/dass-lasso/dass/internal/table"
)

// A filesetIngestion is that of PLINK's files.
type filesetIngestion struct {
	destination
	from    string
	opt     Options
	fileset *plink.Fileset
	// places, if not nil, has the store's row for each of the fileset's people.
	places   []int32
	arranged []byte
	// These count the variants.
	added, rare, patchy int
	notes               []string
}

func ingestFileset(ctx context.Context, from, path string, opt Options) (_ Result, err error) {
	g := &filesetIngestion{from: from, opt: opt}
	if err := cmp.Or(opt.checkForFileset(), opt.Require(reading.Least+writerBytes, "ingesting")); err != nil {
		return Result{}, err
	}
	if g.fileset, err = opt.OpenFileset(ctx, from, opt.Input); err != nil {
		return Result{}, err
	}
	defer g.fileset.Close()
	if g.destination, err = openDestination(ctx, path, writerOptions(g.fileset, opt.WriterOptions), opt.Dry()); err != nil {
		return Result{}, err
	}
	defer g.close()
	shape, err := g.describePeople()
	if err != nil || opt.Dry() {
		return Result{}, err
	}
	if err := g.writer.Start(shape); err != nil {
		return Result{}, err
	}
	if err := g.writeVariants(); err != nil {
		return Result{}, err
	}
	return g.commit(opt.Progress, g.added, append(g.fileset.Notes(), g.notes...))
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

// filesetBytes returns the live memory for ingesting a fileset, apart from an index of its people.
func filesetBytes(fileset *plink.Fileset) int64 {
	// A chunk is held plain, compressed and encoded. A person has a place, in a list that
	// grows, and a mark.
	const copiesOfCalls, perPerson = 3 * 4, 8
	packed := int64(kernel.PackedBytes(fileset.People))
	return reading.Least + writerBytes + plink.Memory(fileset.People) + copiesOfCalls*packed + perPerson*int64(fileset.People)
}

// describePeople gives them to the writer, or checks them against the store that it extends.
func (g *filesetIngestion) describePeople() (shape colstore.Shape, err error) {
	shape = colstore.Shape{Genotypes: true, Layout: colstore.Layout{Rows: g.fileset.People, Source: colstore.Source{Format: g.fileset.Format}}}
	base, live := g.base, filesetBytes(g.fileset)
	if base != nil {
		shape.Source, live = base.Info().Source, live+base.Info().Resident
	}
	if err := g.opt.Require(reading.BesideIndex(live), fmt.Sprintf("variants of %d people", g.fileset.People)); err != nil {
		return shape, err
	}
	if base == nil {
		return shape, g.writePeople()
	}
	if !base.Info().Genotypes {
		return shape, input.Errorf(g.from, "%s holds genotypes, and %s does not; give other features as Options.Covariates", input.Name(g.from), base.Path())
	}
	if g.places, err = g.placePeople(reading.RowsOf(base)); g.places != nil {
		g.notes = append(g.notes, input.Name(g.from)+" has the store's people in another order, and was matched by ID")
	}
	return shape, err
}

func (g *filesetIngestion) writePeople() error {
	people, notes, err := g.opt.NamePeople(g.fileset)
	if err != nil || g.opt.Dry() {
		return err
	}
	g.notes = append(g.notes, notes...)
	var families, phenotypes bool
	err = g.fileset.EachPerson(func(p plink.Person) error {
		families = families || p.Family != names.NoFamily
		phenotypes = phenotypes || !table.IsMissingPhenotype(input.Cell{Text: []byte(p.Phenotype)}) && p.Phenotype != "0"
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
		return input.Errorf(g.from, "none of the %d variants of %s is kept: %s", g.fileset.Variants, input.Name(g.from), why)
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

// noteIfStored searches for the first new variant in the store that is being extended.
func (g *filesetIngestion) noteIfStored(id string) error {
	if g.base == nil || id == plink.NoID {
		return nil
	}
	stored := false
	err := g.base.FeatureNames(func(name string) error {
		stored = stored || name == id
		return nil
	})
	if stored {
		g.notes = append(g.notes, fmt.Sprintf("the store already had the variant %.60q; if %s was added before, it is now there twice", id, input.Name(g.from)))
	}
	return err
}

// placePeople returns the store's row for each of the fileset's people, or nil if they are
// in the same order.
func (g *filesetIngestion) placePeople(stored names.Axis) (places []int32, err error) {
	const advice = "every fileset of a store must have the same people; select them with plink2 --keep"
	if g.fileset.People != stored.Len {
		return nil, input.Errorf(g.from, "%s has %d people, and the store has %d; %s", input.Name(g.from), g.fileset.People, stored.Len, advice)
	}
	people, err := g.opt.Index(stored)
	if people == nil {
		return nil, err
	}
	taken := make([]bool, stored.Len)
	err = g.fileset.EachPerson(func(p plink.Person) error {
		place := people.Take([]byte(p.Name(people.Paired)))
		if place == names.None || taken[place] || !p.MayBeOf(people.Family(place)) {
			who := fmt.Sprintf("person %d of %s (FID %.40q, IID %.40q)", len(places)+1, input.Name(g.from), p.Family, p.ID)
			return input.Errorf(g.from, "%s is not among the store's, or is listed twice; %s", who, advice)
		}
		taken[place], places = true, append(places, int32(place))
		return nil
	})
	if err != nil || slices.IsSorted(places) {
		return nil, err
	}
	return places, nil
}
