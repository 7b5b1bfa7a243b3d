package leaderboard

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// The jackknife leaves out each of jackknifeBlocks blocks in turn, from at most jackknifeRows rows.
	jackknifeBlocks = 20
	jackknifeRows   = 10_000
	// A segment that the search reports has at least leastFoundRows rows, and leastErrorRatio times
	// the mean error of the others.
	leastFoundRows    = 30
	leastErrorRatio   = 1.25
	mostFoundSegments = 5
	searchedRows      = 20_000
)

// scoreSegments breaks a model's scores down by the columns that the spec names. Without any, it
// searches the predictors for the segments where the model does worst.
func (ev *Evaluator) scoreSegments(ctx context.Context, f *FinalFit, h *heldOutRows) error {
	if isBaseline(f.record.Entry) {
		return nil
	}
	source := stats.Gather(h.part.Source, h.rows)
	if len(ev.Study.Use.Segments) == 0 && ev.Explain {
		f.Card.Segments, f.Card.SegmentsSearched = ev.worstSegments(h, source, f.Member.Logged())
	}
	for _, by := range ev.Study.Segments {
		for level, rows := range by.Members(source) {
			if len(rows) > 0 {
				f.Card.Segments = append(f.Card.Segments, h.segment(by.Column, by.Levels[level], rows, ev.Goal.Metric))
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}

// segment scores the rows at some positions.
func (h *heldOutRows) segment(name, level string, rows []int, by metric.Metric) scorecard.Segment {
	outcome, p, none := h.outcome.Take(rows), h.final.Take(rows), report.Undefined()
	s := scorecard.Segment{
		Column: name, Level: level, Rows: len(rows), Metrics: metrics.ByName(outcome.Score(p), outcome.Classes),
		Observed: none, Predicted: none, FlagRate: none,
	}
	part := &heldOutRows{outcome: outcome, final: p, groups: stats.Gather(h.groups, rows), flags: stats.Gather(h.flags, rows)}
	if part.flags != nil {
		decided := part.decided()
		for name := range s.Metrics {
			if countsClasses(name) {
				s.Metrics[name] = report.Num(outcome.ScoreBy(name, decided))
			}
		}
		if countsClasses(by.Name) {
			part.final = decided
		}
	}
	s.Lower, s.Upper = part.limits(by, float64(s.Metrics.Get(by.Name)))

	switch event := outcome.Positive; {
	case outcome.Task().IsRegression():
		s.Observed, s.Predicted = report.Num(stats.Mean(outcome.Y)), report.Num(stats.Mean(p.Values))
	case outcome.Task().IsBinary():
		counts, n := outcome.Count(p), report.Num(len(rows))
		s.Observed = report.Num(counts[0][event]+counts[1][event]) / n
		s.Predicted = report.Num(stats.Mean(column(p, event)))
		if s.FlagRate = report.Num(counts[event][0]+counts[event][1]) / n; part.flags != nil {
			s.FlagRate = report.Num(stats.Mean(part.flags))
		}
	}
	return s
}

// limits gives 95% limits for a score by the delete-a-group jackknife (Kott 2001), which keeps the
// study's groups whole. They are symmetric in the logarithm of an error, and in the log odds of a share.
func (h *heldOutRows) limits(by metric.Metric, score float64) (lower, upper report.Num) {
	sample := stats.Stratified(len(h.outcome.Y), jackknifeRows)
	blocks, count := h.jackknifeBlocks(sample)
	scores := make([]float64, count)
	for block := range scores {
		var kept []int
		for at, i := range sample {
			if blocks[at] != block {
				kept = append(kept, i)
			}
		}
		if scores[block] = math.NaN(); kept != nil {
			scores[block] = h.outcome.Take(kept).ScoreBy(by.Name, h.final.Take(kept))
		}
	}
	const leastBlocks = 5
	_, sd := stats.MeanSD(scores)
	if count < leastBlocks || !(sd > 0) || slices.ContainsFunc(scores, math.IsNaN) {
		return report.Undefined(), report.Undefined()
	}
	g := float64(count)
	margin := distuv.StudentsT{Sigma: 1, Nu: g - 1}.Quantile(0.975) * sd * (g - 1) / math.Sqrt(g)
	if h.groups == nil {
		margin *= math.Sqrt(float64(len(sample)) / float64(len(h.outcome.Y)))
	}
	switch {
	case !by.Higher && score > 0:
		return report.Num(score * math.Exp(-margin/score)), report.Num(score * math.Exp(margin/score))
	case by.Clamp(-1) == 0 && score > 0 && score < 1:
		odds, reach := math.Log(score/(1-score)), margin/(score*(1-score))
		return report.Num(stats.Logistic(odds - reach)), report.Num(stats.Logistic(odds + reach))
	}
	return by.Clamp(report.Num(score - margin)), by.Clamp(report.Num(score + margin))
}

// jackknifeBlocks deals rows, or their groups, into blocks at random.
func (h *heldOutRows) jackknifeBlocks(rows []int) (blocks []int, count int) {
	blocks = stats.Sequence(len(rows))
	units := len(rows)
	if h.groups != nil {
		numbers := map[int32]int{}
		for at, i := range rows {
			if _, seen := numbers[h.groups[i]]; !seen {
				numbers[h.groups[i]] = len(numbers)
			}
			blocks[at] = numbers[h.groups[i]]
		}
		units = len(numbers)
	}
	order := task.Rand(0).Perm(units)
	for at, unit := range blocks {
		blocks[at] = order[unit] % jackknifeBlocks
	}
	return blocks, min(units, jackknifeBlocks)
}

// rowErrors gives the absolute residual of a number, on the scale on which it was learned, or else the
// Brier score. The largest hundredth are capped, so that no single row makes a segment stand out.
func (h *heldOutRows) rowErrors(rows []int, log bool) []float64 {
	errors := make([]float64, len(rows))
	for at, i := range rows {
		y, p := h.outcome.Y[i], h.final.Row(i)
		switch {
		case h.outcome.Task().IsClassification():
			errors[at] = (1 - 2*p[int(y)] + floats.Dot(p, p)) / 2
		case log && p[0] > 0:
			errors[at] = math.Abs(math.Log(y / p[0]))
		default:
			errors[at] = math.Abs(y - p[0])
		}
	}
	limit := stats.Quantile(stats.Sorted(errors), 0.99)
	for at, e := range errors {
		errors[at] = min(e, limit)
	}
	return errors
}

// worstSegments tests each level, or quarter, of each predictor for a higher mean error than the
// other rows have. Bonferroni's correction holds the chance of any false finding to 5%. It gives the
// worst segment of each column that passes, and the number tested.
func (ev *Evaluator) worstSegments(h *heldOutRows, source []int, log bool) (found []scorecard.Segment, tested int) {
	type finding struct {
		by       *study.Segmentation
		level    int
		ratio, p float64
	}
	sample := stats.Stratified(len(source), searchedRows)
	errors, groups := h.rowErrors(sample, log), stats.Gather(h.groups, sample)
	var findings []finding
	for _, by := range ev.Study.PredictorSegments() {
		for level, rows := range by.Members(stats.Gather(source, sample)) {
			if min(len(rows), len(sample)-len(rows)) < leastFoundRows {
				continue
			}
			tested++
			if ratio, p := excessError(errors, rows, groups); ratio >= leastErrorRatio {
				findings = append(findings, finding{by, level, ratio, p})
			}
		}
	}
	findings = slices.DeleteFunc(findings, func(f finding) bool { return !(f.p*float64(tested) < 0.05) })
	slices.SortStableFunc(findings, func(a, b finding) int { return cmp.Compare(b.ratio, a.ratio) })
	for _, f := range findings {
		if len(found) < mostFoundSegments && !slices.ContainsFunc(found, func(s scorecard.Segment) bool { return s.Column == f.by.Column }) {
			segment := h.segment(f.by.Column, f.by.Levels[f.level], f.by.Members(source)[f.level], ev.Goal.Metric)
			segment.ErrorRatio = report.Num(f.ratio)
			found = append(found, segment)
		}
	}
	return found, tested
}

// excessError gives the ratio of the mean error in some rows to that in the rest, and the one-sided
// p-value of their difference. Its variance is Welch's, summed by group where there are groups.
func excessError(errors []float64, rows []int, groups []int32) (ratio, p float64) {
	inside := make([]int, len(errors))
	for _, i := range rows {
		inside[i] = 1
	}
	var sums, counts [2]float64
	for i, e := range errors {
		sums[inside[i]] += e
		counts[inside[i]]++
	}
	means := [2]float64{sums[0] / counts[0], sums[1] / counts[1]}
	variance, units := 0.0, min(counts[0], counts[1])
	totals, within := map[int32]float64{}, map[int32]bool{}
	for i, e := range errors {
		side := inside[i]
		influence := float64(2*side-1) * (e - means[side]) / counts[side]
		if groups == nil {
			variance += influence * influence
		} else if totals[groups[i]] += influence; side == 1 {
			within[groups[i]] = true
		}
	}
	if groups != nil {
		for _, group := range slices.Sorted(maps.Keys(totals)) {
			variance += totals[group] * totals[group]
		}
		units = float64(min(len(within), len(totals)/2))
	}
	if units < 5 || !(variance > 0) || !(means[0] > 0) {
		return 1, 1
	}
	t := (means[1] - means[0]) / math.Sqrt(variance*units/(units-1))
	return means[1] / means[0], distuv.StudentsT{Sigma: 1, Nu: units - 1}.Survival(t)
}
