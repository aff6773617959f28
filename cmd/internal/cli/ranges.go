package cli

import (
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/colstore"
)

// ranges is a set of numbers, as ascending runs that do not touch.
type ranges []struct{ first, last, before int }

// parseRanges reads a list such as 2,5-9.
func parseRanges(flag, text string) (ranges, error) {
	var pairs [][2]int
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, err1 := strconv.ParseInt(strings.TrimSpace(from), 10, 32)
		last, err2 := strconv.ParseInt(strings.TrimSpace(to), 10, 32)
		if err1 != nil || err2 != nil || first < 1 || last < first {
			return nil, usagef("%s: %q is neither a number from 1 nor a rising range; write it like 2,5-9", flag, item)
		}
		pairs = append(pairs, [2]int{int(first), int(last)})
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return a[0] - b[0] })
	var r ranges
	for _, pair := range pairs {
		if len(r) > 0 && pair[0]-1 <= r.last() {
			r[len(r)-1].last = max(r.last(), pair[1])
		} else {
			r = append(r, struct{ first, last, before int }{pair[0], pair[1], r.count()})
		}
	}
	return r, nil
}

func (r ranges) last() int { return r[len(r)-1].last }

func (r ranges) count() int {
	if len(r) == 0 {
		return 0
	}
	return r[len(r)-1].before + r.last() - r[len(r)-1].first + 1
}

func (r ranges) has(number int) bool {
	k := sort.Search(len(r), func(k int) bool { return r[k].last >= number })
	return k < len(r) && r[k].first <= number
}

// at returns the i-th smallest number, counting from 0.
func (r ranges) at(i int) int {
	run := r[sort.Search(len(r), func(k int) bool { return r[k].before > i })-1]
	return run.first + i - run.before
}

// featureNumbers returns text if it is a list of numbers, and otherwise the
// number of the feature that it names.
func featureNumbers(store *colstore.Store, text string) (string, error) {
	_, err := parseRanges("--explain", text)
	if err == nil || !store.Info().HasNames || strings.Trim(text, "0123456789,- ") == "" {
		return text, err
	}
	feature, seen := 0, 0
	err = store.FeatureNames(func(name string) error {
		seen++
		if feature == 0 && name == text {
			feature = seen
		}
		return nil
	})
	if err == nil && feature == 0 {
		err = fmt.Errorf("--explain: no feature is named %q, and it is not a list of numbers such as 17,20-25", text)
	}
	return strconv.Itoa(feature), err
}
