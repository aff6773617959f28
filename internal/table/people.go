package table

import (
	"bytes"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/input"
	"github.com/dass-lasso/dass/internal/names"
)

// This file has PLINK's conventions for tables of people.

// plinkMissing is the number that PLINK writes for a missing value.
const plinkMissing = -9

// IsMissingPhenotype is Cell.Missing for the value of a person.
func IsMissingPhenotype(cell input.Cell) bool {
	if len(cell.Text) > 1 && cell.Text[0] == '-' {
		value, err := strconv.ParseFloat(string(cell.Text), 64)
		return err == nil && value == plinkMissing
	}
	return cell.Missing()
}

// startsPlinkHeader reports whether a row that starts with this cell is one.
func startsPlinkHeader(cell input.Cell) bool {
	return bytes.HasPrefix(cell.Text, []byte{'#'}) || headed([]string{"FID", "IID"}, heading(cell)) != none
}

func headed(headings []string, name string) int {
	return slices.IndexFunc(headings, func(own string) bool { return strings.EqualFold(own, name) })
}

// findIDs corrects the key, and finds the column of families.
func (t *Aligned) findIDs(v *cellCounts, headings []string, numbering int) error {
	t.startsLikePeople = t.width > 1 && v.columns[0].words == v.rows || v.doubles == v.rows
	if id := headed(headings, "IID"); id != none {
		t.key = id
	} else if v.pairs > 0 {
		t.key = 1
	}
	t.family = headed(headings, "FID")
	if t.family == none && t.key == 1 && numbering == none && (headings == nil || v.pairs > 0 || v.columns[0].hits == v.columns[1].hits) {
		t.family = 0
	}
	if t.key == none {
		return nil
	}
	ids := v.columns[t.key]
	t.byFamily = t.family != none && (t.index.Paired || ids.hits > ids.distinct && v.pairs > 0)
	if ids.hits == 0 && (!t.byFamily || v.pairs == 0 && t.family == 0 && t.key == 1) {
		return t.unmatched()
	}
	return nil
}

// placeByFamily is place for people whose IDs alone do not tell them apart.
func (t *Aligned) placeByFamily(family, id []byte) int {
	if t.index.Paired {
		return t.index.Take([]byte(names.Pair(string(family), string(id))))
	}
	return t.index.FindPerson(family, id)
}

// isPedigree reports whether a column tells of a person's relatives, and is no phenotype.
func (t *Aligned) isPedigree(v *Variable) bool {
	const famColumns = 5 // before the phenotypes of a .fam file
	isFam := strings.EqualFold(filepath.Ext(t.file.Path), ".fam")
	return t.Axis.People && (slices.Contains([]string{"SID", "PAT", "MAT"}, v.Name) || isFam && v.at < famColumns)
}
