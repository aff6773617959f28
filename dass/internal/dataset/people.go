package dataset

import (
	"fmt"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/plink"
)

// isFileset reports whether a path names PLINK's files. A format that is given overrules it.
func (in *Input) isFileset(path string) bool { return in.Format == "" && plink.FormatOf(path) != "" }

// checkFilesetName refuses the name of a fileset's companion.
func (in *Input) checkFilesetName(path string) error {
	if in.Format != "" {
		return nil
	}
	return plink.CheckName(path)
}

// peopleAxis returns the axis of a fileset's people, named by ID or, with paired, by family
// and ID.
func peopleAxis(fileset *plink.Fileset, paired bool) Axis {
	each := func(text func(plink.Person) string) func(func(string) error) error {
		return func(visit func(string) error) error {
			return fileset.EachPerson(func(p plink.Person) error { return visit(text(p)) })
		}
	}
	name := func(p plink.Person) string {
		if paired {
			return p.Family + pairSeparator + p.ID
		}
		return p.ID
	}
	return Axis{Len: fileset.People, People: true, Names: each(name), Families: each(func(p plink.Person) string { return p.Family })}
}

// namePeople returns the axis of a fileset's people, named by ID unless some share one.
func namePeople(fileset *plink.Fileset, memory int64) (axis Axis, notes []string, err error) {
	for _, paired := range []bool{false, true} {
		axis = peopleAxis(fileset, paired)
		people, err := loadRoster(axis, memory)
		if err != nil || !people.repeats {
			return axis, notes, err
		}
		notes = []string{"some people share an IID, so all are named by FID and IID together"}
	}
	return axis, append(notes, "some share both; a file that lists such a name twice is matched with them in order"), nil
}

// samePeople returns the place in a store of each of a fileset's people, or nil if they are
// in the same order.
func samePeople(fileset *plink.Fileset, path string, stored Axis, memory int64) (places []int32, err error) {
	const advice = "every fileset of a store must have the same people; select them with plink2 --keep"
	if fileset.People != stored.Len {
		return nil, fileErrorf(path, "%s has %d people, and the store has %d; %s", input.Name(path), fileset.People, stored.Len, advice)
	}
	people, err := loadRoster(stored, memory)
	if err != nil {
		return nil, err
	}
	taken, ordered := make([]bool, stored.Len), true
	err = fileset.EachPerson(func(p plink.Person) error {
		name := p.ID
		if people.paired {
			name = p.Family + pairSeparator + p.ID
		}
		place := people.take([]byte(name))
		if place == none || taken[place] || !sameFamily(p, string(people.family(place))) {
			who := fmt.Sprintf("person %d of %s (FID %.40q, IID %.40q)", len(places)+1, input.Name(path), p.Family, p.ID)
			return fileErrorf(path, "%s is not among the store's, or is listed twice; %s", who, advice)
		}
		taken[place], ordered = true, ordered && place == len(places)
		places = append(places, int32(place))
		return nil
	})
	if err != nil || ordered {
		return nil, err
	}
	return places, nil
}

// sameFamily reports whether a person may be of this family. Where there is none, PLINK
// writes 0 or repeats the ID.
func sameFamily(p plink.Person, family string) bool {
	unknown := func(family string) bool { return family == names.NoFamily || family == p.ID }
	return p.Family == family || unknown(p.Family) || unknown(family)
}
