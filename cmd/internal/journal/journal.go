// Package journal keeps a job's results in a JSON Lines file that survives a
// kill. Each line is stamped with the job and its place in it, so the file alone
// says where to resume, and whether a shard is whole.
package journal

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"time"

	"github.com/dass-lasso/dass/dass"
	"github.com/dass-lasso/dass/internal/fsys"
)

// An Identity tells jobs apart. Memory and workers are no part of it.
type Identity struct {
	Command string `json:"command"`
	Store   string `json:"store"`
	Targets string `json:"targets"`
	Options string `json:"options"`
	// Count is the number of targets in all shards, and Points the lines for each.
	Count  int `json:"count"`
	Points int `json:"points"`
	// Folds is set for the parts of a cross-validation, and OneSE then says where to refit.
	Folds int  `json:"folds,omitempty"`
	OneSE bool `json:"refit_1se,omitempty"`
}

// Unit names what the job has Count of.
func (a Identity) Unit() string {
	if a.Folds > 0 {
		return "part"
	}
	return "target"
}

// A Stamp is the "job" member of a line.
type Stamp struct {
	Identity
	Shard
	// Position counts the job's targets, and Point a target's lines, from 1.
	Position int `json:"position"`
	Point    int `json:"point"`
}

// difference names what sets two jobs apart, if anything.
func (a Identity) difference(b Identity) string {
	switch {
	case a.Command != b.Command:
		return fmt.Sprintf("another command (dass %.20s)", a.Command)
	case a.Store != b.Store:
		return "another store"
	case a.Targets != b.Targets || a.Assembled().Count != b.Assembled().Count:
		return "other targets"
	case a != b:
		return "other options"
	}
	return ""
}

// first returns the stamp of the shard's first line.
func (s Stamp) first() Stamp {
	from, _ := s.Range(s.Count)
	s.Position, s.Point = from+1, 1
	return s
}

// after returns the stamp of the line that follows. After a last line, such as a failure,
// that is of the next target.
func (s Stamp) after(last bool) Stamp {
	s.Point++
	if last || s.Point > s.Points {
		s.Position, s.Point = s.Position+1, 1
	}
	return s
}

// finished reports whether s lies past the shard's last line.
func (s Stamp) finished() bool {
	_, to := s.Range(s.Count)
	return s.Position > to
}

const stampKey = `,"job":`

// stamped returns a JSON object with the stamp as its last member, and a newline.
func stamped(o Object, s Stamp) (Object, error) {
	stamp, err := json.Marshal(s)
	o.Text = append(append(append(o.Text[:len(o.Text)-1], stampKey...), stamp...), "}\n"...)
	return o, err
}

// A Mode says what to do about results that exist.
type Mode int

// The modes.
const (
	Refuse Mode = iota
	Overwrite
	Resume
)

// A Journal is a results file, open for appending.
type Journal struct {
	fs     fsys.FS
	path   string
	file   *fsys.File
	lock   *fsys.Lock
	size   int64
	next   Stamp
	last   []byte // the line before next, if it is of the same target
	synced time.Time
}

// Open locks the file at path for a shard of a job. When resuming, it passes the
// lines that are there to replay, cuts off a torn last one, and waits, having
// called waiting, for any other process that is writing the file.
func Open(ctx context.Context, path string, id Identity, shard Shard, mode Mode, replay func(Line) error, waiting func()) (*Journal, error) {
	j := &Journal{fs: fsys.From(ctx), path: path, next: Stamp{Identity: id, Shard: shard}.first(), synced: time.Now()}
	err := j.takeLock(ctx, mode == Resume, waiting)
	if err != nil {
		return nil, err
	}
	if err = j.recover(mode, replay); err == nil {
		j.file, err = j.fs.OpenFile(path, os.O_RDWR|os.O_CREATE)
	}
	if err != nil {
		j.lock.Release()
		return nil, err
	}
	if err := j.file.Truncate(j.size); err != nil {
		return nil, errors.Join(err, j.Close())
	}
	return j, nil
}

// Scratch returns a Journal for a whole job in a file of the folder dir, which is gone
// once it is closed.
func Scratch(ctx context.Context, dir string, id Identity) (*Journal, error) {
	file, err := fsys.From(ctx).Scratch(dir)
	return &Journal{file: file, next: Stamp{Identity: id, Shard: Whole}.first()}, err
}

func (j *Journal) isScratch() bool { return j.lock == nil }

// Lines yields those that have been written.
func (j *Journal) Lines() iter.Seq2[Line, error] {
	return stampedLines(j.path, func(yield func(Line, error) bool) {
		readLines(j.path, io.NewSectionReader(j.file, 0, j.size), j.file, yield)
	})
}

// lockInterval is how often a resuming job asks again for another's lock.
const lockInterval = 200 * time.Millisecond

func (j *Journal) takeLock(ctx context.Context, wait bool, waiting func()) error {
	for {
		lock, err := j.fs.Lock(j.path)
		if err == nil {
			j.lock = lock
			return nil
		}
		if !wait || !errors.Is(err, fsys.ErrLocked) {
			return fmt.Errorf("%s: %w", j.path, err)
		}
		if waiting != nil {
			waiting()
			waiting = nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(lockInterval):
		}
	}
}

// checkAlone fails if another process has written to the file, as one can on a
// file system without locks. Of two such writers, the first to add a line goes on.
func (j *Journal) checkAlone() error {
	if j.isScratch() || j.lock.Exclusive {
		return nil
	}
	info, err := os.Stat(j.path)
	if err != nil {
		return err
	}
	if info.Size() != j.size {
		return fmt.Errorf("%s: %w", j.path, fsys.ErrLocked)
	}
	return nil
}

func (j *Journal) recover(mode Mode, replay func(Line) error) error {
	info, err := os.Stat(j.path)
	switch {
	case mode == Overwrite:
		return j.fs.RemoveAll(j.checkpointPath())
	case errors.Is(err, fs.ErrNotExist), err == nil && info.Size() == 0:
		return nil
	case err != nil:
		return err
	case mode == Refuse:
		return fmt.Errorf("%s exists; go on with it by --resume, or replace it by --force", j.path)
	}
	for line, err := range Lines(j.path) {
		if errors.Is(err, errTorn) {
			break
		}
		if err == nil {
			err = line.follows(j.path, j.next)
		}
		if err != nil {
			return fmt.Errorf("cannot resume: %w; choose another --out, or start again with --force", err)
		}
		if err := replay(line); err != nil {
			return err
		}
		j.advance(line.Text, line.size, line.last())
	}
	return nil
}

func (j *Journal) advance(line []byte, size int64, last bool) {
	j.size, j.next, j.last = j.size+size, j.next.after(last), nil
	if j.next.Point > 1 {
		j.last = line
	}
}

func (j *Journal) checkpointPath() string { return j.path + ".checkpoint" }

// Position returns how many of the job's targets precede the next one to solve,
// how many of that one's lines are written, and what it can go on from.
func (j *Journal) Position() (targets, points int, from *dass.Result) {
	var saved struct{ Job Stamp }
	text, err := os.ReadFile(j.checkpointPath())
	if j.isScratch() || err != nil || json.Unmarshal(text, &saved) != nil || saved.Job != j.next {
		text = j.last
	}
	from = new(dass.Result)
	if json.Unmarshal(text, from) != nil {
		from = nil // only time is lost
	}
	return j.next.Position - 1, j.next.Point - 1, from
}

// syncInterval bounds the results that a power cut can lose. Syncing each line
// would take longer than a quick solve.
const syncInterval = 5 * time.Second

// Append writes the next line, which may be its target's last. The object's storage may
// be reused.
func (j *Journal) Append(object Object, last bool) error {
	line, err := stamped(object, j.next)
	if err != nil {
		return err
	}
	if err := j.checkAlone(); err != nil {
		return err
	}
	w := io.NewOffsetWriter(j.file, j.size)
	if err := line.Write(w); err != nil {
		_ = j.file.Truncate(j.size) // failing that, resuming cuts the torn line off
		return err
	}
	size, _ := w.Seek(0, io.SeekCurrent) // which only counts
	j.advance(line.Text, size, last)
	if j.isScratch() || time.Since(j.synced) < syncInterval {
		return nil
	}
	j.synced = time.Now()
	return j.file.Sync()
}

// Checkpoint saves the state of the unfinished solve whose line is next.
func (j *Journal) Checkpoint(object Object) error { return j.saveBeside(object, j.next) }

func (j *Journal) saveBeside(object Object, stamp Stamp) error {
	line, err := stamped(object, stamp)
	if err != nil || j.isScratch() {
		return err
	}
	return j.fs.Replace(j.checkpointPath(), func(f *fsys.File) error { return line.Write(f) })
}

// savedScores is the checkpoint of a cross-validation. It holds whichever line is next.
type savedScores struct {
	Scores []dass.FoldScore `json:"scores"`
	Job    *Stamp           `json:"job,omitempty"`
}

// SaveScores saves how far the folds have got, until their lines are written.
func (j *Journal) SaveScores(scores []dass.FoldScore) error {
	text, err := json.Marshal(savedScores{Scores: scores})
	if err != nil {
		return err
	}
	return j.saveBeside(Object{Text: text}, j.next.first())
}

// Scores returns what SaveScores last saved for this shard of this job, if anything.
func (j *Journal) Scores() []dass.FoldScore {
	var saved savedScores
	text, err := os.ReadFile(j.checkpointPath())
	if j.isScratch() || err != nil || json.Unmarshal(text, &saved) != nil || saved.Job == nil || *saved.Job != j.next.first() {
		return nil
	}
	return saved.Scores
}

// Close makes what was written durable. It leaves no checkpoint beside a finished
// file, and no unfinished file that is empty.
func (j *Journal) Close() error {
	if j.isScratch() {
		return j.file.Close()
	}
	defer j.lock.Release()
	err := errors.Join(j.file.Sync(), j.file.Close())
	if j.next.finished() {
		return errors.Join(err, j.fs.RemoveAll(j.checkpointPath()), j.fs.RemoveAll(fsys.TempName(j.checkpointPath())))
	}
	if j.size == 0 && j.checkAlone() == nil {
		return errors.Join(err, j.fs.RemoveAll(j.path))
	}
	return err
}
