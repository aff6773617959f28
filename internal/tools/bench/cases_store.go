package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
)

// nonzeros asks a store how many values it holds.
func (b *bench) nonzeros(store string) (int64, error) {
	m, err := b.timeAtMost(1, command{store: store, args: []string{"dass", "info", store, "--json"}})
	if err != nil {
		return 0, err
	}
	var info struct{ Nonzeros int64 }
	err = json.Unmarshal(m.output, &info)
	return info.Nonzeros, err
}

func (b *bench) ingestSpeed() error {
	return b.raceIngest("ingest passages", b.passagesSource(), command{}, pandas, "`read_csv` to a CSC matrix")
}

func (b *bench) parquetSpeed() error {
	if b.noPeers { // pyarrow writes the file, too
		if err := b.preparePeers(); err != nil {
			return err
		}
	}
	j, err := b.syntheticBy(b.peersPython, "table", "x.parquet", "squared")
	if err != nil {
		return err
	}
	return b.raceIngest("ingest table, from Parquet", j.Source, command{args: []string{"--missing", "mean"}}, pyarrow, "`read_table`")
}

// raceIngest times the making of a store beside a peer's reading of the same file.
func (b *bench) raceIngest(work string, s source, base command, reader peer, settings string) (err error) {
	store := b.scratchFile("store")
	base.before = os.RemoveAll
	// Reading the input first spares both sides the disk.
	if err := eachFile(s.Path, readThrough); err != nil {
		return err
	}
	r := row{work: work}
	if !b.onlyPeers {
		if r.ours, err = b.time(s.ingestion(store, base)); err != nil {
			return err
		}
	}
	if b.noPeers {
		b.report(r)
		return nil
	}
	theirs, err := b.askPeer(reader, request{Job: job{Source: s}})
	if err != nil {
		return err
	}
	f := finish{peer: reader.name, measure: measure{seconds: theirs.Seconds[0]}, settings: settings}
	r.peers = standings{all: []finish{f}, fastest: f}
	b.report(r)
	if b.onlyPeers {
		return nil
	}
	stored, err := b.nonzeros(store)
	if err == nil && stored != theirs.Nonzeros {
		return fmt.Errorf("the store has %d nonzeros, and %s read %d", stored, reader.name, theirs.Nonzeros)
	}
	return err
}

// storeSize gives the size of each kind of store, beside what that does to a solve.
func (b *bench) storeSize() error {
	for _, flags := range [][]string{nil, {"--compact"}, {"--no-row-index"}, {"--compact", "--no-row-index"}} {
		j, err := b.passages()
		if err != nil {
			return err
		}
		r := row{work: "passages, one target, default store"}
		if flags != nil {
			built, err := b.ingest(&j, command{args: flags})
			if err != nil {
				return err
			}
			r.work, r.note = "passages, one target, store made with", "ingest takes "+figure(built.seconds, " s")
			for _, flag := range flags {
				r.work += " `" + flag + "`"
			}
			b.faults = append(b.faults, built.faults(r.work)...)
		}
		size, err := diskSize(j.store)
		if err != nil {
			return err
		}
		count, err := b.nonzeros(j.store)
		if err != nil {
			return err
		}
		if r.ours, err = b.solve(j); err != nil {
			return err
		}
		each := float64(size) / float64(count)
		r.note = notes(fmt.Sprintf("%s, or %.2f bytes a nonzero", megabytes(size), each), r.note)
		b.report(r)
	}
	return nil
}

// buildAndSolve ingests a job's source and solves it, and returns a row for each.
func (b *bench) buildAndSolve(j job, ingest command, name, targets string) (rows [2]row, size int64, err error) {
	rows[0].work, rows[1].work = name+": ingest", name+": "+targets
	if rows[0].ours, err = b.ingest(&j, ingest); err != nil {
		return rows, 0, err
	}
	if size, err = diskSize(j.store); err != nil {
		return rows, 0, err
	}
	rows[0].note = megabytes(size) + " on disk"
	rows[1].ours, err = b.solve(j)
	return rows, size, err
}

// tenfold pipes copies of passages into ingest. One copy, piped in the same way,
// is the baseline, since the generator takes its share of the cores.
func (b *bench) tenfold() error {
	j, err := b.passages()
	if err != nil {
		return err
	}
	corpus, err := readCorpus(j.Source.Path)
	if err != nil {
		return err
	}
	rng := rand.New(rand.NewPCG(10, 1))
	var baseline [2]row
	for _, copies := range []int{1, b.scaled(10, 2)} {
		j.Source.Shifts = []int{0}
		for range copies - 1 {
			j.Source.Shifts = append(j.Source.Shifts, 1+rng.IntN(corpus.words-1))
		}
		piped := command{feed: func(w io.Writer) error { return corpus.writeCopies(w, j.Source.Shifts) }}
		name := fmt.Sprintf("passages × %d, piped (%s nonzeros)", copies, commas(copies*len(corpus.entries)))
		rows, _, err := b.buildAndSolve(j, piped, name, "one target (median of six)")
		if err != nil {
			return err
		}
		if copies == 1 {
			baseline = rows
		}
		for i, r := range rows {
			if copies > 1 {
				r.note = notes(r.note, fmt.Sprintf("%.1f times as long", r.ours.seconds/baseline[i].ours.seconds))
			}
			b.report(r)
		}
	}
	return nil
}

func (b *bench) dense() error {
	const rows, budget = 1024, 64 * mib
	features := b.scaled(400_000, 1000)
	j := lasso(unitRows(b.scratchFile("dense.npy")), b.scratchFile("targets.npy"))
	j.Select, j.apart, j.base.budget = spread(3, 0), true, budget
	if err := writeDense(j, rows, features); err != nil {
		return err
	}
	name := fmt.Sprintf("dense float32, %s × %s", commas(rows), commas(features))
	both, size, err := b.buildAndSolve(j, j.base, name, "one target (median of three)")
	if err != nil {
		return err
	}
	both[0].note += fmt.Sprintf(", %.1f times the budget", float64(size)/budget)
	b.report(both[0])
	b.report(both[1])
	return nil
}

// scaling grows the rows, the features and the nonzeros of a feature, each in turn.
func (b *bench) scaling() error {
	for _, s := range []shape{
		{10_000, 100_000, 20},
		{100_000, 100_000, 20}, {1_000_000, 100_000, 20},
		{10_000, 400_000, 20}, {10_000, 1_600_000, 20},
		{10_000, 100_000, 80}, {10_000, 100_000, 320},
	} {
		s.features = b.scaled(s.features, 100)
		j, err := b.generated(s, 16, 5)
		if err != nil {
			return err
		}
		rows, _, err := b.buildAndSolve(j, command{}, s.String(), "16 targets")
		if err != nil {
			return err
		}
		b.report(rows[0])
		b.report(rows[1])
	}
	return nil
}

// manyTargets shows whether memory grows with the number of targets.
func (b *bench) manyTargets() error {
	s := shape{500, 2000, 10}
	for _, count := range []int{1000, 100_000} {
		count = b.scaled(count, 10)
		j, err := b.generated(s, count, 5)
		if err != nil {
			return err
		}
		j.Ratio, j.stride = 0.3, max(1, count/1000)
		rows, _, err := b.buildAndSolve(j, command{}, s.String(), commas(count)+" targets at `--ratio 0.3`")
		if err != nil {
			return err
		}
		r := rows[1]
		r.note = megabytes(int64(len(r.ours.output))) + " of results"
		b.report(r)
	}
	return nil
}
