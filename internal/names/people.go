package names

// NoFamily is what PLINK calls the family of a person who has none.
const NoFamily = "0"

// Pair names a person whose ID is unique only within the family. Neither has a space in it.
func Pair(family, id string) string { return family + " " + id }

// Family returns that of the person at a place.
func (x *Index) Family(place int) string {
	if x.families.Len() == 0 {
		return NoFamily
	}
	return string(x.families.At(place))
}

// FindPerson returns the place of the person with this family and ID, or None.
func (x *Index) FindPerson(family, id []byte) int {
	if x.Paired {
		return x.Find([]byte(Pair(string(family), string(id))))
	}
	place := x.Find(id)
	if place == None || string(family) != x.Family(place) {
		return None
	}
	return place
}
