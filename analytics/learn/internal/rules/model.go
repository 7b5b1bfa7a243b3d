package rules

import (
	"context"
	"encoding/json"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/affine"
	"github.com/foldwise/foldwise/analytics/task"
)

// The types of this file are the stored form of every model in the package.

// columns is the features' values.
type columns [][]float64

// condition tests one feature: a category for being one of Levels, or a number against Cut.
type condition struct {
	Feature int     `json:"feature"`
	Levels  []int   `json:"levels,omitempty"`
	Cut     float64 `json:"cut,omitempty"`
	Above   bool    `json:"above,omitempty"` // x > Cut, and otherwise x ≤ Cut
}

func (c *condition) holds(x columns, row int) bool {
	v := x[c.Feature][row]
	if c.Levels != nil {
		return slices.Contains(c.Levels, int(v))
	}
	return v > c.Cut == c.Above
}

func allHold(conditions []condition, x columns, row int) bool {
	for at := range conditions {
		if !conditions[at].holds(x, row) {
			return false
		}
	}
	return true
}

// line is an intercept and the slopes of a few features.
type line struct {
	Intercept float64   `json:"intercept"`
	Features  []int     `json:"features,omitempty"`
	Slopes    []float64 `json:"slopes,omitempty"`
}

func (l *line) at(x columns, row int) float64 {
	sum := l.Intercept
	for at, j := range l.Features {
		sum += l.Slopes[at] * x[j][row]
	}
	return sum
}

// plus gives a·l + b·other.
func (l line) plus(a, b float64, other line) line {
	out := line{Intercept: a*l.Intercept + b*other.Intercept, Features: slices.Clone(l.Features), Slopes: slices.Clone(l.Slopes)}
	floats.Scale(a, out.Slopes)
	for at, j := range other.Features {
		if place := slices.Index(out.Features, j); place >= 0 {
			out.Slopes[place] += b * other.Slopes[at]
		} else {
			out.Features, out.Slopes = append(out.Features, j), append(out.Slopes, b*other.Slopes[at])
		}
	}
	return out
}

// conclusion is the classes' shares, or else one line for a number, or a line for each class's softmax score.
type conclusion struct {
	Shares []float64 `json:"shares,omitempty"`
	Lines  []line    `json:"lines,omitempty"`
	Limits []float64 `json:"limits,omitempty"` // the least and greatest number, if it has any
}

func (c *conclusion) answer(x columns, row int, out []float64) {
	copy(out, c.Shares)
	for k := range c.Lines {
		out[k] = c.Lines[k].at(x, row)
	}
	if len(c.Lines) > 1 {
		stats.Softmax(out)
	}
	if c.Limits != nil {
		out[0] = min(max(out[0], c.Limits[0]), c.Limits[1])
	}
}

// node is part of a tree. A row goes to the first child whose condition holds, and stops here if none does.
type node struct {
	When condition `json:"when"`
	conclusion
	Children []*node `json:"children,omitempty"`
	rows     []int   // that reached it in training
}

func (n *node) child(x columns, row int) *node {
	for _, child := range n.Children {
		if child.When.holds(x, row) {
			return child
		}
	}
	return nil
}

func (n *node) reach(x columns, row int) *node {
	for next := n; next != nil; next = n.child(x, row) {
		n = next
	}
	return n
}

type rule struct {
	When []condition `json:"when"`
	conclusion
}

// member is a tree, or rules. Tree is then only a root, whose conclusion serves where no rule applies.
type member struct {
	Tree  *node  `json:"tree"`
	Rules []rule `json:"rules,omitempty"`
	// Ordered rules give the answer of the first that applies. Otherwise all that apply are averaged.
	Ordered bool `json:"ordered,omitempty"`
}

func (m *member) answer(x columns, row int, out, scratch []float64) {
	applied := 0.0
	clear(out)
	for at := range m.Rules {
		if r := &m.Rules[at]; allHold(r.When, x, row) {
			r.answer(x, row, scratch)
			floats.Add(out, scratch)
			if applied++; m.Ordered {
				break
			}
		}
	}
	if applied == 0 {
		m.Tree.reach(x, row).answer(x, row, out)
	} else {
		floats.Scale(1/applied, out)
	}
}

// model averages its members.
type model struct {
	Members    []member    `json:"members"`
	Neighbours *neighbours `json:"neighbours,omitempty"`
	classes    int
}

// Predict implements [learn.Model].
func (m *model) Predict(ctx context.Context, frame *learn.Frame) (learn.Predictions, error) {
	const block = 512
	x, out := columns(affine.Columns(frame)), learn.NewPredictions(frame.Rows, m.classes)
	err := task.For(ctx, (frame.Rows+block-1)/block, func(_, b int) error {
		answer, scratch := make([]float64, out.Width), make([]float64, out.Width)
		for at := range m.Members {
			for row := b * block; row < min((b+1)*block, frame.Rows); row++ {
				m.Members[at].answer(x, row, answer, scratch)
				vec.Axpy(1/float64(len(m.Members)), answer, out.Row(row))
			}
		}
		return nil
	})
	if err == nil && m.Neighbours != nil {
		err = m.Neighbours.adjust(ctx, frame, out.Values)
	}
	return out, err
}

// Save implements [learn.Model].
func (m *model) Save() (json.RawMessage, error) { return json.Marshal(m) }

func load(saved json.RawMessage, s learn.Shape) (learn.Model, error) {
	m := &model{classes: s.Classes}
	if json.Unmarshal(saved, m) != nil || len(m.Members) == 0 {
		return nil, learn.ErrDamaged
	}
	for _, one := range m.Members {
		broken := func(r rule) bool {
			return !r.fits(s) || slices.ContainsFunc(r.When, func(c condition) bool { return !isFeature(c.Feature, s) })
		}
		if !one.Tree.fits(s) || slices.ContainsFunc(one.Rules, broken) {
			return nil, learn.ErrDamaged
		}
	}
	if m.Neighbours != nil {
		return m, m.Neighbours.load(s)
	}
	return m, nil
}

func isFeature(j int, s learn.Shape) bool { return j >= 0 && j < s.Features }

func (n *node) fits(s learn.Shape) bool {
	return n != nil && n.conclusion.fits(s) &&
		!slices.ContainsFunc(n.Children, func(child *node) bool { return !child.fits(s) || !isFeature(child.When.Feature, s) })
}

func (c *conclusion) fits(s learn.Shape) bool {
	for _, l := range c.Lines {
		if len(l.Features) != len(l.Slopes) || slices.ContainsFunc(l.Features, func(j int) bool { return !isFeature(j, s) }) {
			return false
		}
	}
	return len(c.Shares)+len(c.Lines) == s.Width() && min(len(c.Shares), len(c.Lines)) == 0 && (c.Limits == nil || len(c.Limits) == 2)
}
