package featsel

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/report"
)

// describe fills in the profile.
func (p *plan) describe(r *Result, found *finding) {
	chosen, classes := found.steps.Chosen, p.Study.Data.Classes
	for i := range p.steps() {
		means, sds := found.steps.Summary(i)
		step := Step{
			Metrics: metrics.ByName(means, classes), SD: metrics.ByName(sds, classes), Chosen: i == chosen,
			Size:  meanOver(found.outer, func(w *path) float64 { return float64(len(w.Subsets[i].members())) }),
			Inner: report.Num(meanOver(found.outer, func(w *path) float64 { return w.Inner[i] })),
		}
		if p.search.Method == byGenetics || p.search.Method == byAnnealing {
			step.Iteration = i + 1
		}
		r.Profile = append(r.Profile, step)
	}
	p.describeStability(r, found)
	p.describeHistory(r, found)
}

func listed(columns []string) string { return cmp.Or(phrase.Names(columns, 6), "no column") }

// word says which columns, what is lost against using all, and how stable the choice is.
func (p *plan) word(r *Result, ranking *leaderboard.Leaderboard, c *leaderboard.Conclusion, all *leaderboard.FinalFit) {
	kept, total, selected := len(r.Selected), len(p.columns), c.Winner
	var byImportance []string
	for _, entry := range selected.Card.Importance {
		if !entry.Derived {
			byImportance = append(byImportance, entry.Term)
		}
	}
	// The surest come first, since a forest's own importance would lead with any idle number.
	share := map[string]float64{}
	for _, f := range r.Frequency {
		share[f.Column] = f.Share
	}
	slices.SortStableFunc(byImportance, func(a, b string) int { return cmp.Compare(share[b], share[a]) })
	finding := phrase.InSentence(p.entry.Label()) + " " + ranking.Finding(c)
	sentences := []string{
		fmt.Sprintf("%d of the %d columns %s chosen: %s.", kept, total, map[bool]string{true: "was", false: "were"}[kept == 1], listed(byImportance)),
		"With a choice made this way, " + finding, p.cost(ranking, selected, all), stability(r.Stability, kept, total),
	}
	switch {
	case kept == 0 && p.search.Method == byBoruta:
		sentences = []string{fmt.Sprintf("None of the %d columns beat shuffled copies of the columns, so nothing is shown to predict %s.", total, phrase.Name(r.Outcome)), "More rows or another search may find some."}
	case kept == 0:
		sentences = []string{fmt.Sprintf("None of the %d columns passed the filter, so nothing is shown to predict %s.", total, phrase.Name(r.Outcome)), "A higher threshold, more rows or another search may find some."}
	case !c.Shown:
		sentences = []string{
			fmt.Sprintf("No set of columns is shown to predict %s better than the baseline.", phrase.Name(r.Outcome)),
			fmt.Sprintf("The search kept %d of %d, but that may be luck: on rows that it never saw, %s", kept, total, finding),
		}
	case kept == total && p.search.Take > 0:
		sentences = []string{fmt.Sprintf("All %d columns were kept, at the size or iteration that was asked for.", total), "With them, " + finding}
	case kept == total && p.search.Method == byBoruta:
		sentences = []string{fmt.Sprintf("All %d columns were kept: none was shown to do worse than shuffled copies.", total), "With them, " + finding}
	case kept == total:
		sentences = []string{fmt.Sprintf("All %d columns were kept: no smaller set did as well.", total), "With them, " + finding}
	}
	if caution := phrase.Caution(r.Notes); caution != "" {
		sentences = append(sentences[:min(3, len(sentences))], caution)
	}
	r.Verdict = strings.Join(sentences, " ")
	r.Headline = append(r.Headline[:min(2, len(r.Headline))],
		analysis.Figure{Label: "Columns kept", Value: report.Num(kept), Text: report.Integer(kept), Detail: "of " + report.Integer(total)})
	if r.Stability.Defined() && kept < total { // keeping everything is always stable
		r.Headline = append(r.Headline, analysis.Figure{Label: "Stability", Value: r.Stability, Text: phrase.Percent(r.Stability), Detail: "overlap between halves of the rows"})
	}
	r.Methods = p.methods(r)
}

func (p *plan) cost(ranking *leaderboard.Leaderboard, selected, all *leaderboard.FinalFit) string {
	if all.Member == nil {
		return "The model could not be fitted to all the columns at once."
	}
	by := p.Goal.Metric
	scores := fmt.Sprintf("on the leaderboard, %s %s against %s", phrase.InSentence(by.Label),
		phrase.Figure(selected.Card.Metrics.Get(by.Name)), phrase.Figure(all.Card.Metrics.Get(by.Name)))
	switch {
	case ranking.Beats(all, selected):
		return "That is clearly worse than using every column (" + scores + ")."
	case ranking.Beats(selected, all):
		return "That is clearly better than using every column (" + scores + ")."
	}
	return "As far as these rows can tell, that is as good as using every column (" + scores + ")."
}

func (p *plan) methods(r *Result) string {
	s, tested := p.search, "each column alone"
	if s.Multivariate {
		tested = "what each column adds to the others in a linear model"
	}
	search := map[string]string{
		byElimination: fmt.Sprintf("recursive elimination over %s", report.Count(len(p.sizes), "subset size")),
		byFilter:      fmt.Sprintf("a test of %s, at p ≤ %v (correction for many tests: %s)", tested, s.Threshold, s.Correction),
		byGenetics:    fmt.Sprintf("a genetic search of %d generations of %d, guided by inner %d-fold cross-validation", s.Iterations, s.Population, s.InnerFolds),
		byAnnealing:   fmt.Sprintf("%d steps of simulated annealing, guided by inner %d-fold cross-validation", s.Iterations, s.InnerFolds),
		byBoruta:      fmt.Sprintf("Boruta (Kursa and Rudnicki 2010), in at most %d rounds against shuffled copies, keeping any that stayed undecided", s.Iterations),
	}[s.Method]
	prose := fmt.Sprintf("Columns for predicting %s with %s were chosen by %s. The whole search was repeated on the training rows of each outer resample (%s) and scored on the rows held out from it; those are the scores reported.",
		phrase.Name(r.Outcome), phrase.InSentence(p.entry.Label()), search, r.Splits.Description)
	if p.steps() > 1 {
		prose += " " + p.rule()
	}
	return prose + " The selected columns come from one more search, of all rows. Stability is the overlap between searches of disjoint halves of the rows (Shah and Samworth 2013). " + leaderboard.Method(p.steps() > 1 && s.Take == 0)
}

// rule says how one of the search's steps was picked.
func (p *plan) rule() string {
	s, step, simplest := p.search, "iteration", "earliest"
	if s.Method == byElimination {
		step, simplest, s.Take = "size", "smallest", min(s.Take, len(p.columns))
	}
	picked := "the best " + step
	switch {
	case s.Take > 0:
		return fmt.Sprintf("The %s, %s, was set by hand; if it was read off an earlier run's scores, that flatters them slightly.", step, report.Integer(s.Take))
	case s.Selection == "oneSE":
		picked = fmt.Sprintf("the %s %s within one standard error of the best", simplest, step)
	case s.Selection == "tolerance":
		picked = fmt.Sprintf("the %s %s within %v%% of the best", simplest, step, cmp.Or(s.Tolerance, tune.DefaultTolerance))
	}
	return "They also picked " + picked + "."
}
