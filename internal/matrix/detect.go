package matrix

// detect tells UCI from text by the three counts that start a UCI file.
func (r *reader) detect() Format {
	s := r.scan(blanks)
	for range 3 {
		if s.row("#") != nil {
			return Text
		}
		if _, err := s.count("", maxEntries); err != nil || !s.last {
			return Text
		}
	}
	return UCI
}
