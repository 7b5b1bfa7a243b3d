package leaderboard

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// Brief words the question and the advice of a run that predicts a column.
func Brief(summary *analysis.Summary, board *scorecard.Board) analysis.Brief {
	outcome := phrase.Name(summary.Outcome)
	brief := analysis.Brief{Question: fmt.Sprintf("How well can %s be predicted for a new %s, and from what?", outcome, board.RowNoun())}
	if board.Positive != "" {
		brief.Question = fmt.Sprintf("Can we pick out the %s %s?", board.RowsNoun(), board.EventClause(outcome))
	}
	best := board.Model(board.BestModel)
	warned := func(code string) bool {
		return slices.ContainsFunc(summary.Notes, func(n report.Note) bool { return n.Warning && n.Code == code })
	}
	switch {
	case best == nil:
	case best.JudgedOn == "":
		brief.Advice = []string{"Test the model on rows that it has not seen before anyone relies on it."}
	case warned("leak") || warned("too_good"):
		brief.Advice = []string{fmt.Sprintf("Check that every column would be known before %s is. Leave out any that would not, and run the analysis again before using the model.", outcome)}
	case phrase.NoGain(summary):
		brief.Advice = []string{"Do not act on these predictions. Gather more rows, or columns that say more about " + outcome + ", and try again."}
	default:
		brief.Advice = slices.DeleteFunc([]string{howToAct(board, best), weakestSegment(board, best)}, func(sentence string) bool { return sentence == "" })
		if best.Drivers != nil {
			brief.Advice = append(brief.Advice, "The drivers show what goes with "+outcome+", and not what would change it. Test any such change by a trial.")
		}
	}
	return brief
}

func howToAct(board *scorecard.Board, best *scorecard.Model) string {
	const batch = 1000
	rows, d := board.RowsNoun(), board.Decision
	switch {
	case d != nil && d.Saving.Defined() && !(d.SavingLower > 0):
		return fmt.Sprintf("At these costs the model is not shown to do better than %s, so keep to that for now.", blindPolicy(d))
	case d != nil && d.Rows() > 0:
		per := func(count int) string { return report.Integer((batch*count + d.Rows()/2) / d.Rows()) }
		sentence := fmt.Sprintf("Flag the %s whose chance is %s or more. Of every 1,000, expect about %s to be flagged, %s of them rightly, and %s cases to be missed.",
			rows, report.Percent(min(1, d.Threshold)), per(d.TP+d.FP), per(d.TP), per(d.FN))
		if d.Saving.Defined() {
			sentence += fmt.Sprintf(" That saves about %s against %s.", roughly(batch*float64(d.Saving)), blindPolicy(d))
		}
		return sentence
	case board.Positive != "":
		return fmt.Sprintf("Use the scores to put %s in order. Before flagging any, settle what a missed case and a false alarm each cost, or how many %s can be acted on.", rows, rows)
	case halfWidth(best).Defined():
		return "Quote each prediction with its interval, which should hold the real value nine times in ten."
	}
	return "Act on a predicted class where its probability is high, and have someone look at the rest."
}

// roughly keeps two significant digits, since a saving is seldom known better.
func roughly(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64) // a formatted number always parses
	return report.Figure(rounded, 2)
}

func weakestSegment(board *scorecard.Board, best *scorecard.Model) string {
	if best.SegmentsSearched == 0 || len(best.Segments) == 0 {
		return ""
	}
	s := best.Segments[0]
	return fmt.Sprintf("Take more care with %s whose %s is %s: errors there are %s times as large as elsewhere.",
		board.RowsNoun(), phrase.Name(s.Column), s.Level, report.Figure(float64(s.ErrorRatio), 2))
}
