package team

import (
	"slices"
	"sync"
	"testing"
	"time"
)

// runOnce checks that each part has run once by the time that Run returns. The counts are
// plain numbers, so that the race detector sees whether Run orders their use.
func runOnce(t *testing.T, parts int, work func()) {
	counts := make([]int, parts)
	Run(parts, func(part int) {
		work()
		counts[part]++
	})
	if slices.Min(counts) != 1 || slices.Max(counts) != 1 {
		t.Errorf("the parts ran %v times", counts)
	}
}

func TestEveryPartRunsOnce(t *testing.T) {
	var callers sync.WaitGroup
	for range 3 {
		callers.Go(func() {
			for trial := range 200 {
				runOnce(t, 1+trial%7, func() {})
			}
			runOnce(t, 2*mostIdle, func() {})
			runOnce(t, 3, func() { runOnce(t, 3, func() {}) })
		})
	}
	callers.Wait()
}

// Each part waits for all the others, so that they must run side by side. Helpers meanwhile
// are awake, about to retire or gone, and take longer than their caller stays awake.
func TestPartsRunSideBySideAndAreWaitedFor(t *testing.T) {
	const parts = 4
	for trial := range 12 {
		time.Sleep(time.Duration(trial%4) * wakeful)
		var started sync.WaitGroup
		started.Add(parts)
		finished := make([]bool, parts)
		Run(parts, func(part int) {
			started.Done()
			started.Wait()
			time.Sleep(time.Duration(part) * 2 * wakeful)
			finished[part] = true
		})
		if slices.Contains(finished, false) {
			t.Fatalf("only %v had finished", finished)
		}
	}
}

func TestSharesAreEvenAndLeaveNothingOut(t *testing.T) {
	for n := range 40 {
		for parts := 1; parts < 9; parts++ {
			next := 0
			for part := range parts {
				from, to := Share(part, parts, n)
				if from != next || to-from < n/parts || to-from > n/parts+1 {
					t.Fatalf("part %d of %d has %d up to %d, of %d", part, parts, from, to, n)
				}
				next = to
			}
			if next != n {
				t.Fatalf("%d parts cover %d of %d", parts, next, n)
			}
		}
	}
}

func TestOnlyEnoughWorkIsCutUp(t *testing.T) {
	got := []int{Parts(8, 0), Parts(0, 1e9), Parts(8, 3.5*worthAWorker), Parts(8, 1e9)}
	if want := []int{1, 1, 3, 8}; !slices.Equal(got, want) {
		t.Errorf("%v parts, want %v", got, want)
	}
}
