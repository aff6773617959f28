package main

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
)

// The seconds that a fit from R may take. One of ours and two of glmnet's, with
// the making of the matrix, leave the case within three minutes.
const (
	rLimit     = 70
	rPeerLimit = 40
)

// rTunedThresh brings glmnet's gap near that of the package's default, which is a
// tenth of the commands'.
const rTunedThresh = 1e-14

// rTimes is the output of scripts/r_package.R.
type rTimes struct {
	Ours, Glmnet, TunedGlmnet rFit
	// HandOver is the part of our seconds that writes the matrix and ingests it.
	HandOver          float64
	Lambdas, Nonzeros int
}

type rFit struct {
	Seconds, Gap float64
	// Stopped says that a peer went over its limit.
	Stopped bool
}

func (f rFit) measure() measure { return measure{seconds: f.Seconds, gap: f.Gap, checked: !f.Stopped} }

func (f rFit) byGlmnet(settings string) finish {
	done := finish{peer: glmnet.name, measure: f.measure(), settings: settings}
	if f.Stopped {
		done.dropout = stoppedAt(rPeerLimit)
	}
	return done
}

// rPackage times dass(x, y) beside glmnet(x, y), on a sparse matrix that is already in R's memory.
func (b *bench) rPackage() error {
	source := b.binding("r")
	install := exec.CommandContext(b.ctx, "R", "CMD", "INSTALL", "--library="+b.scratch, source)
	if _, err := b.output(install); err != nil {
		return err
	}
	s := shape{rows: b.scaled(50_000, 1000), features: b.scaled(200_000, 4000), each: 100}
	times, err := b.timeR(s)
	if err != nil {
		return err
	}
	r := row{work: "R, default path, from a dgCMatrix, " + s.String(), ours: times.Ours.measure()}
	r.note = fmt.Sprintf("%d λ, up to %s nonzeros; our time includes %s of handing over, and reading the path back",
		times.Lambdas, commas(times.Nonzeros), figure(times.HandOver, " s"))
	if !b.noPeers {
		usual := times.Glmnet.byGlmnet("its defaults")
		tuned := times.TunedGlmnet.byGlmnet(fmt.Sprintf("tolerance %.0e", rTunedThresh))
		// As in any race, the fastest peer must come near our gap.
		r.peers = standings{all: []finish{usual, tuned}}
		if tuned.checked && tuned.gap <= nearOurGap {
			r.peers.fastest = tuned
		}
	}
	b.report(r)
	return nil
}

func (b *bench) timeR(s shape) (times rTimes, err error) {
	q, err := json.Marshal(map[string]any{
		"library": b.scratch, "commands": b.work, "memory": defaultBudget, "limit": rLimit,
		"rows": s.rows, "columns": s.features, "per_column": s.each,
		"peers": !b.noPeers, "tuned_thresh": rTunedThresh, "peer_limit": rPeerLimit,
	})
	if err != nil {
		return times, err
	}
	text, err := b.output(exec.CommandContext(b.ctx, "Rscript", filepath.Join(b.scripts, "r_package.R"), string(q)))
	if err != nil {
		return times, err
	}
	err = json.Unmarshal([]byte(text), &times)
	return times, err
}
