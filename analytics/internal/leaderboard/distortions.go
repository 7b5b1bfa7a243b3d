package leaderboard

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

// These are shares of the squared error that the worst row in a hundred holds. With normal errors
// it is under a tenth.
const (
	heavyShare    = 0.25
	dominantShare = 0.75
)

// steadyDF is the degrees of freedom from which enough large errors have been seen to trust an interval.
const steadyDF = 20

// HeavyTails warns where a few rows set the squared error of a number, so that it is far above the usual
// miss and its interval may be too low.
func HeavyTails(outcome string, sample metrics.Sample, p learn.Predictions) []report.Note {
	if !sample.Task().IsRegression() || len(sample.Y) < study.FewRows {
		return nil
	}
	squares := make([]float64, len(sample.Y))
	all := 0.0
	for i, y := range sample.Y {
		squares[i] = (y - p.Values[i]) * (y - p.Values[i])
		all += squares[i]
	}
	few := max(1, len(squares)/100)
	stats.Nth(squares, len(squares)-few)
	share := stats.Mean(squares[len(squares)-few:]) * float64(few) / all
	sample.Clusters = nil // the question is of rows' tails, and not of how many clusters there are
	switch {
	case share >= dominantShare:
		return []report.Note{report.Notef("extreme_rows", outcome,
			"The worst %s of %s made %s of the squared error, while half the rows are missed by %s or less. Look for mistakes among the extreme values, or predict the logarithm of a skewed outcome.",
			report.Count(few, "row"), report.Integer(len(squares)), report.Percent(share), phrase.Figure(report.Num(sample.MedianError(p)))).Warn()}
	case share >= heavyShare && sample.Measure("rmse", p).DF() < steadyDF:
		return []report.Note{report.Notef("heavy_tails", outcome,
			"The errors have heavy tails, so the squared error on new rows may be well above the figure here. The worst %s of %s made %s of it. The mean absolute error is steadier.",
			report.Count(few, "row"), report.Integer(len(squares)), report.Percent(share)).Warn()}
	}
	return nil
}

// extremeRows is [HeavyTails] for a model. A run that is judged by absolute error already has the remedy.
func (l *Leaderboard) extremeRows(f *FinalFit) []report.Note {
	notes := HeavyTails(l.evaluator.Study.Outcome, l.evaluator.sample(f), f.evidence().predictions)
	if l.Board.Metric == "mae" {
		return slices.DeleteFunc(notes, func(note report.Note) bool { return note.Code == "heavy_tails" })
	}
	for i, note := range notes {
		notes[i] = note.WithRemedy("Compare by mean absolute error", "metric", "mae")
	}
	return notes
}

// memorises reports whether the apparent score has pulled boot632's estimate further from the held-out
// rows' than its margin of error. The rule fails for a model that fits any rows perfectly (Efron and
// Tibshirani 1997).
func memorises(f *FinalFit, heldOut metrics.Measure) bool {
	name := heldOut.Metric.Name
	lower, upper := heldOut.Limits()
	return math.Abs(float64(f.Card.Score(name))-stats.Mean(report.Floats(f.Card.Resamples[name]))) > float64(upper-lower)/2
}

func (l *Leaderboard) memorised(f *FinalFit) []report.Note {
	ev := l.evaluator
	if ev.Study.Splits.Method() != resample.Boot632 || !memorises(f, ev.sample(f).Measure(l.Board.Metric, f.evidence().predictions)) {
		return nil
	}
	return []report.Note{report.Notef("memorised", "",
		"The boot632 rule flatters a model that fits its own rows this closely, so the headline is from held-out rows alone. The leaderboard has the rule's figure, %s. Cross-validation does not have that fault.",
		ev.Goal.Metric.Write(f.Card.Score(l.Board.Metric))).Warn().WithRemedy("Use cross-validation", "resampling", map[string]any{"method": resample.CV, "number": nil})}
}
