package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"hash/fnv"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/kernel"
	"github.com/dass-lasso/dass/solve"
)

// identity returns what tells this job from others.
func (p *problem) identity(points int) journal.Identity {
	digest := func(numbers [][]float64, values ...any) string {
		h := fnv.New64a()
		for _, list := range numbers {
			values = append(values, len(list))
			h.Write(kernel.Bytes(list))
		}
		for _, v := range values {
			_, _ = fmt.Fprintf(h, "%v|", v) // a hash takes anything
		}
		return fmt.Sprintf("%016x", h.Sum64())
	}
	o, count := p.opt, p.targets.Len()
	if o.MultiTask {
		count = 1
	}
	id := journal.Identity{
		Command: p.cmd.Name(), Store: p.dictionary.Info().ID, Targets: digest(nil, p.targets.Digest, p.selection), Count: count, Points: points,
		Options: digest([][]float64{o.Weights, o.PenaltyFactors, o.GroupWeights},
			o.Ratio, o.Lambda, o.LambdaPerSample, o.Tolerance, cmp.Or(o.Loss, solve.Squared), o.Positive, o.L1Ratio, o.NonNeg,
			o.Intercept, o.Standardize, hashOf(o.Groups), o.Tau, o.MultiTask, cmp.Or(o.Schedule, dass.Auto), o.Radius, o.Steps, o.Linear,
			o.Rule, o.Iterations, o.Keep, cmp.Or(o.WarmStart, dass.PlainStart), cmp.Or(p.solver, "cd"), p.extra),
	}
	// Later options count only if they are set, so that the files of earlier releases still resume.
	if o.Rows != nil || o.Covariates != nil || o.Missing != "" {
		id.Options = digest(nil, id.Options, hashOf(o.Rows), o.Missing)
	}
	if o.Offset != nil || o.Lambdas != nil || o.Holdout != nil || o.Ungrouped || o.Time != "" || o.Measure != "" || o.RawTargets {
		id.Options = digest([][]float64{o.Offset, o.Lambdas}, id.Options, hashOf(o.Holdout), o.Patience, o.Ungrouped, o.Time, o.Event, o.Measure, o.RawTargets)
	}
	if o.Lower != nil || o.Upper != nil {
		id.Options = digest([][]float64{o.Lower, o.Upper}, id.Options)
	}
	if o.Parameters != (solve.Parameters{}) {
		given, _ := json.Marshal(o.Parameters) // they are finite, and those that are not given are left out
		id.Options = digest(nil, id.Options, string(given))
	}
	for _, c := range o.Covariates {
		id.Options = digest([][]float64{c.Values}, id.Options, c.Name, c.Labels)
	}
	return id
}

// fnvPrime is the multiplier of the 64-bit FNV hash.
const fnvPrime = 0x100000001B3

func hashOf(numbers []int) (hash uint64) {
	for _, n := range numbers {
		hash = (hash ^ uint64(n+1)) * fnvPrime
	}
	return hash
}
