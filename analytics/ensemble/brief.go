package ensemble

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
)

// Brief implements [analysis.Briefer].
func (r *Result) Brief() analysis.Brief { return leaderboard.Brief(&r.Summary, &r.Board) }
