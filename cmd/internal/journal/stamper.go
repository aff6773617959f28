package journal

// A Stamper stamps a shard's lines as a Journal would, for results that go
// somewhere else and may yet be merged.
type Stamper struct{ next Stamp }

// NewStamper returns a Stamper at the shard's first line.
func NewStamper(id Identity, shard Shard) *Stamper {
	return &Stamper{Stamp{Identity: id, Shard: shard}.first()}
}

// Stamp returns the next line. The object's storage may be reused.
func (s *Stamper) Stamp(object Object, last bool) (Object, error) {
	line, err := stamped(object, s.next)
	s.next = s.next.after(last)
	return line, err
}
