package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os/exec"
	"path/filepath"
)

// An estimatorTime is what scripts/estimators.py says of one way to fit.
type estimatorTime struct {
	Seconds []float64
	Gap     float64
}

func (t estimatorTime) measure() measure {
	return measure{seconds: median(t.Seconds), gap: t.Gap, checked: true}
}

// estimatorTimes are those of dass.Lasso on a matrix and on a store, and of scikit-learn's Lasso.
type estimatorTimes struct {
	Matrix, Store, Peer estimatorTime
	Nonzeros            int
}

func (t estimatorTimes) row(work string, ours estimatorTime, note string) row {
	peer := finish{peer: scikitLearn.name, measure: t.Peer.measure(), settings: fmt.Sprintf("tolerance %.0e", scikitLearn.tolerance)}
	return row{work: work, ours: ours.measure(), peers: standings{all: []finish{peer}, fastest: peer}, note: note}
}

// python times fits through the Python package, from a matrix in memory to coef_.
func (b *bench) python() error {
	if b.noPeers {
		log.Print("python is left out, since it runs in the peers' environment")
		return nil
	}
	site, source := b.scratchFile("site"), filepath.Join(b.scripts, "..", "..", "..", "..", "bindings", "python")
	install := exec.CommandContext(b.ctx, b.peersPython, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, source)
	if _, err := b.output(install); err != nil {
		return err
	}

	small, err := b.timeEstimators(site, "diabetes", job{})
	if err != nil {
		return err
	}
	added := median(small.Matrix.Seconds) - median(small.Peer.Seconds)
	b.report(small.row("Python, diabetes", small.Matrix, fmt.Sprintf("the round trip adds %.0f ms", 1000*added)))

	j, err := b.passages()
	if err != nil {
		return err
	}
	j.Select = j.Select[:1]
	for _, j.Ratio = range []float64{0.1, 0.01} {
		large, err := b.timeEstimators(site, "job", j)
		if err != nil {
			return err
		}
		work := fmt.Sprintf("Python, passages as a CSC matrix, at %g", j.Ratio)
		b.report(large.row(work, large.Matrix, fmt.Sprintf("handing over included; %s nonzeros", commas(large.Nonzeros))))
		b.report(large.row("the same, from a dass.Store", large.Store, ""))
	}
	return nil
}

// timeEstimators runs scripts/estimators.py with the package that is installed in site.
func (b *bench) timeEstimators(site, verb string, j job) (times estimatorTimes, err error) {
	text, err := json.Marshal(request{Job: j, Tolerance: scikitLearn.tolerance, Folder: b.scratch})
	if err != nil {
		return times, err
	}
	cmd := exec.CommandContext(b.ctx, "env", "PYTHONPATH="+site, b.peersPython, "-B", filepath.Join(b.scripts, "estimators.py"), verb)
	cmd.Stdin = bytes.NewReader(text)
	out, err := b.output(cmd)
	if err != nil {
		return times, err
	}
	err = json.Unmarshal([]byte(out), &times)
	return times, err
}
