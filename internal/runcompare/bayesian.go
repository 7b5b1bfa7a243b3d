package runcompare

import (
	"fmt"
	"io/fs"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// BayesianGroup is Bayesian runs of one outcome on the same rows, ranked by PSIS-LOO.
type BayesianGroup struct {
	Outcome string  `json:"outcome"`
	Runs    []int64 `json:"runs"`
	Verdict string  `json:"verdict"`
	Apart   string  `json:"apart,omitempty" doc:"Why these runs are not ranked with the first group."`
	// Ranking is empty for a run that stands alone.
	Ranking []mcmc.Standing `json:"ranking" doc:"Best first. Each run is an index into runs."`
	Notes   []report.Note   `json:"notes"`
}

type bayesian interface{ Bayesian() *mcmc.Posterior }

// IsBayesian reports whether a run with this result needs its extras to be compared.
func IsBayesian(result analysis.Result) bool {
	_, ok := result.(bayesian)
	return ok
}

func rankBayesian(runs []Run) []BayesianGroup {
	mismatch := func(a, b Run) error {
		_, err := analytics.CompareBayesian(a.Extras, b.Extras)
		return err
	}
	groups, sets := []BayesianGroup{}, partition(runs, func(a, b Run) bool { return mismatch(a, b) == nil })
	for i, set := range sets {
		g := newBayesianGroup(set)
		if i > 0 {
			g.Apart = fmt.Sprint(mismatch(sets[0][0], set[0]))
		}
		groups = append(groups, g)
	}
	return groups
}

func newBayesianGroup(set []Run) BayesianGroup {
	g := BayesianGroup{Outcome: set[0].Result.Shared().Outcome, Ranking: []mcmc.Standing{}, Notes: []report.Note{}}
	var extras []fs.FS
	var unsettled []string
	for _, run := range set {
		g.Runs, extras = append(g.Runs, run.ID), append(extras, run.Extras)
		if !run.Result.(bayesian).Bayesian().Convergence.Agree {
			unsettled = append(unsettled, fmt.Sprint("run ", run.ID))
		}
	}
	ranked, err := analytics.CompareBayesian(extras...)
	if err != nil {
		g.Verdict = "No other Bayesian run here has this outcome and these rows, so there is nothing to set it against."
		return g
	}
	g.Ranking, g.Notes = ranked.Ranking, ranked.Notes
	if len(unsettled) > 0 {
		g.Verdict = "The chains of " + report.List(unsettled, 3) + " disagree, so this ranking cannot be trusted. "
	}
	var tied []string
	for _, standing := range g.Ranking[1:] {
		if !standing.Behind {
			tied = append(tied, fmt.Sprint("run ", g.Runs[standing.Run]))
		}
	}
	g.Verdict += fmt.Sprintf("Run %d predicts left-out rows best", g.Runs[g.Ranking[0].Run])
	if len(tied) == 0 {
		g.Verdict += ", by more than two standard errors of the difference."
	} else {
		g.Verdict += ", but its lead over " + report.List(tied, 3) + " is too small to call."
	}
	return g
}
