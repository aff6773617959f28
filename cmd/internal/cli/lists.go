package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dass-lasso/dass/dass"
)

// readLists reads the side files of the model.
func (p *problem) readLists(ctx context.Context) error {
	o, rows, features := &p.opt, p.dictionary.Rows(), p.dictionary.Features()
	p.lists = dass.ListReader{Input: p.in, Resources: p.resources}
	groups, err := p.readGroups(ctx)
	for _, list := range []struct {
		path string
		read func(context.Context, string, dass.Axis) ([]float64, error)
		axis dass.Axis
		into *[]float64
	}{
		{p.files.Weights, p.lists.Numbers, rows, &o.Weights},
		{p.files.PenaltyFactors, p.lists.Factors, features, &o.PenaltyFactors},
		{p.files.GroupWeights, p.lists.Numbers, groups, &o.GroupWeights},
	} {
		if list.path == "" || err != nil {
			continue
		}
		*list.into, err = list.read(ctx, list.path, list.axis)
		if i := slices.IndexFunc(*list.into, func(v float64) bool { return v < 0 }); i >= 0 {
			err = fmt.Errorf("%s: value %d is %v, and none may be negative", list.path, i+1, (*list.into)[i])
		}
	}
	if p.files.Lower != "" && err == nil {
		o.Lower, err = p.lists.Factors(ctx, p.files.Lower, features)
	}
	if p.files.Upper != "" && err == nil {
		o.Upper, err = p.lists.Factors(ctx, p.files.Upper, features)
	}
	if p.files.Covariates != "" && err == nil {
		o.Covariates, err = p.lists.Covariates(ctx, p.files.Covariates, rows)
	}
	if p.files.Offset != "" && err == nil {
		o.Offset, err = p.lists.Offsets(ctx, p.files.Offset, rows)
	}
	if p.files.Holdout != "" && err == nil {
		o.Holdout, err = p.lists.Rows(ctx, p.files.Holdout, rows)
	}
	if o.Lambdas != nil && numberList(p.lambdas) == nil && err == nil {
		o.Lambdas, err = p.lists.List(ctx, p.lambdas)
	}
	if p.files.Rows != "" && err == nil {
		o.Rows, err = p.lists.Rows(ctx, p.files.Rows, rows)
	}
	p.note(p.lists.Notes...)
	return err
}

// numberList returns the numbers of a text such as 3,1,0.5, or nil if it is something else.
func numberList(text string) (values []float64) {
	for item := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil {
			return nil
		}
		values = append(values, v)
	}
	return values
}

// takeNumber returns a flag's value and clears it, if that is a single number and so no file.
func takeNumber(flag *string) []float64 {
	values := numberList(*flag)
	if len(values) != 1 {
		return nil
	}
	*flag = ""
	return values
}

// readGroups sets the model's groups, if it has any, and returns their axis.
func (p *problem) readGroups(ctx context.Context) (axis dass.Axis, err error) {
	if p.files.LevelGroups {
		if p.dictionary.Info().Source.Categories == nil {
			return axis, usagef("--group-levels needs a store that was made from a table with categories")
		}
		if p.opt.Groups, err = p.dictionary.LevelGroups(); err != nil {
			return axis, err
		}
		return dass.Axis{Len: slices.Max(p.opt.Groups) + 1}, nil
	}
	var names []string
	if p.files.Groups != "" {
		p.opt.Groups, names, err = p.lists.Categories(ctx, p.files.Groups, p.dictionary.Features())
	}
	return dass.Axis{Len: len(names), Names: func(visit func(string) error) (err error) {
		for i := 0; i < len(names) && err == nil; i++ {
			err = visit(names[i])
		}
		return err
	}}, err
}

// readFolds reads each row's fold. A fold for every row is a mistake, unless the folds are
// numbered or their count is given too.
func (p *problem) readFolds(ctx context.Context, count int) ([]int, error) {
	ids, names, err := p.lists.Categories(ctx, p.files.FoldIDs, p.dictionary.Rows())
	if err != nil {
		return nil, err
	}
	p.note(p.lists.Notes...)
	const leastRows = 4
	unnumbered := func(name string) bool {
		number, err := strconv.ParseFloat(name, 64)
		return err != nil || number < 0 || number > float64(len(names)) || number != float64(int(number))
	}
	if len(names) == len(ids) && len(ids) >= leastRows && count != len(ids) && slices.ContainsFunc(names, unnumbered) {
		return nil, fmt.Errorf("%s gives each of the %d rows a fold of its own, such as %.40q; are those names? To leave one out at a time, give --folds %[2]d", p.files.FoldIDs, len(ids), names[0])
	}
	return ids, nil
}
