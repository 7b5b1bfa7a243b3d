package evaluate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// metric is the one measure that every score column has.
func (e *evidence) metric() string {
	switch {
	case e.classes == nil:
		return "rmse"
	case len(e.classes) > 2, slices.ContainsFunc(e.scores, func(c column) bool { return c.form == labels }):
		return "accuracy"
	}
	return "roc_auc"
}

func (e *evidence) emptyBoard() scorecard.Board {
	board := scorecard.Board{
		Task: scorecard.Regression, Classes: e.classes, Metric: e.metric(), Differences: []compare.Difference{},
		Splits: scorecard.Splits{Description: "the rows as given", HoldoutRows: len(e.outcome.Y)},
	}
	if e.classes != nil {
		board.Task = scorecard.Classification
	}
	if len(e.classes) == 2 {
		board.Positive = e.classes[e.outcome.Positive]
	}
	board.Splits.OutcomeKey = study.OutcomeKey("evaluate", e.classes, board.Positive, e.outcome.Y)
	return board
}

func (e *evidence) summarise(board *scorecard.Board, estimate analysis.Estimate) analysis.Summary {
	best, rows := board.Model(board.BestModel), len(e.outcome.Y)
	sentences := e.finding(board, estimate)
	if len(board.Models) > 1 {
		sentences = append(sentences, fmt.Sprintf("It is the best of the %d columns on these rows, and its figure allows for that; the differences between them are not tested.", len(board.Models)))
	}
	notes := slices.Concat(e.notes, leaderboard.HeavyTails(e.name, metrics.Sample{Outcome: e.outcome}, e.best(board).predictions))
	if score, base := best.Metrics.Get("brier"), board.Baseline.Metrics.Get("brier"); score >= base {
		notes = append(notes, report.Notef("poor_probabilities", best.Name,
			"As probabilities, the values of %q do no better than giving every row the same chances: the Brier score is %s, against %s. See Calibration before you take them at face value.",
			best.Name, phrase.Figure(score), phrase.Figure(base)).Warn())
		if len(sentences) < 3 {
			sentences = append(sentences, "Do not take its probabilities at face value: giving every row the same chances does as well or better.")
		}
	}
	if caution := phrase.Caution(notes); caution != "" {
		sentences = append(sentences, caution)
	}
	sentences = append(sentences, "This holds for new rows only if the predictions were made without seeing these.")

	s := analysis.Summary{Rows: rows, Outcome: e.name, Notes: notes, Verdict: strings.Join(sentences, " "), Estimate: &estimate}
	by, _ := metric.Named(board.Metric)
	s.Headline = []analysis.Figure{{
		Label: estimate.Label, Value: estimate.Value, Text: by.Write(estimate.Value),
		Detail: cmp.Or(leaderboard.Interval(estimate, by.Write), "baseline "+by.Write(board.Baseline.Score(by.Name))),
	}}
	for _, name := range []string{"accuracy", "mae", "rsq_traditional", "brier", "kappa"} {
		m, _ := metric.Named(name)
		if score := best.Metrics.Get(name); score.Defined() && m != by && len(s.Headline) < 3 {
			s.Headline = append(s.Headline, analysis.Figure{Label: m.Label, Value: score, Text: m.Write(score), Detail: "baseline " + m.Write(board.Baseline.Metrics.Get(name))})
		}
	}
	s.Headline = append(s.Headline, analysis.Figure{Label: "Rows", Value: report.Num(rows), Text: report.Integer(rows)})
	s.Methods = fmt.Sprintf("%s of predictions were compared with %s on the %s that have all of them. The baseline gives every row the same answer.",
		report.Count(len(board.Models), "column"), e.name, report.Count(rows, "row"))
	if e.classes != nil {
		s.Methods += " Limits for the area under the ROC curve are DeLong's, and those for accuracy and calibration are Clopper and Pearson's, all at 95%."
	} else {
		s.Methods += " The 95% interval, and the one-sided test against the baseline at the 5% level, come from the rows' own squared errors."
	}
	if len(board.Models) > 1 {
		s.Methods += " The headline figure is corrected for picking the best column by the bootstrap (Tsamardinos, Greasidou and Borboudakis 2018)."
	}
	return s
}

func (e *evidence) finding(board *scorecard.Board, estimate analysis.Estimate) []string {
	base := board.Baseline.Score(board.Metric)
	found := fmt.Sprintf("%q %s", board.BestModel, leaderboard.Finding(board, e.name, estimate, base, ""))
	sure := "That is not shown to be better"
	switch {
	case e.classes != nil && !estimate.Lower.Defined():
		sure = "There are too few rows of a class to say how sure that is"
	case e.classes != nil && estimate.Lower == 1:
		sure = "A perfect ranking leaves no spread to make an interval from. Check that the scores were not made from the outcome"
	case *estimate.BeatsBaseline:
		sure = "That is clearly better"
	case board.Metric == "roc_auc" && estimate.Upper < base:
		sure = "That is worse than guessing: the column may score the other class"
	}
	if e.classes == nil {
		sure += "; half of its predictions " + leaderboard.TypicalMiss(report.Num(e.outcome.MedianError(e.best(board).predictions)))
	}
	return []string{found, sure + "."}
}
