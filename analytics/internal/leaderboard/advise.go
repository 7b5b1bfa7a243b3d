package leaderboard

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/explain"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/task"
)

// Advise completes a worded result with what bears on using the model that predicts: its main drivers,
// what its decision is worth, and how both were worked out.
func (l *Leaderboard) Advise(ctx context.Context, summary *analysis.Summary, board *scorecard.Board) error {
	ev, best, card := l.evaluator, l.Ranked[0], board.Model(board.BestModel)
	if ev.explains(best.record.Entry) && len(ev.Study.Table.Columns) <= workflow.MostSampledFields {
		err := task.Safely(func() (err error) {
			card.Drivers, err = explain.Drivers(ctx, ev.Study, best.standIn())
			return err
		})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			card.Drivers = nil
			summary.Notes = append(summary.Notes, report.Notef("not_explained", "", "The contributions of %s could not be summarised: %v", phrase.InSentence(card.Label), err))
		}
	}
	broken, err := ev.brokenConstraints(ctx, best)
	if err != nil {
		return err
	}
	summary.Notes = Distinct(append(summary.Notes, broken...))
	if beatsBaseline(summary) {
		addToVerdict(summary, driversSentence(board, card, summary.Outcome))
	}
	if board.Decision != nil && countsClasses(board.Metric) {
		summary.Notes = append(summary.Notes, report.Notef("metric_at_half", "",
			"The models are tuned and ranked by %s at a threshold of 0.5. Everything else follows the decision.", phrase.InSentence(ev.Goal.Metric.Label)))
	}
	showDecision(summary, board)
	summary.Methods = joined(" ", summary.Methods, useMethods(board, card))
	return nil
}

func beatsBaseline(summary *analysis.Summary) bool {
	return summary.Estimate != nil && summary.Estimate.BeatsBaseline != nil && *summary.Estimate.BeatsBaseline
}

// addToVerdict puts a sentence before the verdict's warning, which stays last.
func addToVerdict(summary *analysis.Summary, sentence string) {
	caution := phrase.Caution(summary.Notes)
	body, cautioned := strings.CutSuffix(summary.Verdict, caution)
	if !cautioned {
		caution = ""
	}
	summary.Verdict = joined(" ", strings.TrimSpace(body), sentence, caution)
}

// mainDrivers gives up to three columns. Each has a quarter or more of the largest one's contributions,
// and the model does worse on held-out rows without it, where that was measured.
func mainDrivers(card *scorecard.Model) (main []scorecard.Driver) {
	if card.Drivers == nil {
		return nil
	}
	for _, d := range card.Drivers.Columns {
		useless := slices.ContainsFunc(card.Importance, func(i scorecard.Importance) bool { return !i.Derived && i.Term == d.Column && i.Permutation <= 0 })
		if len(main) < 3 && !useless && d.Size >= card.Drivers.Columns[0].Size/4 {
			main = append(main, d)
		}
	}
	return main
}

// driversSentence reads: The model predicts a higher price chiefly where area is higher and zone is "b".
func driversSentence(board *scorecard.Board, card *scorecard.Model, outcome string) string {
	var directed, others []string
	for _, d := range mainDrivers(card) {
		switch name := phrase.Name(d.Column); {
		case d.Direction == "up":
			directed = append(directed, name+" is higher")
		case d.Direction == "down":
			directed = append(directed, name+" is lower")
		case d.Highest != "":
			directed = append(directed, name+" is "+strconv.Quote(d.Highest))
		default:
			others = append(others, name)
		}
	}
	switch {
	case directed == nil && others == nil:
		return ""
	case directed == nil:
		return "The predictions depend most on " + report.List(others, 3) + "."
	}
	what := "a higher " + phrase.Name(outcome)
	if board.Positive != "" {
		what = "a higher chance of " + strconv.Quote(board.Positive)
	}
	sentence := "The model predicts " + what + " chiefly where " + report.List(directed, 3)
	if others != nil {
		sentence += "; it also leans on " + report.List(others, 3)
	}
	return sentence + "."
}

// aRow reads "a customer" or "an order".
func aRow(board *scorecard.Board) string {
	noun := board.RowNoun()
	if strings.ContainsAny(noun[:1], "aeioAEIO") {
		return "an " + noun
	}
	return "a " + noun
}

// events reads "customers who left".
func events(board *scorecard.Board, outcome string) string {
	if board.Wording == (scorecard.Wording{}) {
		return strconv.Quote(board.Positive) + " rows"
	}
	return board.RowsNoun() + " " + board.EventClause(phrase.Name(outcome))
}

// blindPolicy words the policy that a decision's saving is measured against.
func blindPolicy(d *scorecard.Decision) string {
	switch share := blindShare(d); share {
	case 0:
		return "flagging none"
	case 1:
		return "flagging all"
	default:
		return "flagging " + report.Percent(share) + " at random"
	}
}

// decisionSentence says what the decision finds and what it is worth. It claims a saving only where the
// interval shows one.
func decisionSentence(board *scorecard.Board, outcome string) string {
	d := board.Decision
	switch {
	case d == nil:
		return ""
	case d.Rows() == 0:
		return fmt.Sprintf("It flags %s from a chance of %s.", board.RowsNoun(), report.Percent(d.Threshold))
	}
	sentence := fmt.Sprintf("From a chance of %s it flags %s of %s", report.Percent(min(1, d.Threshold)), phrase.Percent(d.FlagRate), board.RowsNoun())
	if d.TP+d.FN > 0 {
		sentence += fmt.Sprintf(" and finds %s of the %s", report.Percent(float64(d.TP)/float64(d.TP+d.FN)), events(board, outcome))
	}
	switch {
	case d.SavingLower > 0:
		sentence += fmt.Sprintf(", which saves %s per %s against %s (95%% interval %s to %s)",
			phrase.Figure(d.Saving), board.RowNoun(), blindPolicy(d), phrase.Figure(d.SavingLower), phrase.Figure(d.SavingUpper))
	case d.SavingUpper < 0:
		sentence += fmt.Sprintf(", which costs %s more per %s than %s", phrase.Figure(-d.Saving), board.RowNoun(), blindPolicy(d))
	case d.Saving.Defined():
		sentence += ", which is not shown to cost less than " + blindPolicy(d)
	}
	return sentence + "."
}

// showDecision puts the board's decision in the verdict, and in the headline after the estimate.
func showDecision(summary *analysis.Summary, board *scorecard.Board) {
	d := board.Decision
	addToVerdict(summary, decisionSentence(board, summary.Outcome))
	if d == nil || d.Rows() == 0 || len(summary.Headline) == 0 {
		return
	}
	sens, _ := metric.Named("sens")
	found, precision := report.Num(d.TP)/report.Num(d.TP+d.FN), report.Num(d.TP)/report.Num(d.TP+d.FP)
	last := analysis.Figure{Label: "Precision", Value: precision, Text: phrase.Percent(precision), Detail: "of the flags are right"}
	if d.Cost.Defined() {
		last = analysis.Figure{
			Label: "Cost per " + board.RowNoun(), Value: d.Cost, Text: phrase.Figure(d.Cost),
			Detail: phrase.Figure(d.CostFlaggingNone) + " flagging none, " + phrase.Figure(d.CostFlaggingAll) + " flagging all",
		}
	}
	summary.Headline = slices.DeleteFunc([]analysis.Figure{
		summary.Headline[0],
		{Label: Label(sens, board.Positive), Value: found, Text: phrase.Percent(found), Detail: "at the decision's threshold"},
		{Label: "Flagged", Value: d.FlagRate, Text: phrase.Percent(d.FlagRate), Detail: "of " + board.RowsNoun() + ", from a chance of " + report.Percent(min(1, d.Threshold))},
		last,
	}, func(f analysis.Figure) bool { return !f.Value.Defined() })
}

// useMethods says in prose how the corrections, the threshold and the segments were worked out.
func useMethods(board *scorecard.Board, card *scorecard.Model) string {
	var sentences []string
	say := func(applies bool, sentence string) {
		if applies {
			sentences = append(sentences, sentence)
		}
	}
	r := card.Recalibration
	say(board.OutcomeTransform != "", "The models learned the logarithm of the outcome, and their predictions were turned into means by Duan's (1983) smearing estimate.")
	say(card.IntervalsAdapt, "Each row's interval is scaled by the size of error that is expected for it.")
	say(r != nil && r.ForSampling, "Probabilities were corrected for the sampling by Bayes' rule.")
	say(r != nil && r.Recalibrated, "Probabilities were recalibrated by a logistic regression on held-out predictions, which lowered their cross-validated log loss.")
	say(card.Decision != nil && card.Decision.Rows() > 0, "Each model's threshold was judged on rows that did not choose it.")
	say(card.SegmentsSearched > 0, fmt.Sprintf("A search of %s for larger errors, with Bonferroni's correction, found %s.",
		report.Count(card.SegmentsSearched, "segment"), map[bool]string{true: "none", false: "some"}[len(card.Segments) == 0]))
	say(card.Drivers != nil, "The main drivers are the columns with the largest mean Shapley contributions in a sample of rows.")
	return strings.Join(sentences, " ")
}
