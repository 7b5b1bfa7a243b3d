package ensemble

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

// The bootstrap takes as many samples as the work allows, between these bounds. Its mean is the
// steadier the more rows there are, which is also when samples are dear.
const (
	leastSamples = 40
	mostSamples  = 1000
	sampleWork   = 2e8 // rows scored, over all samples and configurations
)

// correction is the winner's error with the optimism of picking it taken out.
type correction struct{ mean, lower, upper float64 }

// correct is bootstrap bias-corrected cross-validation (Tsamardinos, Greasidou and Borboudakis
// 2018): draw rows with replacement, pick the configuration whose held-out predictions do best on
// them, and score it on the rows not drawn. No model is refitted.
func (p *plan) correct(ctx context.Context, trials []*trial) (correction, error) {
	scorers := make([][]scorer, len(trials))
	err := task.For(ctx, len(trials), func(_, i int) error {
		for _, pass := range trials[i].passes {
			scorers[i] = append(scorers[i], p.newScorer(pass))
		}
		return nil
	})
	if err != nil {
		return correction{}, err
	}
	n := len(p.Study.Data.Y)
	samples := min(mostSamples, max(leastSamples, int(sampleWork/(p.scoringCost()*float64(n*len(trials)*len(scorers[0]))))))
	draws, _, err := resampling.NewPlan(resample.Spec{Method: resample.Boot, Number: &samples}, p.Study.Rows, task.Seed(p.Study.Seed, 1))
	if err != nil {
		return correction{}, err
	}

	errors := make([]float64, samples)
	err = task.For(ctx, samples, func(_, sample int) error {
		errorOn := func(passes []scorer, counts []float64) (mean float64) {
			for _, score := range passes {
				mean += p.errorOf(score(counts)) / float64(len(passes))
			}
			return mean
		}
		split := draws.Split(sample)
		drawn, pick, least := countRows(split.Train, n), 0, math.Inf(1)
		for i, passes := range scorers {
			if e := errorOn(passes, drawn); e < least {
				pick, least = i, e
			}
		}
		errors[sample] = errorOn(scorers[pick], countRows(split.Test, n))
		return nil
	})
	sorted := stats.Sorted(errors)
	// Picking the least can only flatter, so a mean below it is the bootstrap's own noise.
	mean := max(stats.Mean(sorted), leastError(trials).error)
	return correction{mean, min(mean, stats.Quantile(sorted, 0.025)), max(mean, stats.Quantile(sorted, 0.975))}, err
}

func countRows(rows []int, n int) []float64 {
	counts := make([]float64, n)
	for _, row := range rows {
		counts[row]++
	}
	return counts
}

// scorer gives the run's metric for some predictions, with each row counted so many times.
type scorer func(counts []float64) float64

// rowLoss gives the metric's term for one row, where the metric is their mean or its root.
func (p *plan) rowLoss() func(y float64, row []float64) float64 {
	return map[string]func(float64, []float64) float64{
		"rmse":     func(y float64, row []float64) float64 { return (y - row[0]) * (y - row[0]) },
		"mae":      func(y float64, row []float64) float64 { return math.Abs(y - row[0]) },
		"log_loss": func(y float64, row []float64) float64 { return -math.Log(max(row[int(y)], 1e-15)) },
		"accuracy": func(y float64, row []float64) float64 {
			if (learn.Predictions{Width: len(row), Values: row}).Class(0) == int(y) {
				return 1
			}
			return 0
		},
	}[p.Goal.Metric.Name]
}

func (p *plan) ranksTwoClasses() bool {
	return p.Goal.Metric.Name == "roc_auc" && p.Study.Data.Task().IsBinary()
}

// scoringCost is a scorer's work for a row, relative to the quick ones.
func (p *plan) scoringCost() float64 {
	if p.rowLoss() != nil || p.ranksTwoClasses() {
		return 1
	}
	return 30
}

// newScorer does what can be done once for the default metrics. Any other is scored afresh.
func (p *plan) newScorer(predictions learn.Predictions) scorer {
	outcome := metrics.OutcomeOf(p.Study.Data)
	if p.ranksTwoClasses() {
		return areaScorer(outcome, predictions)
	}
	loss := p.rowLoss()
	if loss == nil {
		return func(counts []float64) float64 {
			var rows []int
			for row, count := range counts {
				for range int(count) {
					rows = append(rows, row)
				}
			}
			return outcome.Take(rows).Score(predictions.Take(rows))[p.Goal.Index]
		}
	}
	losses := make([]float64, len(outcome.Y))
	for i, y := range outcome.Y {
		losses[i] = loss(y, predictions.Row(i))
	}
	return func(counts []float64) float64 {
		mean := vec.Dot(counts, losses) / floats.Sum(counts)
		if p.Goal.Metric.Name == "rmse" {
			return math.Sqrt(mean)
		}
		return mean
	}
}

// areaScorer sorts once. Each event then wins against the other rows below it, and half of those
// that tie with it.
func areaScorer(o metrics.Outcome, predictions learn.Predictions) scorer {
	score := func(row int) float64 { return predictions.Values[2*row+o.Positive] }
	order := stats.Sequence(len(o.Y))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(score(a), score(b)) })
	return func(counts []float64) float64 {
		var wins, events, others float64
		var tied [2]float64
		for i, row := range order {
			if tied[int(o.Y[row])] += counts[row]; i+1 == len(order) || score(order[i+1]) != score(row) {
				wins += tied[o.Positive] * (others + tied[1-o.Positive]/2)
				events, others, tied = events+tied[o.Positive], others+tied[1-o.Positive], [2]float64{}
			}
		}
		return wins / (events * others)
	}
}
