package metrics

import (
	"context"
	"iter"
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
func (o Outcome) newScorer(name string, p learn.Predictions) scorer {
	if o.ranksTwoClasses(name) {
		return o.areaScorer(p)
	}
	if loss := o.rowLoss(name); loss != nil {
		losses := o.losses(loss, p)
		return func(counts []float64) float64 {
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
		return o.Take(rows).ScoreBy(name, p.Take(rows))
	}
}

// areaScorer sorts once. Each event then wins against the other rows below it, and half of those
// that tie with it.
func (o Outcome) areaScorer(p learn.Predictions) scorer {
	type ranked struct {
		row       int32
		class     uint8
		lastOfTie bool
	}
	scores := make([]float64, len(o.Y))
	for i := range scores {
		scores[i] = p.Row(i)[o.Positive]
	}
	order := make([]ranked, 0, len(scores))
	for tied := range ties(scores) {
		for at, row := range tied {
			order = append(order, ranked{row, uint8(o.Y[row]), at == len(tied)-1})
		}
	}
	return func(counts []float64) float64 {
		var wins, events, others float64
		var tied [2]float64
		for _, r := range order {
			if tied[r.class] += counts[r.row]; r.lastOfTie {
				wins += tied[o.Positive] * (others + tied[1-o.Positive]/2)
				events += tied[o.Positive]
				others += tied[1-o.Positive]
				tied = [2]float64{}
			}
		}
		return wins / (events * others)
	}
}

// ties goes through the sets of rows that share a score, lowest first.
func ties(scores []float64) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		for order := stats.Order(scores); len(order) > 0; {
			end := 1
			for end < len(order) && scores[order[end]] == scores[order[0]] {
				end++
			}
			if !yield(order[:end]) {
				return
			}
			order = order[end:]
		}
	}
}
