package names

// A List holds names compactly. Once they outgrow its limit, it only counts their size.
type List struct {
	Limit int64
	// Size is the memory that all the names take in an Index, or would if they were kept.
	Size int64

	text []byte
	ends []uint32
}

const (
	// PerName covers a name's offset, its two slots in an Index, and its place on an axis.
	PerName = 16
	// MostBytes keeps the offsets within 32 bits.
	MostBytes = 1 << 31
)

// Add appends a name. It never fails, and returns an error to suit a visitor.
func (l *List) Add(name string) error {
	l.Size += int64(len(name)*5/4 + PerName) // append leaves up to a quarter unused
	if l.Dropped() {
		l.text, l.ends = nil, nil
		return nil
	}
	l.text = append(l.text, name...)
	l.ends = append(l.ends, uint32(len(l.text)))
	return nil
}

// Dropped reports whether the names outgrew the limit.
func (l *List) Dropped() bool { return l.Size > min(l.Limit, MostBytes) }

// Bytes returns the memory that the list takes now.
func (l *List) Bytes() int64 { return int64(cap(l.text) + PerName*len(l.ends)) }

// Len counts the names that are kept.
func (l *List) Len() int { return len(l.ends) }

// At returns a name, which must not be changed.
func (l *List) At(place int) []byte {
	if place == 0 {
		return l.text[:l.ends[0]]
	}
	return l.text[l.ends[place-1]:l.ends[place]]
}

// Axis returns one of this length, with these names if there is one for each place.
func (l *List) Axis(length int) Axis {
	axis := Axis{Len: length}
	if l.Len() == length {
		axis.Names = l.Each
	}
	return axis
}

// Each visits the names in order.
func (l *List) Each(visit func(name string) error) (err error) {
	for place := 0; place < l.Len() && err == nil; place++ {
		err = visit(string(l.At(place)))
	}
	return err
}

// Counting reports whether the names only count, as a Counter judges it.
func (l *List) Counting() bool {
	var c Counter
	for place := 0; place < l.Len() && !c.broken; place++ {
		c.Add(l.At(place))
	}
	return c.Counts()
}
