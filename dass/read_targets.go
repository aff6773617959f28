package dass

import (
	"cmp"
	"context"

	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/dass/internal/reading"
	"github.com/dass-lasso/dass/dass/internal/targets"
	"github.com/dass-lasso/dass/internal/dict"
)

// ReadTargets reads a file of targets, laid out like the store's input, for a
// job with these options. They get the store's weighting and normalisation,
// if the loss is the squared one. They wait in a scratch file until closed. For the Cox
// loss there is one target, made of the columns Options.Time and Options.Event.
func ReadTargets(ctx context.Context, store *colstore.Store, path string, in Input, opt Options) (*Targets, error) {
	if err := cmp.Or(checkStore(store), opt.Resources.resolve()); err != nil {
		return nil, err
	}
	survival := opt.form().Timed
	if survival {
		if err := opt.checkColumns(); err != nil {
			return nil, err
		}
		in = opt.survivalInput(in)
	}
	read, err := opt.request(store, path, in, opt.forFiles()).Read(ctx)
	if err != nil {
		return nil, publicError(err)
	}
	if survival {
		return fromFile(read).asSurvival(&opt.Model)
	}
	return fromFile(read), nil
}

// Explain returns every feature of the store as a target, left out of the
// dictionary. Pick chooses among them.
func Explain(store *colstore.Store) *Targets {
	if err := checkStore(store); err != nil {
		return &Targets{err: err}
	}
	features := fromFile(targets.Features(dict.FromStore(store)))
	return features.ownView(features.count, func(j int) (Target, error) {
		target, err := features.at(j)
		target.Exclude = []int{j}
		return target, err
	})
}

// Response returns the response that was stored with the features, for a job
// with these options.
func Response(store *colstore.Store, opt Options) (*Targets, error) {
	if err := checkStore(store); err != nil {
		return nil, err
	}
	info := store.Info()
	if !info.HasResponse {
		return nil, refuse("store", "%s has no response; give a file for dass.ReadTargets, or dass.Explain, or ingest a table with IngestOptions.Response", store)
	}
	opt.setDefaults()
	if err := cmp.Or(opt.Resources.resolve(), opt.check(info.Rows, info.Features)); err != nil {
		return nil, err
	}
	if err := fitsAtAll(&opt, info, 1, targets.ResponseBytes(info.Rows, opt.form())); err != nil {
		return nil, publicError(err)
	}
	read, err := targets.Response(store, opt.form(), false)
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
