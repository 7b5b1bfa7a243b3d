package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/metric"
)

// Goal says which candidate is wanted.
type Goal struct {
	Metric metric.Metric
	Index  int // of the metric, in metric.For

	rule      string
	tolerance float64 // percent
}

// DefaultTolerance is the percentage of the best score that the tolerance rule may give up.
const DefaultTolerance = 1.5

// NewGoal checks a spec's metric and selection rule. Each may be left at zero for the default.
func NewGoal(metricName, rule string, tolerance float64, classes int) (g Goal, err error) {
	g.rule, g.tolerance = cmp.Or(rule, "best"), cmp.Or(tolerance, DefaultTolerance)
	switch {
	case !slices.Contains([]string{"best", "oneSE", "tolerance"}, g.rule):
		return g, fault.Fieldf("selection", "selection must be best, oneSE or tolerance, not %q.", rule)
	case tolerance < 0 || tolerance > 100:
		return g, fault.Fieldf("tolerance", "tolerance is a percentage from 0 to 100, not %v.", tolerance)
	}
	g.Metric, g.Index, err = metric.Choose(metricName, classes)
	return g, err
}

// Pick chooses among scores that are listed simplest first, with their standard errors. oneSE
// takes the simplest within one standard error of the best (Breiman et al. 1984), and tolerance
// the simplest within a percentage of it. Where none is defined it takes the simplest.
func (g Goal) Pick(scores, stdErrors []float64) int {
	best := 0
	for i, score := range scores {
		if g.Metric.Loss(score) < g.Metric.Loss(scores[best]) || (math.IsNaN(scores[best]) && !math.IsNaN(score)) {
			best = i
		}
	}
	slack := 0.0
	switch g.rule {
	case "oneSE":
		slack = stdErrors[best]
	case "tolerance":
		slack = math.Abs(scores[best]) * g.tolerance / 100
	}
	for i, score := range scores[:best] {
		if g.Metric.Loss(score) <= g.Metric.Loss(scores[best])+slack {
			return i
		}
	}
	return best
}

// Choose sets Chosen from the candidates that are still running, and gives its score.
func (r *Record) Choose(g Goal) float64 {
	running := r.running()
	if r.Chosen = -1; len(running) == 0 {
		return math.NaN()
	}
	scores := slices.Repeat([]float64{math.NaN()}, len(running))
	stdErrors := slices.Clone(scores)
	for i, c := range running {
		means, sds := r.Summary(c)
		if means != nil {
			scores[i] = means[g.Index]
		}
		if sds != nil {
			stdErrors[i] = sds[g.Index] / math.Sqrt(float64(len(stats.Present(r.Candidates[c].Series(g.Index)))))
		}
	}
	picked := g.Pick(scores, stdErrors)
	r.Chosen = running[picked]
	return scores[picked]
}
