package feather

import (
	"math"
	"slices"
	"strconv"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A textVisitor is given each row's text, and whether it has one.
type textVisitor = func(text []byte, present bool) error

// texts visits the rows of a field that has no dictionary.
func (r *reader) texts(b *batch, f *field, visit textVisitor) error {
	switch f.form {
	case textForm:
		return r.strings(b, f, visit)
	case viewForm:
		return r.views(b, f, visit)
	case nullForm, boolForm, floatForm:
		return r.floatTexts(b, f, visit)
	}
	return r.fixedTexts(b, f, visit)
}

// strings visits texts that lie one after another, between offsets.
func (r *reader) strings(b *batch, f *field, visit textVisitor) error {
	data, err := r.open(b, f, 2)
	if err != nil {
		return err
	}
	return r.eachSpan(b, f, func(start, length int64, valid bool) error {
		if !valid {
			return visit(nil, false)
		}
		if err := data.skipTo(start); err != nil {
			return err
		}
		text, err := data.next(length)
		if err != nil {
			return err
		}
		return visit(text, true)
	})
}

// floatTexts spells the values that a float64 holds exactly.
func (r *reader) floatTexts(b *batch, f *field, visit textVisitor) error {
	return r.numbers(b, f, func(values []float64) error {
		for _, v := range values {
			present := !math.IsNaN(v)
			r.text = r.text[:0]
			switch {
			case !present:
			case f.form == boolForm:
				r.text = strconv.AppendBool(r.text, v != 0)
			default:
				r.text = columnar.AppendFloat(r.text, v, 8*int(f.size))
			}
			if err := visit(r.text, present); err != nil {
				return err
			}
		}
		return nil
	})
}

// fixedTexts spells values of one size from their bytes, so that none is rounded.
func (r *reader) fixedTexts(b *batch, f *field, visit textVisitor) error {
	data, err := r.open(b, f, 1)
	if err != nil {
		return err
	}
	return r.eachRow(b, f, func(valid bool) error {
		value, err := data.next(f.size)
		switch {
		case err != nil:
			return err
		case !valid:
			return visit(nil, false)
		case f.form == fixedTextForm:
			return visit(value, true)
		}
		r.text = f.spell(r.text[:0], value)
		return visit(r.text, true)
	})
}

// spell appends the text of a value, whose bytes it may change.
func (d *dataType) spell(dst, value []byte) []byte {
	switch d.form {
	case unsignedForm:
		return strconv.AppendUint(dst, columnar.Unsigned(value), 10)
	case decimalForm:
		slices.Reverse(value)
		return columnar.AppendDecimal(dst, value, int(d.scale))
	case dateForm:
		ticks := columnar.Signed(value)
		days := ticks / d.scale
		if ticks%d.scale < 0 {
			days--
		}
		return columnar.AppendDate(dst, days)
	case timeForm:
		return columnar.AppendTime(dst, columnar.Signed(value), d.scale)
	case timestampForm:
		return columnar.AppendTimestamp(dst, columnar.Signed(value), d.scale)
	}
	return strconv.AppendInt(dst, columnar.Signed(value), 10)
}
