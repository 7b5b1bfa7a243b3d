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
func (f fitted) noteMixedLevels(ctx context.Context) error {
	columns, names := slices.Concat(f.x, f.f), slices.Concat(f.varying.Names, f.fixed.Names)
	termScores, err := f.termScores(ctx, columns)
	if err != nil {
		return err
	}
	worst, largest := -1, 2.0
	for k, p := range termScores {
		if p.within*p.within <= (9+2*math.Log(float64(len(termScores))))*p.variance || p.between/p.within > -0.5 {
			continue
		}
		if step := math.Abs(p.within/p.information) / stat.StdDev(f.sharedEffect(k), nil); step > largest {
			worst, largest = k, step
		}
	}
	if worst < 0 {
		return nil
	}
	direction := "lower"
	if termScores[worst].within > 0 {
		direction = "higher"
	}
	f.note(report.Notef("mixed_levels", f.group,
		"The effect of %q is mixed with the differences between groups, and within groups alone it is clearly %s. To part the two, add a column of each group's mean of it, or fit without pooling.",
		f.categories().Label(names[worst]), direction).Warn())
	return nil
}

// sharedEffect gives draws of a varying term's average or, past those, of a fixed effect.
func (f fitted) sharedEffect(k int) []float64 {
	if k >= f.Varying {
		return f.draws.Alpha[k-f.Varying]
	}
	average, _ := f.across(k)
	return average
}

func (f fitted) termScores(ctx context.Context, columns [][]float64) ([]termScore, error) {
	scores, information, err := f.meanScores(ctx)
	if err != nil {
		return nil, err
	}
	termScores := make([]termScore, len(columns))
	for k, x := range columns {
		if constant(x) {
			continue
		}
		p, overall := &termScores[k], stat.Mean(x, f.weights)
		for j := range f.Groups {
			from, to := f.starts[j], f.starts[j+1]
			if constant(x[from:to]) {
				continue
			}
			mean, own := stat.Mean(x[from:to], f.weights[from:to]), 0.0
			for row := from; row < to; row++ {
				own += (x[row] - mean) * scores[row]
				p.information += (x[row] - mean) * (x[row] - mean) * information[row]
			}
			p.within, p.variance = p.within+own, p.variance+own*own
		}
		for row, score := range scores {
			p.between += (x[row] - overall) * score
		}
		p.between -= p.within
	}
	return termScores, ctx.Err()
}

// meanScores averages each row's weighted score and information over some draws. Unlike residuals at
// the posterior mean, those scores have mean zero however small the groups are.
func (f fitted) meanScores(ctx context.Context) (scores, information []float64, err error) {
	const sets, rowsPerLook = 40, 64
	draws := stats.Evenly(len(f.draws.Beta[0]), sets)
	scores, information = make([]float64, len(f.y)), make([]float64, len(f.y))
	for row, y := range f.y {
		if row%rowsPerLook == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		share := f.weights[row] / float64(len(draws))
		for _, draw := range draws {
			score, variance := f.distribution(row, draw).Score(y)
			scores[row] += share * score
			information[row] += share * variance
		}
	}
	return scores, information, nil
}
