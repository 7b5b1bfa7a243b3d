package match

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// sortCovariates orders each number once, for both its bins and its KS tests, and gives the grid's
// axes: treatment, exact columns and covariates.
func (r *run) sortCovariates(ctx context.Context) ([]twosample.Axis, error) {
	r.orders = make([][]int32, len(r.features)+len(r.incomplete))
	axes := make([]twosample.Axis, len(r.features))
	err := task.For(ctx, len(axes), func(_, j int) error {
		f := r.features[j]
		var edges []float64
		for level := range f.Levels {
			edges = append(edges, float64(level))
		}
		if !f.Categorical() {
			r.orders[j] = twosample.Order(f.Values)
			edges = twosample.Edges(inOrder(f.Values, r.orders[j]), r.breaks, r.quantile)
		}
		axes[j] = twosample.Axis{Bins: len(edges) + 1, Bin: func(row int) int { return twosample.Bin(edges, f.Values[row]) }}
		return nil
	})
	return append(axes, categoryAxes(append([]*table.Column{r.treatment}, r.exact...))...), err
}

func inOrder(values []float64, order []int32) []float64 {
	sorted := make([]float64, len(order))
	for i, row := range order {
		sorted[i] = values[row]
	}
	return sorted
}

// augment draws the samples.
func (r *run) augment(ctx context.Context) error {
	axes, err := r.sortCovariates(ctx)
	if err != nil {
		return err
	}
	cell, count, err := twosample.Cross(ctx, r.size(), axes)
	if err != nil {
		return err
	}
	histogram := twosample.NewHistogram(cell, count, r.match)
	if r.repeats = slices.Max(r.match) > 1; r.spec.Replace != nil {
		r.repeats = *r.spec.Replace
	}
	if !r.repeats && histogram.NeedsRepeats() {
		return fault.Fieldf("replace", `The match repeats rows, and some cells have too few rows to equal it without repeats. Leave "replace" out, or make a match that uses each row once.`)
	}
	r.reachable, r.drawn, r.asMatch = histogram.Reachable(), make([][]int32, r.samples), make([]bool, r.samples)
	return r.each(ctx, drawingStage, r.samples, func(i int) (err error) {
		r.drawn[i], err = histogram.Draw(ctx, r.repeats, r.random(sampleStream, i))
		if r.asMatch[i] = slices.Equal(r.drawn[i], r.match); r.asMatch[i] {
			r.drawn[i] = r.match
		}
		return err
	})
}

func (r *run) coverage(ctx context.Context) (Coverage, error) {
	share := func(count int) report.Num { return report.Num(float64(count) / float64(r.size())) }
	matched, reachable := 0, 0
	for row, uses := range r.match {
		matched += int(min(uses, 1))
		if r.reachable[row] {
			reachable++
		}
	}
	c := Coverage{Original: share(matched), Reachable: share(reachable)}
	seen := make([]int32, r.size())
	for _, sample := range r.drawn {
		covered := 0
		for row, uses := range sample {
			seen[row] |= min(uses, 1)
			covered += int(seen[row])
		}
		c.Augmented = share(covered)
		c.Curve = append(c.Curve, c.Augmented)
		if err := ctx.Err(); err != nil {
			return c, err
		}
	}
	return c, nil
}
