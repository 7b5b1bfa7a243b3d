package cart

import (
	"math"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
	"github.com/foldwise/foldwise/analytics/report"
)

// mostNamed is how many levels a rule spells out.
const mostNamed = 6

func (g *Grown) draw(n *node, rule string) *learn.TreeNode {
	drawn := &learn.TreeNode{Rule: rule, Rows: n.rows(), Value: n.value}
	if n.kept {
		drawn.Children = []*learn.TreeNode{g.draw(n.left, g.describe(n, n.left)), g.draw(n.right, g.describe(n, n.right))}
	}
	return drawn
}

// describe words the condition that leads from a node to one of its children.
func (g *Grown) describe(n, child *node) string {
	f, right := &g.data.X.Features[n.split.Feature], child == n.right
	takesMissing := n.sawMissing && n.split.MissingRight == right
	var rule string
	switch cut := n.split.Cut; {
	case f.Categorical():
		if rule = g.levelsIn(child, f); rule == "" {
			return f.Name + " is missing"
		}
		rule = f.Name + " is " + rule
	case math.IsNaN(cut) && right:
		return f.Name + " is missing"
	case math.IsNaN(cut):
		return f.Name + " is not missing"
	default:
		rule = f.Name + []string{" < ", " ≥ "}[tree.Bit(right)] + g.shortCut(n, f.Values)
	}
	if takesMissing {
		rule += " or missing"
	}
	return rule
}

// levelsIn names the levels that a node's training rows have.
func (g *Grown) levelsIn(n *node, f *learn.Feature) string {
	seen := make([]bool, len(f.Levels))
	for _, e := range g.order[n.first:n.end] {
		if v := f.Values[e.row]; !math.IsNaN(v) {
			seen[int(v)] = true
		}
	}
	var names []string
	for level, name := range f.Levels {
		if seen[level] {
			names = append(names, name)
		}
	}
	if len(names) > mostNamed {
		names = append(names[:mostNamed-1], report.Count(len(names)-mostNamed+1, "other"))
	}
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

// shortCut writes a cut at four significant digits, or as many more as it takes to part the
// node's rows as the cut itself does.
func (g *Grown) shortCut(n *node, values []float64) string {
	cut, below, above := n.split.Cut, math.Inf(-1), math.Inf(1)
	for _, e := range g.order[n.first:n.end] {
		if v := values[e.row]; v < cut {
			below = max(below, v)
		} else if v >= cut {
			above = min(above, v)
		}
	}
	for digits := 4; digits < 17; digits++ {
		if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(cut, 'g', digits, 64), 64); rounded > below && rounded <= above {
			cut = rounded
			break
		}
	}
	return strconv.FormatFloat(cut, 'f', -1, 64)
}
