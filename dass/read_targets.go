package dass

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/targets"
	"github.com/dass-lasso/dass/internal/dict"
)

// ReadTargets reads a file of targets, laid out like the store's input, for a
// job with these options. They get the store's weighting and normalisation,
// as far as the loss allows that. They wait in a scratch file until closed. For the Cox
// loss there is one target, made of the columns Options.Time and Options.Event.
func (d *Dictionary) ReadTargets(ctx context.Context, path string, in Input, opt Options) (*Targets, error) {
	if err := cmp.Or(d.check(), opt.Resources.resolve()); err != nil {
		return nil, err
	}
	survival := opt.form().Timed
	if survival {
		if err := opt.checkColumns(); err != nil {
			return nil, err
		}
		in = opt.survivalInput(in)
	}
	read, err := opt.request(d.source, path, in, opt.forFiles()).Read(ctx)
	if err != nil {
		return nil, publicError(err)
	}
	if survival {
		return fromFile(read).asSurvival(&opt.Model)
	}
	return fromFile(read), nil
}

// Explain returns every feature as a target, left out of the
// dictionary. Pick chooses among them.
func (d *Dictionary) Explain() *Targets {
	if err := d.check(); err != nil {
		return &Targets{err: err}
	}
	features := fromFile(targets.Features(d.source))
	return features.ownView(features.count, func(j int) (Target, error) {
		target, err := features.at(j)
		target.Exclude = []int{j}
		return target, err
	})
}

// Response returns the response that was stored with the features, for a job
// with these options.
func (d *Dictionary) Response(opt Options) (*Targets, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	info := d.Info()
	if !info.HasResponse {
		return nil, refuse("store", "%s has no response; give a file for dass.ReadTargets, or dass.Explain, or ingest a table with IngestOptions.Response", d.source)
	}
	opt.setDefaults()
	if err := cmp.Or(opt.Resources.resolve(), opt.check(info.Rows, info.Features)); err != nil {
		return nil, err
	}
	if err := fitsAtAll(&opt, info, 1, targets.ResponseBytes(info.Rows, opt.form())); err != nil {
		return nil, publicError(err)
	}
	read, err := targets.Response(d.source, opt.form(), false)
	return fromFile(read), publicError(err)
}

// fromFile numbers targets that come from a file or a store.
func fromFile(read *targets.Targets) *Targets {
	t := numbered(read.Count, func(i int) (Target, error) {
		target, err := read.At(i)
		return Target{Name: target.Name, Values: target.Values, Labels: target.Labels, norm: target.Norm, err: target.Err}, publicError(err)
	})
	t.Notes, t.Digest, t.close, t.name = read.Notes, read.Digest, read.Close, read.Name
	t.footprint = footprint{memory: read.Memory, growth: read.Growth}
	return t
}

// request asks for the targets in a file, for a job with this model.
func (m *Model) request(c dict.Catalog, path string, in Input, a reading.Allowance) targets.Request {
	need := targets.Need{Form: m.form(), Gaps: m.allowsGaps(c.Info()), Raw: m.RawTargets}
	return targets.Request{Path: path, Dictionary: c, Need: need, Input: reading.Input(in), Allowance: a}
}
