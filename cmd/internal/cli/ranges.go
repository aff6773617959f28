package cli

import (
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/dass"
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
	return joinRanges(pairs), nil
}

// joinRanges returns the numbers from the first to the last of each pair.
func joinRanges(pairs [][2]int) ranges {
	slices.SortFunc(pairs, func(a, b [2]int) int { return a[0] - b[0] })
	var r ranges
	for _, pair := range pairs {
		if len(r) > 0 && pair[0]-1 <= r.last() {
			r[len(r)-1].last = max(r.last(), pair[1])
		} else {
			r = append(r, struct{ first, last, before int }{pair[0], pair[1], r.count()})
		}
	}
	return r
}

// wanted is has for a number from 0.
func (r ranges) wanted(index int) bool { return r.has(index + 1) }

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

// isNumbers reports whether a text is meant as a list of numbers, and not as a name.
func isNumbers(text string) bool { return strings.Trim(text, "0123456789,- ") == "" }

// featureNumbers returns the features that text lists by number, or the one that it names.
func featureNumbers(features dass.Axis, text string) (ranges, error) {
	if features.Names == nil || isNumbers(text) {
		return parseRanges("--explain", text)
	}
	feature, seen := 0, 0
	err := features.Names(func(name string) error {
		seen++
		if feature == 0 && name == text {
			feature = seen
		}
		return nil
	})
	if err == nil && feature == 0 {
		err = fmt.Errorf("--explain: no feature is named %q, and it is not a list of numbers such as 17,20-25", text)
	}
	return joinRanges([][2]int{{feature, feature}}), err
}

// picks are the targets that --select lists.
type picks struct {
	ranges ranges
	names  []string
}

func parsePicks(text string) (p picks, err error) {
	var numbers []string
	for item := range strings.SplitSeq(text, ",") {
		if isNumbers(item) {
			numbers = append(numbers, item)
		} else {
			p.names = append(p.names, strings.TrimSpace(item))
		}
	}
	if numbers != nil {
		p.ranges, err = parseRanges("--select", strings.Join(numbers, ","))
	}
	return p, err
}

// among returns the numbers of the picks, from 1.
func (p picks) among(targets *dass.Targets) (ranges, error) {
	var pairs [][2]int
	for _, run := range p.ranges {
		pairs = append(pairs, [2]int{run.first, run.last})
	}
	for _, name := range p.names {
		index, err := targets.Find(name)
		if err != nil {
			return nil, fmt.Errorf("--select: %w", err)
		}
		pairs = append(pairs, [2]int{index + 1, index + 1})
	}
	return joinRanges(pairs), nil
}
