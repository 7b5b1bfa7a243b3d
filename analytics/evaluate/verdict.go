package evaluate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/compare"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// fewestForDeLong is the rows of each class below which DeLong's limits are too narrow to rest a verdict on.
const fewestForDeLong = 10

// metric is the one measure that every score column has.
func (e *evidence) metric() string {
	switch {
	case e.classes == nil:
		return "rmse"
	case slices.ContainsFunc(e.scores, func(c column) bool { return c.form == labels }):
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
	return board
}

func (e *evidence) summarise(board *scorecard.Board) analysis.Summary {
	best, rows := board.Model(board.BestModel), len(e.outcome.Y)
	sentences := e.finding(board, best)
	if len(board.Models) > 1 {
		sentences = append(sentences, fmt.Sprintf("It has the best score of the %d columns on these rows; the differences between them are not tested.", len(board.Models)))
	}
	notes := e.notes
	if score, base := best.Metrics.Get("brier"), board.Baseline.Metrics.Get("brier"); score >= base {
		notes = append(notes, report.Notef("poor_probabilities", best.Name,
			"As probabilities, the values of %q do no better than giving every row the same chances: the Brier score is %s, against %s. See Calibration before you take them at face value.",
			best.Name, phrase.Figure(score), phrase.Figure(base)).Warn())
		if len(sentences) < 3 {
			sentences = append(sentences, "Do not take its probabilities at face value: giving every row the same chances does as well or better.")
		}
	}
	sentences = append(sentences, "This holds for new rows only if the predictions were made without seeing these.")

	s := analysis.Summary{Rows: rows, Outcome: e.name, Notes: notes, Verdict: strings.Join(sentences, " ")}
	for _, name := range []string{board.Metric, "accuracy", "mae", "rsq_traditional", "brier", "kappa"} {
		m, _ := metric.Named(name)
		shown := slices.ContainsFunc(s.Headline, func(f analysis.Figure) bool { return f.Label == m.Label })
		if score := best.Metrics.Get(name); score.Defined() && !shown && len(s.Headline) < 3 {
			s.Headline = append(s.Headline, analysis.Figure{Label: m.Label, Value: score, Text: m.Write(score), Detail: "baseline " + m.Write(board.Baseline.Metrics.Get(name))})
		}
	}
	s.Headline = append(s.Headline, analysis.Figure{Label: "Rows", Value: report.Num(rows), Text: report.Integer(rows)})
	s.Methods = fmt.Sprintf("%s of predictions were compared with %s on the %s that have all of them. The baseline gives every row the same answer.",
		report.Count(len(board.Models), "column"), e.name, report.Count(rows, "row"))
	if e.classes != nil {
		s.Methods += " Limits for the area under the ROC curve are DeLong's, and those for accuracy and calibration are Clopper and Pearson's, all at 95%."
	}
	return s
}

func (e *evidence) finding(board *scorecard.Board, best *scorecard.Model) []string {
	score, base := best.Metrics.Get(board.Metric), board.Baseline.Metrics.Get(board.Metric)
	if board.Metric == "rmse" {
		found := []string{fmt.Sprintf("%q typically misses %s by %s; always guessing the average misses by %s.", best.Name, phrase.Name(e.name), phrase.Figure(score), phrase.Figure(base))}
		if score >= base {
			found = append(found, "So it is no better than that guess.")
		}
		return found
	}
	found := fmt.Sprintf("%q gets %s right for %s of rows; always guessing the commonest class gives %s.", best.Name, phrase.Name(e.name), phrase.Percent(score), phrase.Percent(base))
	if board.Metric == "roc_auc" {
		found = fmt.Sprintf("%q %s", best.Name, leaderboard.Ranks(board, e.name, score))
	}
	sure := "which is not shown to be better than that"
	switch {
	case !best.Lower.Defined(), board.Metric == "roc_auc" && best.ROC != nil && min(best.ROC.Events, best.ROC.Others) < fewestForDeLong:
		return []string{found, "There are too few rows of a class to say how sure that is."}
	case best.Lower == 1:
		return []string{found, "A perfect ranking leaves no spread to make an interval from. Check that the scores were not made from the outcome."}
	case best.Lower > base:
		sure = "clearly better than that"
	case best.Upper < base && board.Metric == "roc_auc":
		sure = "which is worse than guessing: the column may score the other class"
	}
	return []string{found, fmt.Sprintf("The 95%% interval is %s to %s, %s.", phrase.Percent(best.Lower), phrase.Percent(best.Upper), sure)}
}
