package analytics

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// FollowThreshold rewrites a result's verdict, headline and confusion matrices, in place, for a threshold
// that was saved after its run, such as [Bundle.Threshold]. It changes nothing for a threshold of 0, or
// a result without scores of two classes.
func FollowThreshold(result analysis.Result, threshold float64) {
	if scored, ok := result.(scorecard.Scored); ok && threshold > 0 {
		leaderboard.FollowThreshold(result.Shared(), scored.Scoreboard(), threshold)
	}
}
