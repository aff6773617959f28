package render

import (
	"fmt"

	"github.com/dass-lasso/dass/dass"
)

// A CoefficientMatrix writes results as a MatrixMarket file, with a row for each
// feature and a column for each result and output. Intercepts have no place in it.
type CoefficientMatrix struct{ rows, columns, entries int }

// Header returns the file's head for the results so far. Its length is fixed, so
// that it can be written first and overwritten last.
func (m *CoefficientMatrix) Header() string {
	return fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%-48s\n", fmt.Sprint(m.rows, m.columns, m.entries))
}

// Entries returns the lines for the next result.
func (m *CoefficientMatrix) Entries(r dass.Result) (lines []byte) {
	for _, c := range r.Coefficients {
		for k, v := range c.Values {
			if v != 0 {
				lines, m.entries = fmt.Appendln(lines, c.Feature+1, m.columns+k+1, v), m.entries+1
			}
		}
	}
	m.rows, m.columns = r.Model.Features, m.columns+max(1, len(r.Intercept))
	return lines
}
