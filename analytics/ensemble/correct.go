package ensemble

import (
	"context"

	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/report"
)

// correct takes the optimism of having been picked out of the winner's error.
func (s *search) correct(ctx context.Context, r *Result, trials []*trial, winner, baseline *leaderboard.FinalFit) (err error) {
	if winner.Member == nil { // the leaderboard will say why
		return nil
	}
	pick := leaderboard.Pick{Winner: winner, Baseline: baseline, Families: s.learnersTried(), Score: new(s.scoreOf(float64(r.Best.Error)))}
	for _, t := range trials {
		pick.Tried = append(pick.Tried, t.passes[0])
	}
	if s.conclusion, err = s.Conclude(ctx, pick); err != nil {
		return err
	}
	errorOf := func(score report.Num) report.Num { return report.Num(s.errorOf(float64(score))) }
	lower, upper := errorOf(s.conclusion.Lower), errorOf(s.conclusion.Upper)
	r.CorrectedError, r.BaselineError = errorOf(s.conclusion.Value), errorOf(s.conclusion.Baseline)
	r.CorrectedLower, r.CorrectedUpper = min(lower, upper), max(lower, upper)
	return nil
}
