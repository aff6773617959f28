package feather

import (
	"math"
	"math/bits"
	"slices"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A numberSource decodes a field of numbers in one batch, a step at a time.
type numberSource struct {
	reader *reader
	field  *field
	mask   mask
	data   *source
	left   int64
}

func (r *reader) openNumbers(b *batch, f *field, length int64) (n numberSource, err error) {
	n = numberSource{reader: r, field: f, left: length}
	n.mask, err = r.openMask(b, f, length)
	if err == nil && f.form != nullForm {
		n.data, err = r.open(b, f, 1)
	}
	return n, err
}

// numbers visits a field's rows. Those of a dictionary's field are its indices.
func (r *reader) numbers(b *batch, f *field, visit func([]float64) error) error {
	n, err := r.openNumbers(b, f, b.rows)
	if err != nil {
		return err
	}
	for n.left > 0 {
		values, err := n.next()
		if err != nil {
			return err
		}
		if err := visit(values); err != nil {
			return err
		}
	}
	return nil
}

// next returns the next step's values, with NaN for a null.
func (n *numberSource) next() ([]float64, error) {
	if err := n.reader.ctx.Err(); err != nil {
		return nil, err
	}
	count := min(n.left, step)
	n.left -= count
	values := n.reader.values[:count]
	if n.field.form == nullForm {
		setNaN(values)
		return values, nil
	}
	length := count * n.field.size
	if n.field.form == boolForm {
		length = (count + 7) / 8
	}
	data, err := n.data.next(length)
	if err != nil {
		return nil, err
	}
	valid, err := n.mask.next(count)
	if err != nil {
		return nil, err
	}
	n.field.decode(values, data)
	setNulls(values, valid)
	return values, nil
}

func setNaN(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

// setNulls sets each value whose bit is clear to NaN.
func setNulls(values []float64, valid []byte) {
	for i, eight := range valid {
		for nulls := ^eight; nulls != 0; nulls &= nulls - 1 {
			at := 8*i + bits.TrailingZeros8(nulls)
			if at < len(values) {
				values[at] = math.NaN()
			}
		}
	}
}

// decode converts the values that data holds.
func (d *dataType) decode(values []float64, data []byte) {
	switch d.form {
	case boolForm:
		for i := range values {
			values[i] = float64(data[i/8] >> (i % 8) & 1)
		}
	case signedForm:
		columnar.WidenSigned(values, data, int(d.size))
	case unsignedForm:
		columnar.WidenUnsigned(values, data, int(d.size))
	case floatForm:
		columnar.WidenFloats(values, data, int(d.size))
	case decimalForm:
		for i := range values {
			value := data[int64(i)*d.size:][:d.size]
			slices.Reverse(value)
			values[i] = columnar.Decimal(value, int(d.scale))
		}
	}
}
