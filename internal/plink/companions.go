package plink

import (
	"bytes"
	"slices"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/table"
)

// A Person is a line of a .fam or a .psam. The Family is "0" if there is none, and the
// Phenotype, that of a .fam's sixth column, is empty.
type Person struct{ Family, ID, Phenotype string }

// A Variant is a line of a .bim or a .pvar. Its calls count the copies of Counted: the A1
// allele of a .bim, or the ALT allele of a .pvar.
type Variant struct{ ID, Counted, Other string }

// A column is one that a companion is read for.
type column struct {
	name     string
	optional bool
	// plain gives its place in a file without a header, whose lines have so many cells.
	plain func(cells int) int
}

func at(place int) func(int) int { return func(int) int { return place } }

// Without a header, a line has plainCells, or one fewer if it lacks the phenotype or the
// position in centimorgans. A .fam may have more.
const plainCells = 6

// allele gives the place of a .bim's first or second allele.
func allele(k int) func(int) int {
	return func(cells int) int { return min(cells, plainCells) - 2 + k }
}

// EachPerson visits the people in order.
func (f *Fileset) EachPerson(visit func(Person) error) error {
	columns := []column{{"FID", true, at(0)}, {"IID", false, at(1)}, {"", true, at(plainCells - 1)}}
	return f.eachLine(f.peoplePath, columns, func(_ int, cells []string) error {
		if cells[0] == "" {
			cells[0] = names.NoFamily
		}
		return visit(Person{cells[0], cells[1], cells[2]})
	})
}

// EachVariant visits the variants in order, with their numbers from 0.
func (f *Fileset) EachVariant(visit func(number int, v Variant) error) error {
	columns := []column{{"ID", false, at(1)}, {"ALT", false, allele(0)}, {"REF", false, allele(1)}}
	return f.eachLine(f.variantPath, columns, func(number int, cells []string) error {
		v := Variant{cells[0], cells[1], cells[2]}
		if strings.Contains(v.Counted, ",") {
			return f.multiallelic(f.variantPath, v.ID)
		}
		return visit(number, v)
	})
}

func (f *Fileset) multiallelic(path, variant string) error {
	return input.ErrorAt(path, 0, "variant %.60s is multiallelic, and only those with two alleles are read; leave the others out with: %s",
		variant, f.convert("--max-alleles 2 --make-pgen"))
}

// eachLine visits these columns of a companion's lines, below any header.
func (f *Fileset) eachLine(path string, columns []column, visit func(number int, cells []string) error) error {
	records, err := table.OpenRecords(f.ctx, path, f.opt)
	if err != nil {
		return err
	}
	defer records.Close()
	if records.IsArray() || records.HasNames() {
		return records.Errorf(0, "found another format, expected PLINK's text")
	}
	records.CutAtBlanks()
	var places []int
	count, least, wanted := 0, 0, make([]string, len(columns))
	err = records.Last(func(line int, cells []input.Cell) (err error) {
		if places == nil && bytes.HasPrefix(cells[0].Text, []byte{'#'}) {
			places, err = findColumns(records, line, cells, columns)
			least = slices.Max(places) + 1
			return err
		}
		if places == nil {
			least = max(plainCells-1, min(len(cells), plainCells))
			for _, c := range columns {
				places = append(places, c.plain(len(cells)))
			}
		}
		if len(cells) < least {
			return records.Errorf(line, "found %d columns, expected at least %d; correct the line", len(cells), least)
		}
		for k, place := range places {
			wanted[k] = ""
			if place >= 0 && place < least {
				wanted[k] = string(cells[place].Text)
			}
		}
		count++
		return visit(count-1, wanted)
	})
	if err == nil && count == 0 {
		return records.Errorf(0, "found only a header, expected lines below it; check the step that wrote the file")
	}
	return err
}

// findColumns returns the place of each column in a header, or −1.
func findColumns(records *table.Records, line int, header []input.Cell, columns []column) (places []int, err error) {
	header[0].Text = header[0].Text[1:]
	for _, c := range columns {
		place := slices.IndexFunc(header, func(cell input.Cell) bool { return c.name != "" && string(cell.Text) == c.name })
		if place < 0 && !c.optional {
			err = records.Errorf(line, "the header has no column %s; correct it", c.name)
		}
		places = append(places, place)
	}
	return places, err
}

// PeopleAxis returns the axis of the people, named by ID or, with paired, by family and ID.
func (f *Fileset) PeopleAxis(paired bool) names.Axis {
	each := func(text func(Person) string) func(func(string) error) error {
		return func(visit func(string) error) error {
			return f.EachPerson(func(p Person) error { return visit(text(p)) })
		}
	}
	name := func(p Person) string { return p.Name(paired) }
	return names.Axis{Len: f.People, People: true, Names: each(name), Families: each(func(p Person) string { return p.Family })}
}

// Name returns the ID or, with paired, the family and the ID.
func (p Person) Name(paired bool) string {
	if paired {
		return names.Pair(p.Family, p.ID)
	}
	return p.ID
}

// MayBeOf reports whether the person may be of this family. Where there is none, PLINK
// writes 0 or repeats the ID.
func (p Person) MayBeOf(family string) bool {
	unknown := func(family string) bool { return family == names.NoFamily || family == p.ID }
	return p.Family == family || unknown(p.Family) || unknown(family)
}

// NoID is what PLINK writes for a variant that has none.
const NoID = "."
