package names

import (
	"fmt"
	"maps"
	"slices"
	"testing"
)

func axisOf(list ...string) Axis { return Of(list).Axis(len(list)) }

func TestIndexFindsRepeatedNamesInOrder(t *testing.T) {
	x := Of([]string{"b", "a", "", "b", "c", "b"})
	for name, want := range map[string][]int{"a": {1}, "b": {0, 3, 5}, "": {2}, "B": nil} {
		if got := slices.Collect(x.All([]byte(name))); !slices.Equal(got, want) {
			t.Errorf("%q is at %v, want %v", name, got, want)
		}
	}
	for _, want := range []int{0, 3, 5, 5} {
		if got := x.Take([]byte("b")); got != want {
			t.Errorf("took %d, want %d", got, want)
		}
	}
	if !x.Repeats() || Of([]string{"a", "b"}).Repeats() || Of(nil).Find([]byte("a")) != None {
		t.Error("Repeats is wrong, or an empty index found a name")
	}
}

func TestCanonicalSpellings(t *testing.T) {
	for name, want := range map[string]string{
		"007": "7", "1001.0": "1001", "X12": "12", "'Ab'": "ab", "000": "0", "1.5": "1.5", "Xy": "xy", "": "",
	} {
		if got := string(Canonical([]byte(name))); got != want {
			t.Errorf("%q became %q, want %q", name, got, want)
		}
	}
	exact := Of([]string{"007", "Ann"})
	x := NewIndex(exact.List)
	x.Canonicalize()
	if x.Find([]byte("X7")) != 0 || x.Find([]byte("ANN")) != 1 || exact.Find([]byte("7")) != None || exact.Find([]byte("007")) != 0 {
		t.Error("only the canonical index should match other spellings")
	}
}

func TestPlacesOnPairsRepeatsOffInOrder(t *testing.T) {
	places, unknown, err := Of([]string{"b", "z", "a", "b", "b"}).PlacesOn(axisOf("a", "b", "c", "b", "a"))
	if want := []uint32{1, Nowhere, 0, 3, Nowhere}; err != nil || unknown != 2 || !slices.Equal(places, want) {
		t.Errorf("got %v, %d, %v; want %v, 2", places, unknown, err, want)
	}
}

func TestLoadSaysWhatItNeeds(t *testing.T) {
	axis := axisOf("abcd", "efgh")
	x, need, err := Load(axis, 0)
	if x != nil || need != 2*(5+PerName) || err != nil {
		t.Fatalf("got %v, %d, %v", x, need, err)
	}
	if x, _, _ := Load(axis, need-1); x != nil {
		t.Error("the names were kept beyond the limit")
	}
	if x, _, err = Load(axis, need); err != nil || x.Find([]byte("efgh")) != 1 {
		t.Errorf("the limit that was named gave %v", err)
	}
}

func TestPeopleAreFoundByFamilyAndID(t *testing.T) {
	for _, ids := range [][]string{{"1", "2"}, {Pair("f", "1"), Pair("g", "2")}} {
		axis := axisOf(ids...)
		axis.People, axis.Families = true, axisOf("f", "g").Names
		x, _, err := Load(axis, MostBytes)
		if err != nil || x.FindPerson([]byte("g"), []byte("2")) != 1 || x.FindPerson([]byte("f"), []byte("2")) != None {
			t.Errorf("%q: the wrong person was found, or %v", ids, err)
		}
	}
}

func TestRecogniseMarksEverySpelling(t *testing.T) {
	cells := map[string]bool{"1": false, "01": false, "X2": false, "4": false}
	counting, err := axisOf("1", "2", "3").Recognise(cells)
	if want := (map[string]bool{"1": true, "01": true, "X2": true, "4": false}); err != nil || !counting || !maps.Equal(cells, want) {
		t.Errorf("got %v, %v, %v", cells, counting, err)
	}
	if Of([]string{"2", "3"}).Counting() || !Of([]string{"0", "1"}).Counting() {
		t.Error("names count only from 0 or 1")
	}
}

func TestLevelsBeyondTheLimitAreBounded(t *testing.T) {
	for most, want := range map[int]string{0: "[0 1 0 2 2 3 2] 4", 2: "[0 1 0 -1 -1 -1 -1] 5"} {
		levels := Levels{Most: most}
		var numbers []int
		for _, name := range "abaccdc" {
			numbers = append(numbers, levels.Add([]byte{byte(name)}))
		}
		if got := fmt.Sprint(numbers, levels.Count); got != want || levels.Bytes != int64(levels.Count)*(1+PerLevel) {
			t.Errorf("keeping %d: got %s in %d bytes, want %s", most, got, levels.Bytes, want)
		}
	}
}
