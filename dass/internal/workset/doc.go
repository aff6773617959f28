// Package workset holds the features that a solver may use. It loads blocks from the
// dictionary, keeps those that may be wanted again, and chooses the working set among them.
//
// # Streaming
//
// If the working set outgrows memory, its longest columns move to a scratch file, in the
// order in which solvers read them. Their coefficients stay in memory, and each pass reads
// the file through a small window for each worker. The file is written anew when most of it
// is unused, or when many short columns are out of order.
//
// The file holds whatever bytes kernel.Encode gives, and knows no kind of column. A column
// that has moved gets a Coding that reads and decodes those bytes for each use, so a solver
// that keeps to the methods of Column sees no difference. A plug-in solver may read a
// column's arrays, and so must be given a Set without Options.Stream.
//
// A product has no way to report an error. After a failed read it gives what zeros would,
// and [Set.Err] says that all results since are void.
package workset
