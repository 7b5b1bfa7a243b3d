package rules

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/codec"
	"github.com/foldwise/foldwise/analytics/internal/nearest"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
)

// fitCubist follows the account in Kuhn and Johnson (2013, 8.7). Each member after the first is fitted to
// y − (ŷ − y), where ŷ is the answer of the member before it.
func fitCubist(ctx context.Context, c *cases, p learn.Params, _ uint64) (members []member, err error) {
	outcomes := c.y
	c.y = slices.Clone(outcomes)
	t := &modelTree{cases: c, fewest: min(20, max(3, len(c.y)/100)), pruned: true, smoothed: true, inherits: true}
	answer, scratch := make([]float64, 1), make([]float64, 1)
	for range p.Int("committees") {
		root, err := t.tree(ctx, c.all())
		if err != nil {
			return nil, err
		}
		next := t.overlappingRules(root, outcomes)
		for row, y := range outcomes {
			next.answer(c.x, row, answer, scratch)
			c.y[row] = 2*y - answer[0]
		}
		members = append(members, next)
	}
	c.y = outcomes
	return members, ctx.Err()
}

// overlappingRules makes a rule of each leaf, without the conditions that its model does not need. A rule's answer
// may pass the range of its rows' outcomes by no more than that range.
func (t *modelTree) overlappingRules(root *node, outcomes []float64) member {
	out := member{Tree: &node{conclusion: root.conclusion}}
	root.eachLeaf(nil, func(leaf *node, path []condition) {
		model := &leaf.Lines[0]
		when, rows := t.generalise(tightest(path), func(rows []int) float64 {
			s := subtree{parameters: 1}
			for _, row := range rows {
				residual := t.y[row] - model.at(t.x, row)
				s.squares += residual * residual
			}
			return s.adjusted(len(rows))
		})
		own := stats.Gather(outcomes, rows)
		low, high := slices.Min(own), slices.Max(own)
		limits := []float64{2*low - high, 2*high - low}
		if low >= 0 {
			limits[0] = max(0, limits[0])
		}
		out.Rules = append(out.Rules, rule{when, conclusion{Lines: leaf.Lines, Limits: limits}})
	})
	return out
}

// neighbours moves a prediction by the residuals of the nearest training rows (Quinlan 1993b).
type neighbours struct {
	Count     int           `json:"count"`
	Scaler    affine.Scaler `json:"scaler"`
	Rows      codec.Floats  `json:"rows"` // scaled, row by row
	Residuals codec.Floats  `json:"residuals"`
	index     *nearest.Index
}

func newNeighbours(ctx context.Context, m *model, d *learn.Data, count int) (*neighbours, error) {
	predicted, err := m.Predict(ctx, d.X)
	if err != nil {
		return nil, err
	}
	n := &neighbours{Count: min(count, d.X.Rows), Residuals: slices.Clone(d.Y)}
	vec.Axpy(-1, predicted.Values, n.Residuals)
	if n.Scaler, err = affine.FitScaler(ctx, d.X); err != nil {
		return nil, err
	}
	rows, err := n.Scaler.Matrix(ctx, d.X)
	if err != nil {
		return nil, err
	}
	n.Rows = rows.Data
	return n, n.load(d.Shape())
}

func (n *neighbours) load(s learn.Shape) (err error) {
	if n.Count < 1 || n.Count > len(n.Residuals) || s.Features == 0 || !s.Task().IsRegression() || !n.Scaler.Valid(s.Features) ||
		!affine.Whole(n.Rows, len(n.Residuals)*s.Features) || !affine.Finite(n.Residuals...) {
		return learn.ErrDamaged
	}
	n.index, err = nearest.New(context.Background(), vec.View(n.Rows, len(n.Residuals), s.Features), 1)
	return err
}

// adjust weighs a neighbour by 1/(distance + ½), with Manhattan's distance in units of five standard deviations.
func (n *neighbours) adjust(ctx context.Context, x *learn.Frame, predicted []float64) error {
	return n.index.Search(ctx, n.Scaler.Rows(x), n.Count, func(query int, found []nearest.Neighbour) {
		sum, total := 0.0, math.SmallestNonzeroFloat64
		for _, neighbour := range found {
			weight := 1 / (neighbour.Distance/5 + 0.5)
			sum += weight * n.Residuals[neighbour.Row]
			total += weight
		}
		predicted[query] += sum / total
	})
}
