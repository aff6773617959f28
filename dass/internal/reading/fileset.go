package reading

import (
	"context"

	"github.com/dass-lasso/dass/internal/names"
	"github.com/dass-lasso/dass/internal/plink"
)

// IsFileset reports whether a path names PLINK's files. A format that is given overrules it.
func (in *Input) IsFileset(path string) bool { return in.Format == "" && plink.FormatOf(path) != "" }

// CheckFilesetName refuses the name of a fileset's companion.
func (in *Input) CheckFilesetName(path string) error {
	if in.Format != "" {
		return nil
	}
	return plink.CheckName(path)
}

// OpenFileset opens one, whose companions are read in the least memory. It must be closed.
func (a Allowance) OpenFileset(ctx context.Context, path string, in Input) (*plink.Fileset, error) {
	opt, err := in.options(a)
	if err != nil {
		return nil, err
	}
	opt.Memory = LeastReader
	return plink.Open(ctx, path, opt)
}

// NamePeople returns the axis of a fileset's people, named by ID unless some share one.
func (a Allowance) NamePeople(fileset *plink.Fileset) (axis names.Axis, notes []string, err error) {
	for _, paired := range []bool{false, true} {
		axis = fileset.PeopleAxis(paired)
		people, err := a.Index(axis)
		if err != nil || !a.Dry() && !people.Repeats() {
			return axis, notes, err
		}
		notes = []string{"some people share an IID, so all are named by FID and IID together"}
	}
	return axis, append(notes, "some share both; a file that lists such a name twice is matched with them in order"), nil
}
