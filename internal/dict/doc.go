// Package dict says what dass asks of a dictionary, wherever its features are kept. That is
// a [Source]. [FromStore] makes one of a store, package dense reads arrays in place, and
// package dicttest holds any of them against plain arrays.
//
// A Source cuts its features into chunks: runs of consecutive features that are best read
// together. All work is asked of a whole [Chunk], which may therefore read itself in
// whatever order suits its file. A store's chunk is a few whole columns, which are read and
// decoded at once. A chunk of an array in C order is thousands of columns, or all of them,
// and is read a block of rows at a time while it is multiplied or gathered from.
//
// A Source knows nothing of workers, caches or shared sweeps. Package stream adds those.
//
// What only some Sources can do is an optional interface, such as [Indexed].
package dict
