package matrix

import (
	"slices"

	"github.com/dass-lasso/dass/internal/input"
)

// readSparse reads the arrays of a SciPy sparse matrix side by side.
func (a archive) readSparse() error {
	m, err := a.members("format", "shape", "data")
	if err != nil {
		return err
	}
	format, shape, data := m[0], m[1], m[2]
	if !format.isText() || format.total != 1 {
		return format.errorf("found no name of a sparse format, expected csr, csc or coo; save the matrix again")
	}
	name, err := format.nextText()
	if err != nil {
		return format.errorf("%w", err)
	}
	if !slices.Contains([]string{"csr", "csc", "coo"}, string(name)) {
		return a.Errorf(0, "found a sparse matrix in the format %s, expected csr, csc or coo; convert it with tocsr()", input.Quote(name))
	}
	vector := shape.total == 1
	if shape.total != 2 && !vector {
		return shape.errorf("found %s, expected 1 or 2; reshape the array into a matrix", input.Plural(shape.total, "dimension", "dimensions"))
	}
	size := [2]float64{1, 1}
	for i := range shape.total {
		if size[i], err = shape.next(); err != nil {
			return shape.errorf("%w", err)
		}
	}
	if err := drain(m[:2]); err != nil {
		return err
	}
	if err := a.setShape(size[0], size[1]); err != nil {
		return err
	}
	switch coordinates := string(name) == "coo"; {
	case coordinates && vector:
		return a.readPlaces(data)
	case coordinates:
		return a.readTriples(data)
	}
	return a.readCompressed(data, string(name) == "csc" || vector) // a vector is one column
}

// readPlaces reads a vector in the COO format, under either name that SciPy has used.
func (a archive) readPlaces(data *member) error {
	name := "coords"
	if a.find(name) == nil {
		name = "col"
	}
	m, err := a.members(name)
	if err == nil {
		err = m[0].expect(data.total)
	}
	for done := int64(0); done < data.total && err == nil; done++ {
		var row int64
		if row, err = m[0].whole(0, int64(a.info.Rows)-1); err == nil {
			err = a.addNext(data, row, 0)
		}
	}
	if err != nil {
		return err
	}
	return drain(append(m, data))
}

// readTriples reads the COO format: a row and a column for each value.
func (a archive) readTriples(data *member) error {
	m, err := a.members("row", "col")
	if err != nil {
		return err
	}
	for _, indices := range m {
		if err := indices.expect(data.total); err != nil {
			return err
		}
	}
	for range data.total {
		row, err := m[0].whole(0, int64(a.info.Rows)-1)
		if err != nil {
			return err
		}
		col, err := m[1].whole(0, int64(a.info.Cols)-1)
		if err != nil {
			return err
		}
		if err := a.addNext(data, row, col); err != nil {
			return err
		}
	}
	return drain(append(m, data))
}

// readCompressed reads CSR, where row i holds the values from indptr[i] up to
// indptr[i+1], or CSC, where column i does.
func (a archive) readCompressed(data *member, byColumn bool) error {
	m, err := a.members("indptr", "indices")
	if err != nil {
		return err
	}
	starts, indices := m[0], m[1]
	major, minor := int64(a.info.Rows), int64(a.info.Cols)
	if byColumn {
		major, minor = minor, major
	}
	if err := starts.expect(major + 1); err != nil {
		return err
	}
	if err := indices.expect(data.total); err != nil {
		return err
	}
	done, err := starts.whole(0, 0)
	if err != nil {
		return err
	}
	for i := range major {
		end, err := starts.whole(done, data.total)
		if err != nil {
			return err
		}
		for ; done < end; done++ {
			j, err := indices.whole(0, minor-1)
			if err == nil && byColumn {
				err = a.addNext(data, j, i)
			} else if err == nil {
				err = a.addNext(data, i, j)
			}
			if err != nil {
				return err
			}
		}
	}
	if err := data.expect(done); err != nil {
		return err
	}
	return drain(append(m, data))
}

func (a archive) addNext(data *member, row, col int64) error {
	value, err := data.next()
	if err != nil {
		return data.errorf("%w", err)
	}
	if !isFinite(value) {
		return a.notFinite(int(row), int(col), value)
	}
	return a.add(int(row), int(col), value)
}
