// Package plan shares out a job's memory. It asks each part what it costs, and finds
// the fastest arrangement of them that fits.
//
// Every buffer counts against the share of the budget that is for live data. As that gets scarce,
// a plan gives up in turn:
//
//  1. caches, targets in flight, and workers beyond four;
//  2. arrays over the features, which move to scratch files;
//  3. the other workers, the row index, and the certifier's directions.
//
// It refuses only when one target's vectors and a few features do not fit, and then names a
// budget that would do. What is left over is the pool, which the loaded features share with the
// solver's matrices. A solution that outgrows it makes the job go on under a plan with a larger
// one: with fewer targets in flight, then without caches, and last without anything on that list.
package plan
