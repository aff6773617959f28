// Package dense makes a dict.Source of a dense array where it lies: in a .npy file, or in a
// gonum matrix. The features are its columns. The array is never written to or mapped.
//
// Opening takes one pass, which finds the norms, refuses what ingest would refuse, and takes
// checksums. Every later read is held to those, so an array that changes gives an error and
// never other values. Info.ID is a digest of the same checksums.
//
// In Fortran order a chunk is a few whole columns, as in a store. In C order it is thousands
// of columns, or all of them, and is read in tiles of a few rows:
//
//	Work         Reads                                          Held to
//	a sweep      every tile once, and transposes nothing        each tile's CRC
//	a gather     from each row, the stretches that are wanted   each column's hash
//	Chunk.Each   as a gather, for as many columns as fit        the same
//
// Where rows are short, any gather costs a whole pass, and where columns are long a budget
// holds few of them. So once the gathers from a tall file's chunk have cost eight passes, one more
// copies its columns to a scratch file, which serves later gathers. If that cannot be written,
// they go on reading the array. Sweeps always do.
package dense
