package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os/exec"
	"path/filepath"
)

// estimatorLimit is the seconds that scikit-learn may take for a fit. Two such fits
// leave the case within three minutes.
const estimatorLimit = 60

// python times fits through the Python package, from a matrix in memory to coef_.
func (b *bench) python() error {
	if b.noPeers {
		log.Print("python is left out, since it runs in the peers' environment")
		return nil
	}
	if err := b.installPythonPackage(); err != nil {
		return err
	}
	if err := b.pythonRoundTrip(); err != nil {
		return err
	}
	j, err := b.passages()
	if err != nil {
		return err
	}
	j.Select = j.Select[:1]
	for _, j.Ratio = range []float64{0.1, 0.01} {
		if err := b.pythonOnPassages(j); err != nil {
			return err
		}
	}
	return nil
}

// pythonSite is the folder that holds the package while the case lasts.
func (b *bench) pythonSite() string { return b.scratchFile("site") }

func (b *bench) installPythonPackage() error {
	source := b.binding("python")
	install := []string{"-m", "pip", "install", "--quiet", "--no-deps", "--target", b.pythonSite(), source}
	_, err := b.output(exec.CommandContext(b.ctx, b.peersPython, install...))
	return err
}

func (b *bench) pythonRoundTrip() error {
	q := request{Name: "diabetes"}
	ours, err := b.timeEstimator(q, "matrix")
	if err != nil {
		return err
	}
	peers, err := b.timePeerEstimator(q)
	if err != nil {
		return err
	}
	added := median(ours.Seconds) - peers.fastest.seconds
	note := fmt.Sprintf("the round trip adds %.0f ms", 1000*added)
	b.report(row{work: "Python, diabetes", ours: medianFit(ours), peers: peers, note: note})
	return nil
}

func (b *bench) pythonOnPassages(j job) error {
	q := request{Job: j}
	matrix, err := b.timeEstimator(q, "matrix")
	if err != nil {
		return err
	}
	store, err := b.timeEstimator(q, "store", j.store)
	if err != nil {
		return err
	}
	peers, err := b.timePeerEstimator(q)
	if err != nil {
		return err
	}
	work := fmt.Sprintf("Python, passages at %g, from a ", j.Ratio)
	note := fmt.Sprintf("handing over included; %s nonzeros", commas(int(matrix.Nonzeros)))
	if dropout := peers.fastest.dropout; dropout != "" {
		note = notes(note, "scikit-learn takes "+dropout)
	}
	b.report(row{work: work + "CSC matrix", ours: medianFit(matrix), peers: peers, note: note})
	b.report(row{work: work + "dass.Store", ours: medianFit(store), peers: peers})
	return nil
}

func medianFit(r reply) measure {
	return measure{seconds: median(r.Seconds), gap: r.Gap, checked: true}
}

// timePeerEstimator times scikit-learn's Lasso at its default tolerance, which is looser
// than ours. It drops out at estimatorLimit.
func (b *bench) timePeerEstimator(q request) (standings, error) {
	q.Limit = estimatorLimit
	f := finish{peer: scikitLearn.name, settings: "its defaults"}
	r, err := b.timeEstimator(q, "peer")
	switch {
	case endedByAlarm(err):
		f.dropout = stoppedAt(estimatorLimit)
	case err != nil:
		return standings{}, err
	default:
		f.measure = medianFit(r)
	}
	return standings{all: []finish{f}, fastest: f}, nil
}

// timeEstimator runs scripts/estimators.py, whose arguments say which way to fit.
func (b *bench) timeEstimator(q request, arguments ...string) (r reply, err error) {
	q.Tolerance, q.Folder = tolerance, b.scratch
	text, err := json.Marshal(q)
	if err != nil {
		return r, err
	}
	script := []string{"PYTHONPATH=" + b.pythonSite(), b.peersPython, "-B", filepath.Join(b.scripts, "estimators.py")}
	cmd := exec.CommandContext(b.ctx, "env", append(script, arguments...)...)
	cmd.Stdin = bytes.NewReader(text)
	out, err := b.output(cmd)
	if err != nil {
		return r, err
	}
	err = json.Unmarshal([]byte(out), &r)
	return r, err
}
