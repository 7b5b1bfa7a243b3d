package cart

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/learn/internal/tree"
)

// association is the quadratic permutation statistic for the independence of a feature and the
// outcome (Strasser and Weber 1999), which is asymptotically χ². It comes to (n − 1) times the
// share of variance explained, summed over the outcome's dimensions.
type association struct {
	statistic float64
	df        int
}

// logP is the log of the p-value. Beyond a float's range it takes the tail's leading term.
func (a association) logP() float64 {
	if a.df < 1 || !(a.statistic > 0) {
		return 0
	}
	if p := (distuv.ChiSquared{K: float64(a.df)}).Survival(a.statistic); p > 1e-290 {
		return math.Log(p)
	}
	shape, x := float64(a.df)/2, a.statistic/2
	logGamma, _ := math.Lgamma(shape)
	return (shape-1)*math.Log(x) - x - logGamma
}

// chooseByTest splits on the feature with the least p-value, if that is still small enough once
// adjusted to 1 − (1 − p)^m for the m features that vary in the node.
func (t *growth) chooseByTest(ctx context.Context, n *node) (*candidate, error) {
	tests := make([]association, len(t.columns))
	if err := t.eachFeature(ctx, n, func(s *search, j int) {
		if t.chooser.preference(j) > 0 {
			tests[j] = t.test(s, n, j)
		}
	}); err != nil {
		return nil, err
	}
	logP, tested := make([]float64, len(tests)), 0
	for j, a := range tests {
		logP[j] = a.logP()
		tested += tree.Bit(a.df > 0)
	}
	// A feature may be significant and yet have no split that leaves enough rows on each side.
	// As in partykit, the runner-up then has a turn.
	for range min(tested, 2) {
		best := 0
		for j := range logP {
			if logP[j] < logP[best] {
				best = j
			}
		}
		if n.criterion = math.Pow(-math.Expm1(logP[best]), float64(tested)); n.criterion <= t.MinCriterion {
			break
		}
		if c := t.bestSplit(&t.searches[0], n, best); c.gain > 0 {
			n.importance = []importance{{best, c.gain}}
			return &c, nil
		}
		logP[best] = 0
	}
	return nil, nil
}

// test uses the rows that have a value. A category's missing values count as one more level.
func (t *growth) test(s *search, n *node, j int) association {
	entries, classes := t.columns[j][n.first:n.end], t.data.Classes
	if t.levels[j] != nil {
		s.tallyLevels(entries, t.outcomes, len(n.means))
		return s.testLevels(n, classes)
	}
	for len(entries) > 0 && entries[len(entries)-1].key == missingKey {
		entries = entries[:len(entries)-1]
	}
	if len(entries) < 2 || entries[0].key == entries[len(entries)-1].key {
		return association{}
	}
	x := t.data.X.Features[j].Values
	if classes <= 2 {
		return testCorrelation(entries, x, t.data.Y)
	}
	return testClassMeans(entries, x, t.data.Y, classes)
}

func meanOf(entries []entry, values []float64) float64 {
	origin, sum := values[entries[0].row], 0.0
	for _, e := range entries {
		sum += values[e.row] - origin
	}
	return origin + sum/float64(len(entries))
}

func testCorrelation(entries []entry, x, y []float64) association {
	meanX, meanY := meanOf(entries, x), meanOf(entries, y)
	var xx, xy, yy float64
	for _, e := range entries {
		dx, dy := x[e.row]-meanX, y[e.row]-meanY
		xx, xy, yy = xx+dx*dx, xy+dx*dy, yy+dy*dy
	}
	return association{float64(len(entries)-1) * (xy / xx) * (xy / yy), 1}
}

func testClassMeans(entries []entry, x, y []float64, classes int) association {
	mean, squares := meanOf(entries, x), 0.0
	sums, counts := make([]float64, classes), make([]float64, classes)
	for _, e := range entries {
		dx, class := x[e.row]-mean, int(y[e.row])
		squares += dx * dx
		sums[class] += dx
		counts[class]++
	}
	a := association{df: -1}
	for k, count := range counts {
		if count > 0 {
			a.statistic += float64(len(entries)-1) * sums[k] * sums[k] / count / squares
			a.df++
		}
	}
	return a
}

func (s *search) testLevels(n *node, classes int) association {
	groups := make([]*group, 0, len(s.present)+1)
	for _, code := range s.present {
		groups = append(groups, &s.byLevel[code])
	}
	if s.missing.rows > 0 {
		groups = append(groups, &s.missing)
	}
	explained, dimensions := 0.0, 0
	for k, mean := range n.means {
		total := n.risk
		switch {
		case classes == 2:
			total = n.weight * mean * (1 - mean)
		case classes > 2:
			total = n.weight * mean
		}
		if total == 0 {
			continue
		}
		dimensions++
		for _, g := range groups {
			deviation := g.sums[k] - g.weight*mean
			explained += deviation * deviation / g.weight / total
		}
	}
	if classes > 2 {
		dimensions-- // the shares sum to 1
	}
	return association{(n.weight - 1) * explained, dimensions * (len(groups) - 1)}
}
