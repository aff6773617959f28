package dass

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// survivalInput returns how to read only the model's columns of times and events.
func (m *Model) survivalInput(in Input) Input {
	var numbers []int
	in.Names = []string{}
	for _, column := range []string{m.Time, m.Event} {
		if number, err := strconv.Atoi(column); err == nil {
			numbers = append(numbers, number-1)
		} else {
			in.Names = append(in.Names, column)
		}
	}
	in.Wanted = func(i int) bool { return slices.Contains(numbers, i) }
	if len(in.Names) == 0 {
		in.Names = nil
	}
	return in
}

// checkColumns refuses a model that does not say where its times and events are.
func (m *Model) checkColumns() error {
	return cmp.Or(
		require(m.Time != "" && m.Event != "", "Options.Time", "Options.Loss=%s needs Options.Time and Options.Event, which name two columns of the targets", m.Loss),
		require(m.Time != m.Event, "Options.Time", "Options.Time and Options.Event must name different columns"),
	)
}

// asSurvival returns the one target that the model's two columns make, and closes t.
func (t *Targets) asSurvival(m *Model) (*Targets, error) {
	times, timeErr := t.column(m.Time)
	events, eventErr := t.column(m.Event)
	if err := errors.Join(cmp.Or(timeErr, eventErr), t.Close()); err != nil {
		return nil, err
	}
	one := NewTargets(Target{Name: times.Name, Values: events.Values, Times: times.Values})
	one.Notes, one.Digest, one.memory = t.Notes, t.Digest, survivalBytes(len(times.Values))
	return one, nil
}

// survivalBytes returns the memory of times and events.
func survivalBytes(rows int) int64 { return 16 * int64(rows) }

// column returns the target with this name, or this number from 1.
func (t *Targets) column(name string) (Target, error) {
	number, err := strconv.Atoi(name)
	if err != nil {
		if number, err = t.Find(name); err != nil {
			return Target{}, err
		}
		number++
	}
	if number < 1 || number > t.count {
		return Target{}, fmt.Errorf("there is no column %d, only %d", number, t.count)
	}
	target, err := t.At(number - 1)
	return target, cmp.Or(err, target.err)
}
