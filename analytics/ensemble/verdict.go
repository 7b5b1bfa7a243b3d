package ensemble

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
)

func (s *search) notes(r *Result) (notes []report.Note) {
	if s.auto != nil && s.limit > 0 {
		notes = append(notes, report.Notef("replay", "", "What an automatic search tries depends on the clock, so another run may differ a little. This one can be repeated to the digit.").
			WithRemedy("Repeat it exactly", "replay", r.Replay))
	}
	if r.Unfinished > 0 {
		notes = append(notes, report.Notef("time_limit", "", "The search stopped with %s of %d still to try. Continue it to try them.",
			report.Count(r.Unfinished, "configuration"), r.Unfinished+len(r.Configurations)))
	}
	failed := map[string][]Configuration{}
	for _, c := range r.Configurations {
		if c.Failure != "" {
			failed[c.Learner] = append(failed[c.Learner], c)
		}
	}
	for _, learner := range slices.Sorted(maps.Keys(failed)) {
		first := failed[learner][0]
		notes = append(notes, report.Notef("candidate_failed", "", "%s of %s failed, the first with %v: %s",
			report.Count(len(failed[learner]), "configuration"), learner, first.Params, first.Failure))
	}
	return notes
}

// word describes the search in the verdict, the headline and the methods.
func (s *search) word(r *Result) {
	p, c := s.plan, s.conclusion
	by, winner := p.Goal.Metric, &r.Models[0]
	score := func(err report.Num) report.Num { return report.Num(p.scoreOf(float64(err))) }
	write := func(err report.Num) string { return by.Write(score(err)) }
	aside := c.Figure().Detail
	tried := report.Count(len(r.Configurations), "configuration")
	label := phrase.InSentence(winner.Label)

	sentences := []string{
		fmt.Sprintf("Of %s, %s had the best score for %s.", tried, label, phrase.Name(r.Outcome)),
		fmt.Sprintf("Allowing for the luck of picking the best of many, expect its %s on new rows to be %s (%s); the baseline gives %s.",
			phrase.InSentence(c.Label), write(r.CorrectedError), aside, write(r.BaselineError)),
	}
	sentences[1] = strings.TrimSpace(sentences[1] + " " + c.Aside)
	switch {
	case !c.Shown:
		sentences[0] = fmt.Sprintf("None of %s is shown to predict %s better than the baseline; %s came nearest.", tried, phrase.Name(r.Outcome), label)
	case r.Stack == nil:
	case r.Stack.Recommended:
		gain := "which is within that interval"
		if r.Stack.Error < r.CorrectedLower {
			gain = "which is better still"
		}
		sentences = append(sentences, fmt.Sprintf("A blend of %d of them scores %s, %s; it is recommended, and makes the predictions.", len(r.Stack.Weights), write(r.Stack.Error), gain))
	default:
		sentences = append(sentences, fmt.Sprintf("Blending them did no better (%s), so the single model is recommended.", write(r.Stack.Error)))
	}
	if r.Unfinished > 0 {
		sentences = append(sentences, "The search was cut short, so more time may find a better model.")
	}
	if caution := phrase.Caution(r.Notes); caution != "" {
		sentences = append(sentences, caution)
	} else if held := r.Model(r.BestModel).TestMetrics.Get(by.Name); held.Defined() {
		sentences = append(sentences, fmt.Sprintf("On the %s set aside beforehand, it scores %s.", report.Count(r.Splits.HoldoutRows, "row"), by.Write(held)))
	}
	r.Verdict = strings.Join(sentences, " ")

	r.Headline = []analysis.Figure{
		c.Figure(),
		{Label: "Before correction", Value: score(r.Best.Error), Text: write(r.Best.Error), Detail: winner.Label},
	}
	if r.Stack != nil {
		r.Headline = append(r.Headline, analysis.Figure{Label: "Blend", Value: score(r.Stack.Error), Text: write(r.Stack.Error), Detail: report.Count(len(r.Stack.Weights), "member")})
	}
	finished := len(r.Configurations)
	count := analysis.Figure{Label: "Configurations tried", Value: report.Num(finished), Text: report.Integer(finished)}
	if s.auto == nil || r.Unfinished > 0 {
		count.Detail = "of " + report.Integer(finished+r.Unfinished)
	}
	r.Headline = append(r.Headline, count)

	r.Methods = s.methods(r)
}

func (s *search) methods(r *Result) string {
	fitting := "The best was refitted on all training rows."
	weights := "The blend's weights are not negative, sum to 1 and minimise the squared error of the held-out predictions"
	if s.auto != nil {
		fitting = "They came from a portfolio chosen by the table's shape, and then from random changes to those that did well. " +
			"Boosted trees and networks stopped on the pooled loss of all folds, and predict with the average of the folds' models; any other learner was refitted on all training rows."
		weights = "The blend was chosen by greedy selection on the held-out predictions (Caruana et al. 2004)"
	}
	prose := fmt.Sprintf("%s of %s were judged on the same splits of %s, by %s; the measure was the %s of each partition's pooled held-out predictions. %s %s",
		report.Count(len(r.Configurations), "configuration"), report.Count(s.learnersTried(), "learner"), report.Count(len(s.Study.Data.Y), "row"),
		r.Splits.Description, phrase.InSentence(s.Goal.Metric.Label), fitting, leaderboard.Method(true))
	if r.Stack != nil {
		prose += " " + weights + "; its error was cross-validated in turn."
	}
	return prose
}

// learnersTried counts the learners with a finished configuration.
func (s *search) learnersTried() (count int) {
	for _, trials := range s.trials {
		if slices.ContainsFunc(trials, s.finished) {
			count++
		}
	}
	return count
}
