package dass

import "slices"

// detached returns a copy of the target that shares no storage with it.
func (t Target) detached() Target {
	t.Values, t.Labels, t.Exclude = slices.Clone(t.Values), slices.Clone(t.Labels), slices.Clone(t.Exclude)
	t.Resume = t.Resume.startingPoint()
	return t
}

// startingPoint returns a copy of all that restore reads, or nil for nil.
func (r *Result) startingPoint() *Result {
	if r == nil {
		return nil
	}
	point := &Result{Lambda: r.Lambda, Status: r.Status, Steps: slices.Clone(r.Steps), Coefficients: make([]Coefficient, len(r.Coefficients))}
	for i, c := range r.Coefficients {
		point.Coefficients[i] = Coefficient{Feature: c.Feature, Values: slices.Clone(c.Values)}
	}
	return point
}

// detached returns a copy of the description that shares no storage with the
// store, or with other results.
func (d Description) detached() Description {
	d.Classes, d.Source.Ignore = slices.Clone(d.Classes), slices.Clone(d.Source.Ignore)
	return d
}
