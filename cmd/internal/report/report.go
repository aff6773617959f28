// Package report draws saved results as one self-contained HTML page.
//
// A first pass sums up every target and picks a few to show in detail; a second
// traces those. Each reads the path of a cv result a point at a time. Every list,
// name and series is capped, so neither the memory nor the page grows with the input.
package report

import (
	"context"
	"embed"
	"errors"
	"html/template"
	"io"
	"iter"

	"github.com/dass-lasso/dass/cmd/internal/journal"
	"github.com/dass-lasso/dass/dass"
)

//go:embed page.html page.css
var files embed.FS

// Write draws the results, which it may go through more than once, in memory
// that does not grow with their number.
func Write(ctx context.Context, w io.Writer, title string, results iter.Seq2[journal.Saved, error]) error {
	s, err := summarise(ctx, results)
	if err != nil {
		return err
	}
	if s.targets == 0 {
		return errors.New("there are no results to draw")
	}
	details := s.pick()
	if err := trace(ctx, results, details); err != nil {
		return err
	}
	// Parsing here spares every other command the cost.
	layout, err := template.ParseFS(files, "page.html", "page.css")
	if err != nil {
		return err
	}
	return layout.Execute(w, newPage(title, s, details))
}

// eachResult visits the results until visit returns an error. The place counts
// targets from 0. A target's results are adjacent and their λ does not rise, so
// files that were joined end to end keep their targets apart. A cv result is
// always a target of its own.
func eachResult(ctx context.Context, results iter.Seq2[journal.Saved, error], visit func(place int, r *journal.Saved) error) error {
	place, target, lambda, open := -1, 0, 0.0, false
	for r, err := range results {
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if !open || r.Target != target || r.Lambda > lambda || r.Curve != nil {
			place++
		}
		target, lambda, open = r.Target, r.Lambda, r.Status != dass.Failed && r.Curve == nil
		if err := visit(place, &r); err != nil {
			return err
		}
	}
	return nil
}

// eachFit visits the points of a cv result's path, which are read one at a time. A
// result without a path is its own only fit.
func eachFit(ctx context.Context, r *journal.Saved, visit func(fit *dass.Result)) error {
	if r.Points() == 0 {
		visit(&r.Result)
	}
	for i := range r.Points() {
		point, err := r.Point(i)
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		visit(&point)
	}
	return nil
}
