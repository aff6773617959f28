package kernel

import (
	"errors"
	"fmt"
	"slices"
)

// Every kind of dictionary refuses the same arguments, in the same words.

// OutOfRange is the error for an argument that is not from 0 to count − 1.
func OutOfRange(what string, number, count int) error {
	return fmt.Errorf("there is no %s %d among %d, which are numbered from 0", what, number, count)
}

// CheckFeatures refuses any that is not one of count features.
func CheckFeatures(features []int, count int) error {
	for _, j := range features {
		if j < 0 || j >= count {
			return OutOfRange("feature", j, count)
		}
	}
	return nil
}

// CheckLookUp is CheckFeatures for features whose names are wanted, which must also ascend.
func CheckLookUp(features []int, count int) error {
	if !slices.IsSorted(features) {
		return errors.New("the features to name must ascend")
	}
	return CheckFeatures(features, count)
}
