package names

import "bytes"

// Levels numbers different names from 0, in order of first appearance.
type Levels struct {
	// Most, if positive, is how many are kept. Beyond them, a name counts as new unless it
	// repeats the last, so Count and Bytes are upper bounds.
	Most  int
	Names []string
	// Count is that of the different names, and Bytes the memory for keeping them all.
	Count int
	Bytes int64

	numbers map[string]int
	last    []byte
}

// PerLevel is a name in a map and in a list, apart from its text.
const PerLevel = 80

// Find returns the number of a name, or None.
func (l *Levels) Find(name []byte) int {
	if number, known := l.numbers[string(name)]; known {
		return number
	}
	return None
}

// Add returns the number of a name, which may be new. It is None if the name is not kept.
func (l *Levels) Add(name []byte) int {
	number := l.Find(name)
	if number != None || l.Count > len(l.Names) && bytes.Equal(name, l.last) {
		return number
	}
	l.Count++
	l.Bytes += int64(len(name) + PerLevel)
	if l.Most > 0 && l.Count > l.Most {
		l.last = append(l.last[:0], name...)
		return None
	}
	if l.numbers == nil {
		l.numbers = map[string]int{}
	}
	own := string(name)
	l.numbers[own], l.Names = len(l.Names), append(l.Names, own)
	return len(l.Names) - 1
}

// Seal frees all but the Names, once no more will be added or asked for.
func (l *Levels) Seal() { l.numbers = nil }
