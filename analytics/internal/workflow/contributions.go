package workflow

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/shapley"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

// referenceCells bounds the training values from which a model's reference is taken.
const referenceCells = 500_000

// KeepReferences gives each part what it needs of the training rows for exact contributions. A part
// whose contributions do not add up to its own predictions gets none, and will be sampled.
func (m *Member) KeepReferences(ctx context.Context, d *design.Design, x *learn.Frame) error {
	var sample *learn.Frame
	for _, part := range m.Parts {
		model, exact := part.Model.(shapley.Model)
		if !exact || part.Reference != nil {
			continue
		}
		if rows := max(2000, referenceCells/max(1, len(x.Features)*len(m.Parts))); sample == nil && x.Rows > rows {
			sample = x.Take(stats.Stratified(x.Rows, rows))
		} else if sample == nil {
			sample = x
		}
		inputs, err := part.Pipeline.Apply(ctx, sample)
		if err != nil {
			return err
		}
		if owners(d, inputs) == nil {
			continue
		}
		reference, err := model.Reference(ctx, inputs)
		if err != nil {
			return err
		}
		if reference != nil && part.addsUp(ctx, model, inputs.Take([]int{0}), reference) {
			part.Reference = reference
		}
	}
	return ctx.Err()
}

// Exact reports whether every part has exact contributions.
func (m *Member) Exact() bool {
	return !slices.ContainsFunc(m.Parts, func(part *Fitted) bool { return part.Reference == nil })
}

// addsUp checks one row. A model may embed one that has contributions, and yet predict otherwise.
func (f *Fitted) addsUp(ctx context.Context, model shapley.Model, row *learn.Frame, reference []byte) bool {
	want, err := f.Model.Predict(ctx, row)
	if err != nil {
		return false
	}
	values, link, err := model.Contributions(ctx, row, reference, make([]int, len(row.Features)), 1)
	if err != nil || len(values.Base) > want.Width {
		return false
	}
	scores, got := slices.Clone(values.Base), make([]float64, want.Width)
	for k := range scores {
		scores[k] += values.Of(0, k)[0]
	}
	link(scores, got)
	return floats.Distance(got, want.Values, 1) <= 1e-7*(floats.Norm(want.Values, 1)+math.Abs(values.Of(0, 0)[0]))
}

// owners gives, for each of a learner's inputs, the one field of the design that it comes from. It is
// nil if any comes from several, as an interaction or a principal component does.
func owners(d *design.Design, inputs *learn.Frame) []int {
	place := map[string]int{}
	for j, field := range d.Fields() {
		place[field.Name] = j
	}
	all := make([]int, len(inputs.Features))
	for j, feature := range inputs.Features {
		sources := d.Sources(feature.Term)
		if len(sources) != 1 {
			return nil
		}
		all[j] = place[sources[0]]
	}
	return all
}

// exactContributions splits a part's predictions between the design's fields, or gives nil if it cannot.
func (p *Predictor) exactContributions(ctx context.Context, part *Fitted, x *learn.Frame) (*shapley.Values, error) {
	model, exact := part.Model.(shapley.Model)
	if !exact || part.Reference == nil {
		return nil, nil
	}
	inputs, err := part.Pipeline.Apply(ctx, x)
	if err != nil {
		return nil, err
	}
	players := owners(p.design, inputs)
	if players == nil {
		return nil, nil
	}
	values, link, err := model.Contributions(ctx, inputs, part.Reference, players, len(p.design.Fields()))
	if err != nil {
		return nil, err
	}
	return values.Through(func(scores, out []float64) {
		link(scores, out)
		part.Prior.Apply(out)
		out[0] = part.Bounds.Clamp(part.Log.Back(out[0]))
	}, p.width()), nil
}

func (p *Predictor) width() int { return max(1, len(p.classes)) }

// Contributions splits a member's predictions for some rows between the design's fields, in the units
// of the prediction. It also reports whether they are exact.
func (p *Predictor) Contributions(ctx context.Context, m *Member, rows *table.Table) (*shapley.Values, bool, error) {
	x, _, err := p.design.Frame(ctx, rows)
	if err != nil {
		return nil, false, err
	}
	sum, exact := shapley.New(x.Rows, len(p.design.Fields()), p.width()), true
	for i, part := range m.Parts {
		values, err := p.exactContributions(ctx, part, x)
		if err == nil && values == nil {
			values, err = p.sampledContributions(ctx, part, rows)
			exact = false
		}
		if err != nil {
			return nil, false, err
		}
		sum.Add(m.Weights[i], values)
	}
	return sum.Through(func(scores, out []float64) {
		copy(out, scores)
		m.finish(out)
	}, p.width()), exact, nil
}
