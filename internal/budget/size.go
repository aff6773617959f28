// Package budget finds out how much memory and how many cores a job may use, and holds the
// process to that.
//
// The budget bounds the peak resident size. Part is set aside for the program and for slack, the
// rest is the Go runtime's soft limit, and live data may fill most of what the runtime leaves of
// that. Two things would still overrun it. Linux maps far more of the program's file than is
// used, so under a small budget that is mapped in small pieces. And on a busy machine the
// collector falls behind, so the loading of features waits for it.
package budget

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/internal/option"
)

// MiB is the unit in which budgets are suggested.
const MiB = 1 << 20

// Parse reads a size such as 64MiB, 2G or 500MB. K, M, G and T alone are
// binary, as in Slurm and Docker; KB, MB, GB and TB are decimal.
func Parse(text string) (int64, error) {
	s := strings.ToUpper(strings.TrimSpace(text))
	digits := strings.TrimRight(s, "KMGTIB ")
	unit, factor := strings.TrimSpace(s[len(digits):]), 1.0
	if unit != "" && unit != "B" {
		power := float64(strings.IndexByte("KMGT", unit[0]) + 1)
		switch suffix := unit[1:]; {
		case power > 0 && (suffix == "" || suffix == "I" || suffix == "IB"):
			factor = math.Pow(1024, power)
		case power > 0 && suffix == "B":
			factor = math.Pow(1000, power)
		default:
			factor = 0
		}
	}
	v, err := strconv.ParseFloat(digits, 64)
	v *= factor
	if err != nil || !(v >= 1 && v < 1<<62) {
		return 0, fmt.Errorf("%q is not a size; write it like 64MiB or 2G", text)
	}
	return int64(v), nil
}

// Format writes a size for people.
func Format(bytes int64) string {
	v, unit := float64(bytes), "B"
	for _, next := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if v < 1024 {
			break
		}
		v, unit = v/1024, next
	}
	return strings.TrimSuffix(strconv.FormatFloat(v, 'f', 1, 64), ".0") + " " + unit
}

// process is what stays resident outside the runtime's limit: mostly the program's code.
const process = 12 * MiB

// runtimeOwn is the part of the runtime's limit that its own tables and half-empty spans
// take. With less, the collector runs without pause, and then lets the heap outgrow the limit.
const runtimeOwn = 6 * MiB

// RuntimeLimit returns the soft limit to give Go's runtime so that the whole
// process stays within total.
func RuntimeLimit(total int64) int64 { return max(total-process-total/16, MiB) }

// Live returns how much data may be held at once within total. The rest is
// the process itself and the collector's headroom.
func Live(total int64) int64 { return max(0, (RuntimeLimit(total)-runtimeOwn)/5*4) }

// TooSmall is the error for a budget in which the work does not fit.
type TooSmall struct {
	Have, Need int64
	What       string
	// Enough reports that Need covers all of the work. Otherwise it covers only the
	// stage that was refused.
	Enough bool
	// Worded reports that the error which wraps this one has advice of its own,
	// which Complete must keep.
	Worded bool
}

// Error names a budget, and says whether it is sure to do.
func (e *TooSmall) Error() string {
	advice := option.Sprintf("it needs Resources.Memory=%dMiB, and the rest of the work may need more", e.Need/MiB)
	if e.Enough {
		advice = option.Sprintf("Resources.Memory=%dMiB would do", e.Need/MiB)
	}
	return fmt.Sprintf("a memory budget of %s is too small for %s; %s", Format(e.Have), e.What, advice)
}

// For returns the least budget, in whole MiB, that holds live bytes.
func For(live int64) int64 {
	total := (live/4*5 + runtimeOwn + process) / 15 * 16 / MiB * MiB
	for Live(total) < live {
		total += MiB
	}
	return total
}

// Require returns a TooSmall error unless total holds the live bytes of one stage
// of the work.
func Require(total, live int64, what string) error {
	if Live(total) >= live {
		return nil
	}
	return &TooSmall{Have: total, Need: For(live), What: what}
}

// RequireAll is Require for the live bytes of all the work.
func RequireAll(total, live int64, what string) error {
	return Complete(Require(total, live, what), func() (int64, error) { return For(live), nil })
}

// Complete turns the refusal of one stage into one that names the budget for all
// the work, which forecast finds. It returns any other error as it is, and the
// refusal too if the forecast fails or does not explain it.
func Complete(err error, forecast func() (int64, error)) error {
	var stage *TooSmall
	if !errors.As(err, &stage) || stage.Enough || stage.Worded {
		return err
	}
	need, failure := forecast()
	if failure != nil || need <= stage.Have {
		return err
	}
	return &TooSmall{Have: stage.Have, Need: need, What: stage.What, Enough: true}
}
