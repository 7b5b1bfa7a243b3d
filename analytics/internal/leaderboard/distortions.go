package leaderboard

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

// dominantShare is the share of the squared error at which one row in a hundred sets the score.
// With normal errors they hold under a tenth.
const dominantShare = 0.75

// extremeRows warns where a few rows make the error look far larger than it usually is.
func (l *Leaderboard) extremeRows(f *FinalFit) []report.Note {
	outcome, _ := l.tested()
	residuals := absoluteErrors(outcome.Take(f.evidence().rows), f.evidence().predictions)
	if len(residuals) < study.FewRows {
		return nil
	}
	slices.Sort(residuals)
	few, all, worst := max(1, len(residuals)/100), 0.0, 0.0
	for i, residual := range residuals {
		if all += residual * residual; i >= len(residuals)-few {
			worst += residual * residual
		}
	}
	if !(worst/all >= dominantShare) {
		return nil
	}
	return []report.Note{report.Notef("extreme_rows", l.evaluator.Study.Outcome,
		"The worst %s of %s made %s of the squared error, while half the rows are missed by %s or less. Look for mistakes among the extreme values, or predict the logarithm of a skewed outcome.",
		report.Count(few, "row"), report.Integer(len(residuals)), report.Percent(worst/all), phrase.Figure(report.Num(stats.Quantile(residuals, 0.5)))).Warn()}
}

// memorised warns where the apparent score has pulled boot632's estimate further from the held-out
// rows' than its margin of error. The rule fails for a model that fits any rows perfectly (Efron and
// Tibshirani 1997).
func (l *Leaderboard) memorised(f *FinalFit) []report.Note {
	card := &f.Card
	if l.evaluator.Study.Splits.Method() != resample.Boot632 {
		return nil
	}
	heldOut := stats.Mean(report.Floats(card.Resamples[l.Board.Metric]))
	if !(math.Abs(float64(card.Metrics.Get(l.Board.Metric))-heldOut) > float64(card.Upper-card.Lower)/2) {
		return nil
	}
	return []report.Note{report.Notef("memorised", "",
		"The boot632 rule flatters a model that fits its own rows this closely, and on held-out rows alone it scores %s. Cross-validation does not have that fault.",
		phrase.Figure(report.Num(heldOut))).Warn().WithRemedy("Use cross-validation", "resampling", map[string]any{"method": resample.CV, "number": nil})}
}
