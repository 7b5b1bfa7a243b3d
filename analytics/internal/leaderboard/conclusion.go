package leaderboard

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/task"
)

const correctionStream = 5

// Pick is a winner and what it was chosen from.
type Pick struct {
	Winner, Baseline *FinalFit
	// Tried has each candidate's predictions for the winner's held-out rows.
	Tried []learn.Predictions
	// Families counts the distinct chances that noise had to look like a signal. One model's
	// candidates are so alike that they count once.
	Families int
	// Score, if set, is the winner's pooled score over every repeat of the splits.
	Score *float64
}

// Pick describes the choice of the first model from all the candidates on the leaderboard.
func (l *Leaderboard) Pick() Pick {
	pick := Pick{Winner: l.Ranked[0], Baseline: l.Baseline, Families: len(l.contenders())}
	for _, f := range l.Ranked {
		if l.evaluator.resampled() && f != l.Baseline {
			pick.Tried = append(pick.Tried, Candidates(f.record)...)
		} else {
			pick.Tried = append(pick.Tried, f.evidence().predictions)
		}
	}
	return pick
}

// Candidates gives the held-out predictions of those candidates that have as many as the chosen one.
func Candidates(r *tune.Record) (tried []learn.Predictions) {
	chosen, _ := r.HeldOut(r.Chosen)
	for c := range r.Candidates {
		if rows, predictions := r.HeldOut(c); len(rows) == len(chosen) && r.Candidates[c].Failure == "" {
			tried = append(tried, predictions)
		}
	}
	return tried
}

// Conclusion is what to expect of a winner on new rows.
type Conclusion struct {
	analysis.Estimate
	Winner *FinalFit
	// Baseline is the baseline's score on the same rows.
	Baseline report.Num
	// Shown is whether the winner is shown to do better than ignoring every column.
	Shown bool
	// Corrected is whether allowing for the pick changed the figure.
	Corrected bool
	// Source says which rows the figure comes from, such as "cross-validated".
	Source string
	// Aside is a sentence on a harder test that the metric called for, or "".
	Aside string

	notes   []report.Note
	by      metric.Metric
	sample  metrics.Sample
	measure metrics.Measure
	blind   learn.Predictions // the baseline's
}

// Conclude estimates the winner's score from its pooled held-out rows, corrects it for the pick, and
// tests it against the baseline. It gives nil where no rows were held out.
func (ev *Evaluator) Conclude(ctx context.Context, pick Pick) (*Conclusion, error) {
	winner, by := pick.Winner, ev.Goal.Metric
	if len(winner.evidence().rows) == 0 {
		return nil, nil
	}
	c := &Conclusion{Winner: winner, Source: ev.source(), by: by, sample: ev.sample(winner), blind: ev.blindPredictions(pick.Baseline)}
	c.measure = c.sample.Measure(by.Name, winner.evidence().predictions)
	c.Baseline = report.Num(c.sample.ScoreBy(by.Name, c.blind))
	if by.Name == "rsq" { // a constant explains nothing, whatever its folds' means correlate with
		c.Baseline = 0
	}
	switch {
	case winner == pick.Baseline:
		c.measure = c.sample.Measure(by.Name, c.blind)
	case pick.Score != nil:
		c.measure.Value = *pick.Score
	default:
		c.measure.Value = ev.overAllSplits(winner, c.measure)
	}
	lower, upper := c.measure.Limits()
	if pick.Score != nil && by.Name == "roc_auc" { // that score ranks rows across folds, so it may be low
		_, withinFolds := c.sample.Measure(by.Name, winner.evidence().predictions).Limits()
		upper = max(upper, withinFolds)
	}
	if winner != pick.Baseline {
		corrected, err := c.measure.Corrected(ctx, pick.Tried, task.Seed(ev.Study.Seed, correctionStream))
		if err != nil {
			return nil, err
		}
		c.Corrected = by.Write(report.Num(corrected)) != by.Write(report.Num(c.measure.Value))
		c.measure.Value = corrected
		c.Shown, c.Aside = c.informative(max(1, pick.Families))
		c.Shown = c.Shown && ev.beatsDrift(c, pick.Baseline)
	}
	c.Estimate = analysis.Estimate{Label: Label(by, ev.Study.Positive()), Value: report.Num(c.measure.Value), BeatsBaseline: new(c.Shown)}
	// The correction is itself uncertain, so the interval spans those with and without it.
	c.Lower, c.Upper = c.measure.Limits()
	c.Lower, c.Upper = min(c.Lower, lower), max(c.Upper, upper)
	if winner != pick.Baseline && ev.Study.Classes != nil && ev.Study.Splits.Pooled() {
		return c, ev.allowForPooling(ctx, c)
	}
	return c, nil
}

// blindPredictions are the baseline's. For classes they are the same for every row, because a fold
// that takes one class away from the training rows makes the other the commonest, and a baseline
// that is always wrong is beaten by noise. A mean is not so fooled, and stays held out.
func (ev *Evaluator) blindPredictions(baseline *FinalFit) learn.Predictions {
	if ev.resampled() && ev.Study.Classes == nil {
		_, predictions := baseline.record.HeldOut(baseline.record.Chosen)
		return predictions
	}
	return baseline.evidence().predictions
}

// overAllSplits adjusts a pooled score, which has each row from the first time that it was held out.
// It moves by as much as the later repeats move the mean over splits, or as the .632 rule does where
// that rule can be trusted.
func (ev *Evaluator) overAllSplits(f *FinalFit, m metrics.Measure) float64 {
	splits, scores := ev.Study.Splits, report.Floats(f.Card.Resamples[m.Metric.Name])
	shift := 0.0
	switch {
	case splits.Passes() > 1:
		shift = stats.Mean(scores) - stats.Mean(scores[:len(scores)/splits.Passes()])
	case splits.Method() == resample.Boot632 && !memorises(f, m):
		shift = float64(f.Card.Score(m.Metric.Name)) - stats.Mean(scores)
	}
	if math.IsNaN(shift) {
		return m.Value
	}
	return float64(m.Metric.Clamp(report.Num(m.Value + shift)))
}

// informative needs two things. The predictions must follow the outcome, by a test that allows for
// every family's chance of luck. The corrected score must also beat the baseline's, row by row.
//
// Some metrics let the baseline be beaten blind: the median beats the mean on absolute error, and a
// coin beats the commonest class on sensitivity or F1. The aside then says what was tested.
func (c *Conclusion) informative(families int) (shown bool, aside string) {
	m, predictions := c.measure, c.Winner.evidence().predictions
	associated := m.Associated(level / float64(families))
	switch c.by.Name {
	case "sens", "spec", "f1", "pr_auc":
		return associated, fmt.Sprintf("Blind guessing can move that measure, so the test is on the area under the ROC curve: %s, against 0.5 for guessing.",
			phrase.Figure(report.Num(c.sample.ScoreBy("roc_auc", predictions))))
	case "rsq": // the baseline has none
		m = c.sample.Measure("rmse", predictions)
	case "mae":
		median := learn.Predictions{Width: 1, Values: slices.Repeat([]float64{stats.Median(c.sample.Y)}, len(c.sample.Y))}
		blind := c.sample.Measure("mae", median)
		associated = associated && m.Beats(blind, level)
		aside = fmt.Sprintf("Always guessing the median gives %s.", phrase.Figure(report.Num(blind.Value)))
	}
	return associated && m.Beats(c.sample.Measure(m.Metric.Name, c.blind), level), aside
}

// beatsDrift guards time slices. Where a class grows commoner, even the baseline's refits rank later
// rows above earlier ones, so the columns must do more than that.
func (ev *Evaluator) beatsDrift(c *Conclusion, baseline *FinalFit) bool {
	if ev.Study.Classes == nil || ev.Study.Splits.Method() != resample.TimeSlice {
		return true
	}
	_, refitted := baseline.record.HeldOut(baseline.record.Chosen)
	return c.sample.Measure("roc_auc", c.Winner.evidence().predictions).Beats(c.sample.Measure("roc_auc", refitted), level)
}

// Label names a metric, and the event where its meaning depends on which class that is.
func Label(by metric.Metric, event string) string {
	if event != "" && slices.Contains([]string{"sens", "spec", "f1", "pr_auc"}, by.Name) {
		return fmt.Sprintf("%s for %q", by.Label, event)
	}
	return by.Label
}

// Interval words an estimate's limits, or gives "" where there are none.
func Interval(e analysis.Estimate, write func(report.Num) string) string {
	if !(e.Lower < e.Upper) {
		return ""
	}
	return fmt.Sprintf("95%% interval %s to %s", write(e.Lower), write(e.Upper))
}

// medianError is the typical size of a miss. The root mean squared error is larger than most misses.
func (c *Conclusion) medianError() report.Num {
	return report.Num(c.sample.MedianError(c.Winner.evidence().predictions))
}

// Method says in prose how a conclusion is reached, with or without a choice among candidates.
func Method(picked bool) string {
	prose := "The headline figure pools the held-out rows. Its 95% interval, and the one-sided test against the baseline at the 5% level, come from those rows' own losses (Bayle et al. 2020)."
	if picked {
		prose += " It is corrected for picking the best by bootstrapping the held-out predictions (Tsamardinos, Greasidou and Borboudakis 2018)."
	}
	return prose
}
