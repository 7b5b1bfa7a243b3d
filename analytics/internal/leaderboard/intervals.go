package leaderboard

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

const (
	// usualLevel is the coverage of the intervals that verdicts and fifths describe.
	usualLevel = 0.9
	// intervalRows set the coverage of a 90% interval with a standard error of 0.2 percentage points.
	intervalRows = 20_000
)

// conformity is each held-out row's scale, and its absolute residual over that scale.
type conformity struct{ scales, scores []float64 }

func (h *heldOutRows) conformity(spreadOf func(row int) *workflow.Spread) conformity {
	c := conformity{scales: make([]float64, len(h.rows)), scores: make([]float64, len(h.rows))}
	for i, row := range h.rows {
		spread, predicted := spreadOf(i), h.final.Values[i]
		c.scales[i] = spread.Scale(predicted, h.part.Data.X, row)
		c.scores[i] = math.Abs(spread.Residual(h.outcome.Y[i], predicted)) / c.scales[i]
	}
	return c
}

// fitSpread gives the spread of a model's residuals, and the scores of the rows. Each row is scored
// by factors that were estimated without its block, as a new row will be.
func fitSpread(h *heldOutRows, log, adapt bool) (workflow.Spread, conformity) {
	spread := workflow.Spread{Log: log}
	sample := stats.Stratified(len(h.rows), spreadRows)
	residuals := make([]float64, len(sample))
	for at, i := range sample {
		residuals[at] = spread.Residual(h.outcome.Y[i], h.final.Values[i])
	}
	if log {
		spread.Centre = stats.Mean(residuals)
	}
	byBlock := slices.Repeat([]workflow.Spread{spread}, blockCount)
	if adapt {
		for at, r := range residuals {
			residuals[at] = math.Abs(r - spread.Centre)
		}
		model := selectSpread(residuals, stats.Gather(h.final.Values, sample), h.part.Data.X, stats.Gather(h.rows, sample))
		spread.Factors = model.factors(stats.Sequence(len(sample)))
		for block := range byBlock {
			others := slices.DeleteFunc(stats.Sequence(len(sample)), func(at int) bool { return h.blocks[sample[at]] == block })
			byBlock[block].Factors = model.factors(others)
		}
	}
	return spread, h.conformity(func(i int) *workflow.Spread { return &byBlock[h.blocks[i]] })
}

// setIntervals gives a model its conformal intervals, and measures their coverage on rows that did
// not set their width: the holdout, or else each block against the others.
func setIntervals(f *FinalFit, learned, judged *heldOutRows) {
	m, same := f.Member, judged == learned
	if learned = learned.sample(intervalRows); same {
		judged = learned
	} else {
		judged = judged.sample(intervalRows)
	}
	var c conformity
	m.Spread, c = fitSpread(learned, m.Logged() && slices.Min(learned.final.Values) > 0, !isBaseline(f.record.Entry))
	m.Residuals = workflow.NewResiduals(c.scores)
	setters := slices.Repeat([]workflow.Residuals{m.Residuals}, blockCount)
	if same {
		setters = otherBlocks(c.scores, learned.blocks)
	} else {
		c = judged.conformity(func(int) *workflow.Spread { return &m.Spread })
	}
	// held is 1 for a row that its interval covers, 0 for another, and NaN where it has none.
	held := func(level float64) []float64 {
		var halves [blockCount]float64
		for block := range halves {
			halves[block] = setters[block].HalfWidth(level)
		}
		covered := make([]float64, len(c.scores))
		for i, score := range c.scores {
			if half := halves[judged.blocks[i]]; math.IsNaN(half) {
				covered[i] = half
			} else if score <= half {
				covered[i] = 1
			}
		}
		return covered
	}
	meanHalfWidth := func(level float64, rows []int) report.Num {
		half, sum := m.Residuals.HalfWidth(level), 0.0
		if m.Spread.Uniform() {
			return report.Num(half)
		}
		for _, i := range rows {
			lower, upper := m.Spread.Limits(judged.final.Values[i], half*c.scales[i])
			sum += (upper - lower) / 2
		}
		return report.Num(sum / float64(len(rows)))
	}

	sample := stats.Stratified(len(c.scores), spreadRows)
	for _, level := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, usualLevel, 0.95, 0.99} {
		f.Card.Coverage = append(f.Card.Coverage, scorecard.Coverage{
			Nominal: level, Observed: report.Num(stats.Mean(held(level))), HalfWidth: meanHalfWidth(level, sample),
		})
	}
	f.Card.IntervalsAdapt = !m.Spread.Uniform()
	if isBaseline(f.record.Entry) {
		return
	}
	covered := held(usualLevel)
	for _, rows := range fifths(judged.final.Values) {
		outcomes := stats.Present(stats.Gather(covered, rows))
		fifth := scorecard.Fifth{
			Rows: len(rows), From: report.Num(judged.final.Values[rows[0]]), To: report.Num(judged.final.Values[rows[len(rows)-1]]),
			HalfWidth: meanHalfWidth(usualLevel, rows), Observed: report.Num(stats.Mean(outcomes)),
		}
		fifth.Lower, fifth.Upper = metrics.ExactLimits(math.Round(float64(fifth.Observed)*float64(len(outcomes))), float64(len(outcomes)))
		f.Card.Fifths = append(f.Card.Fifths, fifth)
	}
}

// fifths divides rows by their prediction, lowest first. Under 50 rows they would say nothing.
func fifths(predicted []float64) (parts [][]int) {
	if len(predicted) < 50 {
		return nil
	}
	parts = make([][]int, 5)
	for at, i := range stats.Order(predicted) {
		parts[5*at/len(predicted)] = append(parts[5*at/len(predicted)], int(i))
	}
	return parts
}

// otherBlocks gives, for each block, the scores of all the others.
func otherBlocks(scores []float64, blocks []int) []workflow.Residuals {
	order := stats.Order(scores) // sorted once here, each block's own sort has nothing to do
	setters, others := make([]workflow.Residuals, blockCount), make([]float64, 0, len(scores))
	for block := range setters {
		others = others[:0]
		for _, i := range order {
			if blocks[i] != block {
				others = append(others, scores[i])
			}
		}
		setters[block] = workflow.NewResiduals(others)
	}
	return setters
}

// widthDetail goes under the half-width in a headline.
func widthDetail(card *scorecard.Model) string {
	if !card.IntervalsAdapt {
		return "around each prediction"
	}
	return "on average; it varies by row"
}
