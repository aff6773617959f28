package matrix

import (
	"bytes"
	"hash/maphash"
)

// A vocabulary numbers words as they first appear. It is an open-addressed hash
// table over one array of letters: a word costs 16 bytes and its own length,
// a third of what a map takes, and the collector has no pointers to follow.
type vocabulary struct {
	seed    maphash.Seed
	letters []byte
	words   []word
	slots   []uint32 // a word's index plus 1, or 0; twice as many as words fit
	room    int
	full    bool // a word was refused, so all later ones are too, to keep the order
}

type word struct {
	end   uint32 // where its letters stop
	entry uint32 // where in the batch it was last counted
}

func newVocabulary(room int) *vocabulary {
	const words = 256
	return &vocabulary{
		seed: maphash.MakeSeed(), room: room,
		letters: make([]byte, 0, 4*maxWordBytes), words: make([]word, 0, words), slots: make([]uint32, 2*words),
	}
}

// reset empties the table, keeping its arrays.
func (v *vocabulary) reset() {
	v.letters, v.words, v.full = v.letters[:0], v.words[:0], false
	clear(v.slots)
}

func (v *vocabulary) text(i int) []byte {
	if i == 0 {
		return v.letters[:v.words[0].end]
	}
	return v.letters[v.words[i-1].end:v.words[i].end]
}

// slot returns the slot that holds text, or the empty one where it belongs.
func (v *vocabulary) slot(text []byte) *uint32 {
	mask := uint64(len(v.slots) - 1)
	for i := maphash.Bytes(v.seed, text); ; i++ {
		if slot := &v.slots[i&mask]; *slot == 0 || bytes.Equal(v.text(int(*slot-1)), text) {
			return slot
		}
	}
}

// number returns the index of a word, or -1 if it is new and there is no room.
func (v *vocabulary) number(text []byte) (index int, added bool) {
	if slot := *v.slot(text); slot != 0 {
		return int(slot - 1), false
	}
	v.full = v.full || !v.makeRoom(len(text))
	if v.full {
		return -1, false
	}
	v.letters = append(v.letters, text...)
	v.words = append(v.words, word{end: uint32(len(v.letters))})
	*v.slot(text) = uint32(len(v.words))
	return len(v.words) - 1, true
}

// makeRoom doubles the arrays that one more word would overflow, as long as
// the old and the new ones fit side by side.
func (v *vocabulary) makeRoom(length int) bool {
	const perWord = 16
	spare := func() int { return v.room - cap(v.letters) - perWord*cap(v.words) }
	if len(v.letters)+length > cap(v.letters) {
		if cap(v.letters) > spare()/2 {
			return false
		}
		v.letters = append(make([]byte, 0, 2*cap(v.letters)), v.letters...)
	}
	if len(v.words) == cap(v.words) {
		if perWord*cap(v.words) > spare()/2 {
			return false
		}
		v.words = append(make([]word, 0, 2*cap(v.words)), v.words...)
		v.slots = make([]uint32, 2*cap(v.words))
		for i := range v.words {
			*v.slot(v.text(i)) = uint32(i + 1)
		}
	}
	return true
}

// maxWordBytes is far above any word, and keeps a run of encoded data from
// filling the vocabulary.
const maxWordBytes = 1024
