package main

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
)

// rTimes is the output of scripts/r_package.R.
type rTimes struct {
	Ours, Glmnet, TunedGlmnet rFit
	// HandOver is the part of our seconds that writes the matrix and ingests it.
	HandOver          float64
	Lambdas, Nonzeros int
}

type rFit struct{ Seconds, Gap float64 }

func (f rFit) measure() measure { return measure{seconds: f.Seconds, gap: f.Gap, checked: true} }

// rPackage times dass(x, y) beside glmnet(x, y) in one R process, on a sparse
// matrix that is already in its memory.
func (b *bench) rPackage() error {
	source := filepath.Join(b.scripts, "..", "..", "..", "..", "bindings", "r")
	if _, err := b.output(exec.CommandContext(b.ctx, "R", "CMD", "INSTALL", "--library="+b.scratch, source)); err != nil {
		return err
	}
	s := shape{b.scaled(50_000, 1000), b.scaled(200_000, 4000), 100}
	request, err := json.Marshal(map[string]any{
		"library": b.scratch, "commands": b.work, "memory": defaultBudget,
		"rows": s.rows, "columns": s.features, "per_column": s.each,
		"peers": !b.noPeers, "tuned_thresh": glmnet.tolerance,
	})
	if err != nil {
		return err
	}
	text, err := b.output(exec.CommandContext(b.ctx, "Rscript", filepath.Join(b.scripts, "r_package.R"), string(request)))
	if err != nil {
		return err
	}
	var times rTimes
	if err := json.Unmarshal([]byte(text), &times); err != nil {
		return err
	}
	r := row{work: "from R, default path, sparse " + s.String(), ours: times.Ours.measure()}
	r.note = fmt.Sprintf("%d λ, up to %s.each; our time includes %s of handing over, and reading the path back",
		times.Lambdas, commas(times.Nonzeros), figure(times.HandOver, " s"))
	if !b.noPeers {
		r.peers.all = []finish{
			{peer: glmnet.name, measure: times.Glmnet.measure(), settings: "its defaults"},
			{peer: glmnet.name, measure: times.TunedGlmnet.measure(), settings: fmt.Sprintf("tolerance %.0e", glmnet.tolerance)},
		}
	}
	b.report(r)
	return nil
}
