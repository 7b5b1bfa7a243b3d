package hbglm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// termScore is the score of one term's coefficient, from the residuals r, split as Mundlak (1978) splits the term.
type termScore struct {
	within      float64 // Σ w·(x − x̄_group)·r
	between     float64 // Σ w·(x̄_group − x̄)·r
	variance    float64 // of within: the sum of the squares of the groups' parts
	information float64 // Σ w·(x − x̄_group)²·var(r)
}

// noteMixedLevels warns where groups that are high in a term are also high or low in the outcome
// for other reasons. Pooling then blends the effect within groups with the trend across them, and
// can reverse its sign. The fit shows it as two scores of the coefficient that cancel. The score from
// within must be beyond chance, allowing for the number of terms, and one Newton step along it must
// leave the coefficient's 95% interval.
func (f fitted) noteMixedLevels(r residuals) {
	var worst struct {
		name, grouping string
		step           float64
	}
	for _, g := range f.groups {
		columns, names, effects := f.f, f.fixed.Names, f.alpha
		if !g.departures {
			columns, names, effects = slices.Concat(g.X, columns), slices.Concat(g.Terms.Names, names), slices.Concat(g.average, effects)
		}
		members, limit := g.Members(), 9+2*math.Log(float64(len(columns)*len(f.groups)))
		for k, x := range columns {
			s := f.termScore(r, members, x)
			if s.within*s.within <= limit*s.variance || s.between/s.within > -0.5 {
				continue
			}
			if step := s.within / s.information / stat.StdDev(effects[k], nil); math.Abs(step) > max(2, math.Abs(worst.step)) {
				worst.name, worst.grouping, worst.step = names[k], g.Name, step
			}
		}
	}
	if worst.step == 0 {
		return
	}
	direction := "lower"
	if worst.step > 0 {
		direction = "higher"
	}
	f.note(report.Notef("mixed_levels", worst.grouping,
		"The effect of %q is mixed with the differences between groups, and within groups alone it is clearly %s. To part the two, add a column of each group's mean of it, or fit without pooling.",
		f.categories().Label(worst.name), direction).Warn())
}

func (f fitted) termScore(r residuals, members [][]int, x []float64) (s termScore) {
	if constant(x) {
		return s
	}
	for _, rows := range members {
		values := stats.Share(x, rows)
		if constant(values) {
			continue
		}
		mean, own := stat.Mean(values, stats.Share(f.weights, rows)), 0.0
		for _, row := range rows {
			own += (x[row] - mean) * r.scores[row]
			s.information += (x[row] - mean) * (x[row] - mean) * r.information[row]
		}
		s.within += own
		s.variance += own * own
	}
	overall := stat.Mean(x, f.weights)
	for row, score := range r.scores {
		s.between += (x[row] - overall) * score
	}
	s.between -= s.within
	return s
}

// meanScores averages each row's weighted score and information over some draws. Unlike residuals at
// the posterior mean, those scores have mean zero however small the groups are.
func (f fitted) meanScores(ctx context.Context) (residuals, error) {
	const sets, rowsPerLook = 40, 64
	draws := stats.Evenly(f.count, sets)
	scores, information := make([]float64, len(f.y)), make([]float64, len(f.y))
	for row, y := range f.y {
		if row%rowsPerLook == 0 && ctx.Err() != nil {
			return residuals{}, ctx.Err()
		}
		share := f.weights[row] / float64(len(draws))
		for _, draw := range draws {
			score, variance := f.distribution(row, draw).Score(y)
			scores[row] += share * score
			information[row] += share * variance
		}
	}
	return residuals{scores, information}, nil
}
