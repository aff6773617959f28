package feather

import "math"

const dictionaryName = "its dictionary"

// A dictionary has the entries of the column that is being read, as numbers or as texts.
type dictionary struct {
	numbers []float64
	// Each text is in text, from the end of the one before it to its own.
	text    []byte
	ends    []int64
	present []bool
}

func (d *dictionary) clear() {
	d.numbers, d.text, d.ends, d.present = d.numbers[:0], d.text[:0], d.ends[:0], d.present[:0]
}

func (d *dictionary) entry(i int) (text []byte, present bool) {
	start := int64(0)
	if i > 0 {
		start = d.ends[i-1]
	}
	return d.text[start:d.ends[i]:d.ends[i]], d.present[i]
}

// loadNumbers adds a batch to the dictionary.
func (r *reader) loadNumbers(b *batch, values *field) error {
	d := &r.dictionary
	if err := reserve(&r.memory, &d.numbers, b.rows, dictionaryName); err != nil {
		return err
	}
	return r.numbers(b, values, func(numbers []float64) error {
		d.numbers = append(d.numbers, numbers...)
		return nil
	})
}

// loadTexts adds a batch to the dictionary. It measures the texts first, since growing
// storage would need more than twice their memory.
func (r *reader) loadTexts(b *batch, values *field) error {
	d := &r.dictionary
	if err := reserve(&r.memory, &d.ends, b.rows, dictionaryName); err != nil {
		return err
	}
	if err := reserve(&r.memory, &d.present, b.rows, dictionaryName); err != nil {
		return err
	}
	var length int64
	err := r.texts(b, values, func(text []byte, _ bool) error {
		length += int64(len(text))
		return nil
	})
	if err != nil {
		return err
	}
	if err := reserve(&r.memory, &d.text, length, dictionaryName); err != nil {
		return err
	}
	r.used = 0
	return r.texts(b, values, func(text []byte, present bool) error {
		d.text = append(d.text, text...)
		d.ends = append(d.ends, int64(len(d.text)))
		d.present = append(d.present, present)
		return nil
	})
}

// codedNumbers visits the numbers that a field's indices stand for.
func (r *reader) codedNumbers(b *batch, f *field, visit func([]float64) error) error {
	entries := r.dictionary.numbers
	return r.numbers(b, f, func(values []float64) error {
		for i, index := range values {
			switch {
			case index >= 0 && index < float64(len(entries)):
				values[i] = entries[int(index)]
			case !math.IsNaN(index):
				return b.badIndex(index, len(entries))
			}
		}
		return visit(values)
	})
}

// codedTexts visits the texts that a field's indices stand for.
func (r *reader) codedTexts(b *batch, f *field, visit textVisitor) error {
	d := &r.dictionary
	return r.numbers(b, f, func(indices []float64) error {
		for _, index := range indices {
			var err error
			switch {
			case index >= 0 && index < float64(len(d.ends)):
				err = visit(d.entry(int(index)))
			case math.IsNaN(index):
				err = visit(nil, false)
			default:
				err = b.badIndex(index, len(d.ends))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (b *batch) badIndex(index float64, entries int) error {
	return b.damagedf("has the index %.0f, for a dictionary of %d entries", index, entries)
}
