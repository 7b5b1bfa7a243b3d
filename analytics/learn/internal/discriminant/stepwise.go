package discriminant

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/meta"
	"github.com/foldwise/foldwise/analytics/task"
)

const searchFolds = 10

func stepwise(base *learn.Learner, method, label string) *learn.Learner {
	return &learn.Learner{
		Description: describe(method, label, "Adds or drops one column at a time, for as long as cross-validated accuracy rises.",
			learn.Param{Name: "maxvar", Label: "Most columns", Help: "The search adds no more than this.", Type: learn.IntegerParam, Min: 1, Max: 1e4, Default: learn.Integer(1e4)},
			learn.Param{
				Name: "direction", Label: "Direction", Help: "forward only adds, backward starts from all and only drops, and both may drop what it added.",
				Type: learn.ChoiceParam, Choices: []string{"both", "forward", "backward"}, Default: learn.Choice("both"),
			},
			learn.Param{Name: "improvement", Label: "Least gain", Help: "A column is added only if accuracy rises by this much.", Type: learn.NumberParam, Max: 1, Default: learn.Number(0.05)}),
		Fit: func(ctx context.Context, d *learn.Data, p learn.Params, seed uint64) (learn.Model, error) {
			features, err := newColumnSearch(base, d, seed).run(ctx, p)
			if err != nil {
				return nil, err
			}
			return meta.Method{Learner: base}.TrainOn(ctx, d, features, seed)
		},
		Cost: func(s learn.Shape, p learn.Params) learn.Cost {
			fitted, steps := s, 4.0
			if fitted.Features = min(s.Features, 4); p.Choice("direction") == "backward" {
				fitted, steps = s, float64(s.Features+1)/2
			}
			cost := base.Cost(fitted, p)
			cost.Seconds *= searchFolds * steps * float64(s.Features+1)
			cost.Bytes += 8 * searchFolds * float64(s.Rows) * float64(s.Features)
			return cost
		},
		Load: meta.LoadSelected(base),
	}
}

// columnSearch is the greedy wrapper of Weihs, Ligges, Luebke and Raabe (2005).
type columnSearch struct {
	base           *learn.Learner
	features       int
	training, held []*learn.Data // by fold
}

func newColumnSearch(base *learn.Learner, d *learn.Data, seed uint64) *columnSearch {
	s, order := &columnSearch{base: base, features: len(d.X.Features)}, task.Rand(seed).Perm(d.X.Rows)
	for fold := range min(searchFolds, d.X.Rows/2) {
		var training, held []int
		for place, row := range order {
			if place%searchFolds == fold {
				held = append(held, row)
			} else {
				training = append(training, row)
			}
		}
		s.training, s.held = append(s.training, d.Take(training)), append(s.held, d.Take(held))
	}
	return s
}

func (s *columnSearch) accuracy(ctx context.Context, features []int) (float64, error) {
	right, total := 0.0, 1e-300
	for fold, training := range s.training {
		m, err := s.base.Fit(ctx, training.With(training.X.Select(features)), nil, 0)
		if err != nil {
			return 0, err
		}
		held := s.held[fold]
		predicted, err := m.Predict(ctx, held.X.Select(features))
		if err != nil {
			return 0, err
		}
		for i, y := range held.Y {
			if total += held.Weight(i); predicted.Class(i) == int(y) {
				right += held.Weight(i)
			}
		}
	}
	return right / total, nil
}

// run takes the best step while there is one. Dropping a column needs only to do no harm.
func (s *columnSearch) run(ctx context.Context, p learn.Params) (chosen []int, err error) {
	direction, current := p.Choice("direction"), -1.0
	chosen = []int{}
	if direction == "backward" {
		chosen = stats.Sequence(s.features)
		if current, err = s.accuracy(ctx, chosen); err != nil {
			return nil, err
		}
	}
	for {
		steps := s.steps(chosen, direction, p.Int("maxvar"))
		scores := make([]float64, len(steps))
		err := task.For(ctx, len(steps), func(_, i int) (err error) {
			scores[i], err = s.accuracy(ctx, steps[i])
			return err
		})
		if err != nil {
			return nil, err
		}
		best := -1
		for i, score := range scores {
			needed := current
			if len(steps[i]) > len(chosen) {
				needed += max(p.Float("improvement"), 1e-9)
			}
			if score >= needed && (best < 0 || score > scores[best]) {
				best = i
			}
		}
		if best < 0 {
			return chosen, ctx.Err()
		}
		chosen, current = steps[best], scores[best]
	}
}

// steps lists the subsets that differ from the chosen one by one column.
func (s *columnSearch) steps(chosen []int, direction string, most int) (subsets [][]int) {
	for j := range s.features {
		at := slices.Index(chosen, j)
		switch {
		case at < 0 && direction != "backward" && len(chosen) < most:
			subsets = append(subsets, append(slices.Clone(chosen), j))
		case at >= 0 && direction != "forward" && len(chosen) > 1:
			subsets = append(subsets, slices.Delete(slices.Clone(chosen), at, at+1))
		}
	}
	return subsets
}
