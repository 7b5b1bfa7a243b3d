package train

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/report"
)

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	p, err := s.plan(ctx, in)
	if err != nil {
		return nil, err
	}
	notes, err := p.Screen(ctx, p.preflight.Notes)
	if err != nil {
		return nil, err
	}
	search := tune.Search{Problem: p.Problem, Goal: p.Goal, Executor: in.Executor, Meter: p.Meter, KeptFits: p.keptFits()}
	records, err := search.Run(ctx)
	if err != nil {
		return nil, err
	}
	fits, err := p.Finish(ctx, records)
	if err != nil {
		return nil, err
	}
	ranking, more, err := s.rank(ctx, p, fits)
	if err != nil {
		return nil, err
	}

	result := &Result{Board: ranking.Board}
	notes = append(notes, more...)
	for i, r := range records[:p.listed] {
		notes = append(notes, fits[i].Notes...)
		result.Fits, result.FitsSaved = result.Fits+r.Fits, result.FitsSaved+r.FitsSaved
	}
	conclusion, err := p.Conclude(ctx, ranking.Pick())
	if err != nil {
		return nil, err
	}
	result.Summary = ranking.Summarise(conclusion, notes)
	result.Methods = s.methods(p, result)
	if err := ranking.Advise(ctx, &result.Summary, &result.Board); err != nil {
		return nil, err
	}
	return &analysis.Output{Result: result, Model: ranking.Predictor(), Table: ranking.HeldOut()}, nil
}

// keptFits is the number of splits whose fits are kept from tuning, for the explanation to use.
func (p *plan) keptFits() int {
	if !p.Explain || p.Study.Holdout != nil {
		return 0
	}
	return p.Effort.Rounds
}

// rank compares the models and, where the spec left them to us, their blend.
func (s *Spec) rank(ctx context.Context, p *plan, fits []*leaderboard.FinalFit) (_ *leaderboard.Leaderboard, notes []report.Note, err error) {
	listed := slices.Clone(fits[:p.listed])
	var blended *leaderboard.FinalFit
	if len(s.Models) == 0 {
		if blended, err = p.BlendOf(ctx, listed); err != nil {
			return nil, nil, err
		}
	}
	if blended != nil {
		listed, notes = append(listed, blended), blended.Notes
	}
	ranking, err := p.Compare(listed, fits[p.baseline])
	if err == nil && blended != nil && s.Metric == "" {
		notes = append(notes, ranking.FavourBlend(blended)...)
	}
	return ranking, notes, err
}

// methods says in prose what was done.
func (s *Spec) methods(p *plan, r *Result) string {
	var labels []string
	candidates := 0
	for _, m := range r.Models {
		labels, candidates = append(labels, m.Label), candidates+len(m.Candidates)
	}
	var prose strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&prose, format+" ", args...) }
	say("%s was predicted from %s in %s, with these models: %s.",
		phrase.Name(r.Outcome), report.Count(len(p.Study.Table.Columns), "column"), report.Count(r.Rows, "row"), report.List(labels, len(labels)))
	if r.Splits.HoldoutRows > 0 {
		say("%s were set aside before anything was learned.", report.Count(r.Splits.HoldoutRows, "row"))
	}
	if r.Fits > 0 {
		say("One set of splits judged %s, by %s; the measure was %s (%s).", report.Count(candidates, "candidate"), r.Splits.Description, phrase.InSentence(p.Goal.Metric.Label), r.Metric)
		say("Imputation, scaling and any other preprocessing or sampling were learned from each split's training rows alone.")
		say("For each model, %s was refitted on all training rows.", map[string]string{
			"": "the best candidate", "best": "the best candidate",
			"oneSE":     "the simplest candidate within one standard error of the best",
			"tolerance": "the simplest candidate within the tolerance of the best",
		}[s.Selection])
	}
	if slices.ContainsFunc(p.Problem.Entries, func(e *tune.Entry) bool { return e.Learner.Iterative != nil }) {
		say("Models that train in steps, unless given their number, stopped when the pooled loss on held-out rows no longer fell.")
	}
	if len(r.Models) > p.listed {
		say("The blend is a weighted average chosen by greedy selection (Caruana et al. 2004); each fold was scored with weights from the other folds.")
	}
	if r.Estimate != nil {
		say("%s", leaderboard.Method(candidates > 1))
	}
	if p.Study.Data.Survey != nil {
		say("Scores were weighted by the survey's design, and linear and logistic coefficients have design-based standard errors, by linearisation.")
	}
	if len(r.Differences) > 0 {
		say("Models were compared by the corrected resampled t-test of Nadeau and Bengio (2003), at the 5%% level.")
	}
	if r.Model(r.BestModel).Coverage != nil {
		say("Prediction intervals are conformal: their width is a quantile of the errors on held-out rows.")
	}
	if p.Explain {
		say("Permutation importance is the loss on held-out rows when a column is shuffled, and effect curves are partial dependence; both describe the model, not cause.")
	}
	return strings.TrimSpace(prose.String())
}
