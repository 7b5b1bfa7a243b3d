package leaderboard

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// notes gives the cause of everything that went wrong with one model, and what its fits said.
func (ev *Evaluator) notes(f *FinalFit) []report.Note {
	card, r := &f.Card, f.record
	if card.Error != "" {
		return []report.Note{report.Notef("model_failed", "", "%s could not be fitted. %s", card.Label, sentence(card.Error))}
	}
	if isBaseline(r.Entry) {
		return nil
	}
	var notes []report.Note
	failed := slices.DeleteFunc(slices.Clone(card.Candidates), func(c scorecard.Candidate) bool { return c.Error == "" })
	if len(failed) > 0 {
		notes = append(notes, report.Notef("candidate_failed", "", "%s: %d of %d candidates failed and were left out, the first with %v. %s",
			card.Label, len(failed), len(card.Candidates), failed[0].Params, sentence(failed[0].Error)))
	}
	if dropped := len(slices.DeleteFunc(slices.Clone(r.Candidates), func(c tune.Candidate) bool { return !c.Dropped })); dropped > 0 {
		notes = append(notes, report.Notef("adaptive", "", "%s: adaptive resampling dropped %d of %d candidates early, which saved %s of %s.",
			card.Label, dropped, len(r.Candidates), report.Count(r.FitsSaved, "fit"), report.Integer(ev.Problem.Fits(r.Entry))))
	}
	said := slices.Concat(f.Member.Parts[0].Pipeline.Notes(), ev.noticeNotes(f))
	notes = append(notes, phrase.SpellLevels(design.Categories(ev.Study.Design), said)...)
	if len(f.leading(mostShuffledColumns+1)) > mostShuffledColumns && ev.Explain {
		notes = append(notes, report.Notef("many_columns", "", "Permutation importance covers the %d columns that each model ranks highest.", mostShuffledColumns))
	}
	if card.Coefficients != nil && len(r.Entry.Plan.Steps) > 0 {
		notes = append(notes, report.Notef("coefficient_units", "", "Coefficients apply to the predictors as they are after preprocessing."))
	}
	return append(notes, ev.undefinedNotes(card)...)
}

// noticeNotes passes on what the last fit said, and counts what only the resampled fits said.
func (ev *Evaluator) noticeNotes(f *FinalFit) (notes []report.Note) {
	fitted := f.Member.Parts[0]
	column := func(notice learn.Notice) string {
		if at := slices.IndexFunc(fitted.Features, func(feature learn.Feature) bool { return feature.Name == notice.Feature }); at >= 0 {
			if sources := ev.Study.Design.Sources(fitted.Features[at].Term); len(sources) == 1 {
				return sources[0]
			}
		}
		return notice.Feature
	}
	resampled := maps.Clone(f.record.Notices)
	for _, notice := range fitted.Notices {
		notes = append(notes, report.Notef(notice.Code, column(notice), "%s: %s", f.Card.Label, notice.Message))
		delete(resampled, notice.Code)
	}
	for _, code := range slices.Sorted(maps.Keys(resampled)) {
		noticed := resampled[code]
		notes = append(notes, report.Notef(code, column(noticed.Notice), "%s, while being tuned on %s but not in its last fit: %s",
			f.Card.Label, report.Count(len(noticed.Splits), "split"), noticed.Message))
	}
	return notes
}

// undefinedNotes says which metrics were left out of their means.
func (ev *Evaluator) undefinedNotes(card *scorecard.Model) []report.Note {
	var names []string
	most := 0
	for _, name := range slices.Sorted(maps.Keys(card.Resamples)) {
		series := card.Resamples[name]
		if undefined := len(series) - len(stats.Present(report.Floats(series))); undefined > 0 {
			names, most = append(names, name), max(most, undefined)
		}
	}
	if names == nil {
		return nil
	}
	why := "the held-out rows, or the predictions for them, did not vary"
	if ev.Study.Classes != nil {
		why = "the held-out rows lacked a class"
	}
	return []report.Note{report.Notef("undefined_metric", "", "On up to %d of %s, %s had no value because %s. Those are left out of the means.",
		most, report.Count(ev.Study.Splits.Count(), "resample"), report.List(names, 10), why)}
}

// Distinct drops repeated notes, and puts the warnings first.
func Distinct(notes []report.Note) []report.Note {
	seen := map[string]bool{}
	notes = slices.DeleteFunc(slices.Clone(notes), func(note report.Note) bool {
		repeated := seen[note.Message]
		seen[note.Message] = true
		return repeated
	})
	rank := map[bool]int{true: 0, false: 1}
	slices.SortStableFunc(notes, func(a, b report.Note) int { return cmp.Compare(rank[a.Warning], rank[b.Warning]) })
	return notes
}

func sentence(text string) string {
	if text == "" || strings.ContainsAny(text[len(text)-1:], ".?") {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

// paramsInWords describes the parameters that were tuned or that differ from their defaults.
func paramsInWords(e *tune.Entry, candidate int) string {
	var parts []string
	for _, param := range e.Learner.Params {
		value := e.Candidates[candidate][param.Name]
		if value.IsZero() || (!param.Tuned && value == param.Default) {
			continue
		}
		text := value.String()
		if x, ok := value.Float(); ok && x != float64(int64(x)) {
			text = fmt.Sprintf("%.3g", x)
		}
		parts = append(parts, param.Label+": "+text)
	}
	return strings.Join(parts, "; ")
}
