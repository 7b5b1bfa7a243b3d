package neighbours

import (
	"context"
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/report"
)

type model struct {
	rule    rule
	power   float64
	scaler  affine.Scaler
	index   *nearest.Index
	outcome []float64
	classes int
}

func ruleOf(p learn.Params) rule { return rule{K: p.Int("k"), Kernel: p.Choice("kernel")} }

func fit(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
	m, err := remember(ctx, d, p)
	if err != nil {
		return nil, err
	}
	return m, nil
}

func remember(ctx context.Context, d *learn.Data, p learn.Params) (m *model, err error) {
	m = &model{
		rule: ruleOf(p), power: nearest.Euclidean, scaler: affine.IdentityScaler(len(d.X.Features)),
		outcome: slices.Clone(d.Y), classes: d.Classes,
	}
	if m.rule.Kernel != "" {
		m.power = p.Float("distance")
		if m.scaler, err = affine.FitScaler(ctx, d.X); err != nil {
			return nil, err
		}
	}
	m.index, err = nearest.New(ctx, m.scaler.Rows(d.X), m.power)
	return m, err
}

func sweep(ctx context.Context, d *learn.Data, candidates []learn.Params, test *learn.Frame, _ uint64) ([]learn.Predictions, []learn.Notice, error) {
	m, err := remember(ctx, d, candidates[0])
	if err != nil {
		return nil, nil, err
	}
	rules := make([]rule, len(candidates))
	for i, p := range candidates {
		rules[i] = ruleOf(p)
		m.rule.K = max(m.rule.K, rules[i].K)
	}
	answers, err := m.predict(ctx, test, rules)
	return answers, m.Notices(), err
}

func (m *model) Predict(ctx context.Context, x *learn.Frame) (learn.Predictions, error) {
	answers, err := m.predict(ctx, x, []rule{m.rule})
	return answers[0], err
}

// predict serves every rule from one search.
func (m *model) predict(ctx context.Context, x *learn.Frame, rules []rule) ([]learn.Predictions, error) {
	answers, voters, wanted := make([]learn.Predictions, len(rules)), make([]voter, len(rules)), 0
	for i, r := range rules {
		answers[i], voters[i] = learn.NewPredictions(x.Rows, m.classes), m.voter(r)
		wanted = max(wanted, r.wanted())
	}
	return answers, m.index.Search(ctx, m.scaler.Rows(x), wanted, func(row int, found []nearest.Neighbour) {
		for i, vote := range voters {
			vote(answers[i].Row(row), found)
		}
	})
}

func (m *model) Notices() []learn.Notice {
	if m.rule.K <= len(m.outcome) {
		return nil
	}
	return []learn.Notice{{Code: "adjusted", Message: fmt.Sprintf(
		"k is %s, but there were only %s to learn from, so every row counts as a neighbour.",
		report.Integer(m.rule.K), report.Count(len(m.outcome), "row"))}}
}
