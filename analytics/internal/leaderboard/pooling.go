package leaderboard

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
)

// allowForPooling stretches the interval, and warns, where rows had to be ranked across fits. Leaving
// a row out moves its fit away from the row's own class, so rows that the model cannot tell apart are
// ranked backwards (Airola et al. 2011). Each such pair loses up to the half that a tie would score.
func (ev *Evaluator) allowForPooling(ctx context.Context, c *Conclusion) error {
	const (
		sampledRows = 500
		notable     = 0.03 // of the area
	)
	x := ev.Study.Data.X
	final, err := c.Winner.Member.Predict(ctx, x.Take(stats.Stratified(x.Rows, sampledRows)))
	if err != nil {
		return err
	}
	lost := max(0, 0.5-c.sample.ScoreBy("roc_auc", c.Winner.evidence().predictions))
	if c.by.Name == "roc_auc" {
		lost = max(lost, metrics.TiedShare(final)/2)
	}
	if !(lost >= notable) || !c.by.Higher {
		return nil
	}
	c.Upper = c.by.Clamp(c.Upper + report.Num(lost))
	folds := map[string]any{"method": resample.CV, "number": 5, "column": nil}
	c.notes = []report.Note{report.Notef("pooled_ranks", "",
		"The score is likely to be too low, because leaving out rows of one class at a time tilts each fit against that class. Folds that mix the classes do not have that fault.",
	).Warn().WithRemedy("Use 5 mixed folds", "resampling", folds)}
	return nil
}
