package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

// A peer is another program, as scripts/main.py runs it.
type peer struct {
	name string
	// debian is false for a peer from PyPI.
	debian bool
	// tolerance is in the peer's own units: about the loosest at which its gap
	// comes near ours. 0 is its default.
	tolerance float64
	solves    func(job) bool
}

var (
	glmnet    = peer{name: "glmnet", debian: true, tolerance: 1e-13, solves: anyJob}
	adelie    = peer{name: "adelie", tolerance: 1e-12, solves: anyJob}
	adelieSNP = peer{name: "adelie's genotype matrix", solves: anyJob}
	blitz     = peer{name: "BlitzL1", tolerance: 1e-6, solves: job.hasOneOutput}
	skglm     = peer{name: "skglm", tolerance: 1e-5, solves: notMultinomial}
	// These two measure a gap against ‖y‖², which is twice our objective at w = 0.
	scikitLearn = peer{name: "scikit-learn", tolerance: tolerance / 2, solves: notMultinomial}
	celer       = peer{name: "celer", tolerance: tolerance / 2, solves: func(j job) bool {
		return j.Loss == "squared" || j.Loss == "logistic" && !j.Standard
	}}
	lars = peer{name: "lars_path", solves: func(j job) bool {
		return j.Loss == "squared" && j.hasOneOutput() && j.Source.isDense()
	}}
	liblinear = peer{name: "LIBLINEAR", debian: true, tolerance: 1e-7, solves: func(j job) bool {
		return j.Loss == "logistic" && !j.Standard && j.Grid == 0
	}}
	pandas  = peer{name: "pandas", debian: true}
	pyarrow = peer{name: "pyarrow"}

	// solvers has those that tend to be fast first, so that the others are stopped sooner.
	solvers = []peer{blitz, celer, adelie, lars, skglm, scikitLearn, glmnet, liblinear}
)

func anyJob(job) bool { return true }

// notMultinomial is for the peers whose multinomial loss, if any, has another penalty.
func notMultinomial(j job) bool { return j.Loss != "multinomial" }

// preparePeers installs the peers from PyPI, notes every peer's version, and
// fails if a BLAS of theirs is slower than it could be.
func (b *bench) preparePeers() (err error) {
	b.peersPython, err = b.output(exec.CommandContext(b.ctx, "bash", filepath.Join(b.scripts, "peers.sh"), b.data))
	if err != nil {
		return err
	}
	b.versions = map[string]string{}
	for _, python := range []string{debianPython, b.peersPython} {
		r, err := b.askWith(python, "software", request{})
		if err != nil {
			return err
		}
		maps.Copy(b.versions, r.Versions)
		b.blas = append(b.blas, r.Note)
	}
	return os.MkdirAll(b.dataFile(peerResults), 0o777)
}

// peerResults is the folder, among the data, that keeps the peers' replies.
const peerResults = "peer-results"

// askPeer runs a peer and keeps its reply, or with -reuse-peers returns the one that was kept.
func (b *bench) askPeer(p peer, q request) (r reply, err error) {
	kept, err := b.replyFile(p, q)
	if err != nil {
		return r, err
	}
	text, err := os.ReadFile(kept)
	if err == nil && b.reusePeers {
		err = json.Unmarshal(text, &r)
		return r, err
	}
	python := b.peersPython
	if p.debian {
		python = debianPython
	}
	r, err = b.askWith(python, p.name, q)
	if endedByAlarm(err) {
		r, err = reply{Stopped: true}, nil
	}
	if err != nil {
		return r, err
	}
	text, err = json.Marshal(r)
	if err != nil {
		return r, err
	}
	return r, os.WriteFile(kept, text, 0o666)
}

// endedByAlarm tells whether the stopwatch of scripts/timing.py ended a script.
func endedByAlarm(err error) bool {
	var exit *exec.ExitError
	if !errors.As(err, &exit) {
		return false
	}
	status, ok := exit.Sys().(syscall.WaitStatus)
	return ok && status.Signal() == syscall.SIGALRM
}

// replyFile names a reply by the request, its files, the peer's version and the processor.
func (b *bench) replyFile(p peer, q request) (path string, err error) {
	for _, file := range []*string{&q.Job.Source.Path, &q.Job.Targets, &q.Job.Folds} {
		if *file, err = b.fingerprint(*file); err != nil {
			return "", err
		}
	}
	key, err := json.Marshal([]any{q, b.versions[p.name], processor()})
	name := fmt.Sprintf("%s-%x.json", p.name, sha256.Sum256(key))
	return filepath.Join(b.dataFile(peerResults), name), err
}

// fingerprint tells a case's own file by its content, and a lasting one by its name and date.
func (b *bench) fingerprint(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	if strings.HasPrefix(path, b.scratch) {
		content, err := os.ReadFile(path)
		return fmt.Sprintf("%x", sha256.Sum256(content)), err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprint(path, " ", info.ModTime().UnixNano()), nil
}
