package metrics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

// The bootstrap takes as many samples as the work allows, between these bounds. There is the less
// to correct the more rows there are, which is also when samples are dear.
const (
	leastSamples = 20
	mostSamples  = 300
	sampleWork   = 5e7 // rows scored, over all samples and candidates
	// slowScoring is the cost of a row to a metric that is scored afresh, relative to the others.
	slowScoring = 30
)

// Corrected takes out of a winner's score the luck of having been picked from the candidates that
// were tried, given each one's predictions for the sample's rows.
//
// It is bootstrap bias-corrected cross-validation (Tsamardinos, Greasidou and Borboudakis 2018):
// draw clusters with replacement, pick the candidate that does best on them, and score it on those
// not drawn. No model is refitted. The optimism is the mean by which that falls short of the
// overall leader's score on the same undrawn rows, so it is exactly 0 where one candidate always wins.
//
// The bootstrap takes rows to be independent, so under cross-validation it sees too little luck. Luck
// grows as the scores' standard error does, and is scaled by the same factor: see [Measure.Limits].
func (m Measure) Corrected(ctx context.Context, tried []learn.Predictions, seed uint64) (float64, error) {
	s, by, score := m.sample, m.Metric, m.Value
	if len(tried) < 2 || math.IsNaN(score) {
		return score, nil
	}
	scorers := make([]scorer, len(tried))
	err := task.For(ctx, len(tried), func(_, i int) error {
		scorers[i] = s.newScorer(by.Name, tried[i])
		return nil
	})
	if err != nil {
		return 0, err
	}
	best := func(counts []float64) (pick int, least float64) {
		least = math.Inf(1)
		for i, scoreOn := range scorers {
			if loss := by.Loss(scoreOn(counts)); loss < least {
				pick, least = i, loss
			}
		}
		return pick, least
	}
	leader, leaderLoss := best(slices.Repeat([]float64{1}, len(s.Y)))

	work := float64(len(s.Y) * len(tried))
	if s.rowLoss(by.Name) == nil && !s.ranksTwoClasses(by.Name) {
		work *= slowScoring
	}
	shortfalls := make([]float64, min(mostSamples, max(leastSamples, int(sampleWork/work))))
	err = task.For(ctx, len(shortfalls), func(_, sample int) error {
		drawn, left := s.bootstrap(task.Seed(seed, sample))
		if pick, _ := best(drawn); pick != leader {
			shortfalls[sample] = by.Loss(scorers[pick](left) - scorers[leader](left))
		}
		return nil
	})
	optimism := stats.Mean(shortfalls) * math.Sqrt(m.inflation())
	if !(optimism > 0) { // picking the best can only flatter
		return score, err
	}
	// A winner that is not the leader on these rows has given up some of the luck already.
	loss := by.Loss(score)
	corrected := by.Loss(max(loss, min(loss, leaderLoss)+optimism))
	if by.Name == "kappa" || by.Name == "rsq_traditional" {
		return corrected, err
	}
	return max(0, corrected), err
}

// bootstrap counts how often each row is drawn, and marks with a 1 those that never are.
func (s Sample) bootstrap(seed uint64) (drawn, left []float64) {
	random, times := task.Rand(seed), make([]float64, s.clusterCount())
	for range times {
		times[random.IntN(len(times))]++
	}
	drawn, left = make([]float64, len(s.Y)), make([]float64, len(s.Y))
	for row := range drawn {
		if drawn[row] = times[s.cluster(row)]; drawn[row] == 0 {
			left[row] = 1
		}
	}
	return drawn, left
}

// scorer gives a metric of some predictions, with each row counted so many times.
type scorer func(counts []float64) float64

func (o Outcome) ranksTwoClasses(name string) bool { return name == "roc_auc" && o.Task().IsBinary() }

// newScorer does what can be done once for the usual metrics. Any other is scored afresh.
func (s Sample) newScorer(name string, p learn.Predictions) scorer {
	if s.ranksTwoClasses(name) {
		return s.areaScorer(p)
	}
	if loss := s.rowLoss(name); loss != nil {
		losses := s.losses(loss, p)
		return func(counts []float64) float64 {
			counts = s.weighted(counts)
			mean := vec.Dot(counts, losses) / floats.Sum(counts)
			if name == "rmse" {
				return math.Sqrt(mean)
			}
			return mean
		}
	}
	return func(counts []float64) float64 {
		var rows []int
		for row, count := range counts {
			for range int(count) {
				rows = append(rows, row)
			}
		}
		if rows == nil {
			return math.NaN()
		}
		return s.Take(rows).ScoreBy(name, p.Take(rows))
	}
}
