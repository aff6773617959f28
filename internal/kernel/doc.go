// Package kernel holds columns and the inner loops over them. Each loop has a plain Go
// form, which documents it, and most have a twin in assembly that is chosen at run time:
// AVX2 and FMA on amd64, and NEON on arm64. Setting DASS_SIMD=off in the environment
// selects the plain forms.
//
// # Codings
//
// A [Column] is dense or sparse, in bytes, float32 or float64, or else has a [Coding] of
// its own, as [Calls] is. A Coding with only the methods of that interface gives right
// answers everywhere. It may also offer these, which callers find by asking:
//
//	Ability        Gives                                    Without it
//	Encoder        a scratch file that stays as compact     its View is written
//	Batcher        products of several columns at once      one column at a time
//	Sharer         no charge for values that lie in a cache all of Bytes is charged
//	Codec.Rough    a solver's steps in single precision     they are exact
//	Codec.Planes   correlations by counting bits            the solver does without
//
// The last two belong to the [Codec], and so outlast a move to a scratch file.
//
// To add a Coding, write it in a file of its own and list it in columntest.Kinds. Packages
// columntest and codingtest then hold it against dense arrays, in every operation and
// through the working set, streaming and every solver.
package kernel
