package loss

// Numbers within this range can be squared and summed, and neither overflow nor
// vanish. It bounds the size of a response.
const LeastValue, MostValue = 1e-100, 1e100

// A Form says what a loss's response is made of. It is all that a reader of files needs.
type Form struct {
	// MostClasses is 0 if the response is numbers. Otherwise it is labels, of up to
	// this many classes.
	MostClasses int
	// OutputPerClass reports that each class has an output. Otherwise there is one for all.
	OutputPerClass bool
	// Timed reports that the numbers mark events, each of which has a time.
	Timed bool
	// Weighted and Normalised report that a target is a vector like the features, which
	// gets their weighting, and their unit norm.
	Weighted, Normalised bool
}

// Classifies reports whether the response is labels.
func (f Form) Classifies() bool { return f.MostClasses > 0 }

// TwoClasses reports whether the response is one class against another.
func (f Form) TwoClasses() bool { return f.MostClasses == 2 }

// Outputs returns the number of outputs for a response with this many classes.
func (f Form) Outputs(classes int) int {
	if f.OutputPerClass {
		return classes
	}
	return 1
}
