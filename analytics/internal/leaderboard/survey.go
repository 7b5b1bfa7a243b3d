package leaderboard

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// coefficients leaves out the standard errors that ignore a survey's design.
func (ev *Evaluator) coefficients(model learn.Linear, method string) []learn.Coefficient {
	all := model.Coefficients()
	if ev.Study.Data.Survey == nil || method == "lm" || method == "glm" {
		return all
	}
	all = slices.Clone(all)
	for i := range all {
		c, none := &all[i], report.Undefined()
		c.StdError, c.Lower, c.Upper, c.P = none, none, none, none
	}
	return all
}
