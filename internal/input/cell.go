package input

import (
	"bytes"
	"slices"
)

// A Cell is valid until the next row is read.
type Cell struct {
	Text   []byte
	Quoted bool
}

// missingSpellings mark a value as missing, unless they are in quotes.
var missingSpellings = []string{"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "?", "."}

// Missing reports whether the cell stands for no value.
func (c Cell) Missing() bool {
	const longest = len("#N/A")
	return len(c.Text) == 0 || !c.Quoted && len(c.Text) <= longest && slices.Contains(missingSpellings, string(c.Text))
}

// Word reports whether the cell is neither missing nor a number.
func (c Cell) Word() bool {
	_, _, number := AnyNumber(c.Text)
	return !number && !c.Missing() && !IsGrouped(c.Text)
}

// CloneCells returns cells that stay valid.
func CloneCells(cells []Cell) []Cell {
	own := slices.Clone(cells)
	for i := range own {
		own[i].Text = bytes.Clone(own[i].Text)
	}
	return own
}
