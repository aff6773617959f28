package columnar

import (
	"fmt"
	"math"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// hiveNull is the value of a key in the folder of the rows for which it is null.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// A folderKey is a column whose values are in the names of folders, as in year=2020.
type folderKey struct {
	name string
	// values has one for each member.
	values []keyValue
}

type keyValue struct {
	key, text string
	present   bool
}

// addKeys adds a column for each key that the parts do not have themselves.
func (j *joined) addKeys() error {
	for i, m := range j.members {
		values := j.keysOf(m.Name)
		if i == 0 {
			if err := j.startKeys(values); err != nil {
				return err
			}
		}
		if err := j.appendKeys(values); err != nil {
			return m.blame(err, nil)
		}
	}
	j.columns = slices.Grow(j.columns, len(j.keys))
	for _, key := range j.keys {
		j.columns = append(j.columns, key.column())
	}
	return nil
}

func (j *joined) startKeys(values []keyValue) error {
	const valueBytes = int64(unsafe.Sizeof(keyValue{}))
	if err := j.shelf.reserve(int64(len(values)*len(j.members)) * valueBytes); err != nil {
		return err
	}
	for _, value := range values {
		j.keys = append(j.keys, folderKey{name: value.key, values: make([]keyValue, 0, len(j.members))})
	}
	return nil
}

// appendKeys takes the values of the next member.
func (j *joined) appendKeys(values []keyValue) error {
	const sameKeys = "every part must be in folders with the same keys, so move it or take it out"
	first := j.members[0].Name
	for k := range j.keys {
		key := &j.keys[k]
		at := slices.IndexFunc(values, func(v keyValue) bool { return v.key == key.name })
		if at < 0 {
			return fmt.Errorf("its folders lack the key %q, which those of part %s have; %s", key.name, first, sameKeys)
		}
		key.values = append(key.values, values[at])
		values = slices.Delete(values, at, at+1)
	}
	if len(values) > 0 {
		return fmt.Errorf("its folders have a key %q, which those of part %s lack; %s", values[0].key, first, sameKeys)
	}
	return nil
}

// keysOf returns the keys in a part's path that are no stored column. Of two folders with
// one key, the inner counts.
func (j *joined) keysOf(name string) (values []keyValue) {
	for folder := range strings.SplitSeq(path.Dir(name), "/") {
		key, text, isPair := strings.Cut(folder, "=")
		key = unescapeFolder(key)
		if !isPair || key == "" || j.isStored(key) {
			continue
		}
		value := keyValue{key: key}
		if text != hiveNull {
			value.text, value.present = unescapeFolder(text), true
		}
		values = slices.DeleteFunc(values, func(v keyValue) bool { return v.key == key })
		values = append(values, value)
	}
	return values
}

func (j *joined) isStored(name string) bool {
	_, found := slices.BinarySearchFunc(j.byName, name, func(column int32, name string) int {
		return strings.Compare(j.columns[column].Name, name)
	})
	return found
}

// unescapeFolder leaves a name such as 50% as it is, since not every writer escapes.
func unescapeFolder(name string) string {
	plain, err := url.PathUnescape(name)
	if err != nil {
		return name
	}
	return plain
}

func (k *folderKey) column() Column {
	column := Column{Name: k.name, Kind: Numbers, Type: "number in a folder's name", Width: 1}
	for i, value := range k.values {
		if value.present && math.IsNaN(k.number(i)) {
			column.Kind, column.Type = Texts, "text in a folder's name"
			break
		}
	}
	return column
}

// number returns a member's value, or NaN if that is null or not a number in decimal digits.
func (k *folderKey) number(member int) float64 {
	text := k.values[member].text
	// ParseFloat would take words such as Inf, and hexadecimal.
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return math.NaN()
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return number
}
