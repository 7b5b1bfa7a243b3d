package leaderboard

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// Summarise words the result around its conclusion, which is nil where no rows were held out. It adds
// its own warnings to the run's notes.
func (l *Leaderboard) Summarise(c *Conclusion, notes []report.Note) analysis.Summary {
	s := l.evaluator.Study
	notes = Distinct(append(notes, l.warnings(c)...))
	summary := analysis.Summary{
		Rows: s.UsedRows(), Outcome: s.Outcome, Notes: notes, Verdict: l.verdict(c, notes), Headline: l.headline(c),
		Categories: design.Categories(s.Design),
	}
	if c != nil {
		summary.Estimate = &c.Estimate
	}
	return summary
}

// contenders is the fitted models other than the baseline, best first.
func (l *Leaderboard) contenders() []*FinalFit {
	return slices.DeleteFunc(slices.Clone(l.Ranked), func(f *FinalFit) bool { return f == l.Baseline })
}

// verdict says what was found, against what baseline, how sure it is, and what to beware of.
func (l *Leaderboard) verdict(c *Conclusion, notes []report.Note) string {
	s, contenders := l.evaluator.Study, l.contenders()
	outcome := phrase.Name(s.Outcome)
	if len(contenders) == 0 {
		return fmt.Sprintf("Only the baseline was fitted, which ignores every predictor of %s. Add a model to see whether they help.", outcome)
	}
	if c == nil {
		return fmt.Sprintf("%s was fitted on all %s and is ready to predict %s. No rows were held out, so nothing here says how well it will do on new ones.",
			contenders[0].Card.Label, report.Count(s.UsedRows(), "row"), outcome)
	}

	best := &c.Winner.Card
	nothing := fmt.Sprintf("Nothing here is shown to predict %s better than the baseline, which ignores every column.", outcome)
	var sentences []string
	switch {
	case c.Winner == l.Baseline:
		sentences = []string{nothing, fmt.Sprintf("No model has a better %s than its %s, so the baseline makes the predictions.",
			phrase.InSentence(c.by.Label), c.by.Write(c.Value)), l.whatMayHelp()}
	case c.Shown:
		sentences = []string{best.Label + " " + l.Finding(c), l.rivalry(contenders), l.usefulness(c)}
	default:
		sentences = []string{nothing, "The best, " + phrase.InSentence(best.Label) + ", " + l.Finding(c), l.whatMayHelp()}
	}
	sentences = append(sentences, l.holdoutCheck(best))
	sentences = slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" })
	if caution := phrase.Caution(notes); caution != "" {
		sentences = append(sentences[:min(3, len(sentences))], caution)
	}
	return strings.Join(sentences, " ")
}

// whatMayHelp blames the splits where they test so few rows that only a vast gain would show.
func (l *Leaderboard) whatMayHelp() string {
	if tested, all := len(l.Ranked[0].evidence().rows), l.evaluator.Study.UsedRows(); 2*tested < all {
		return fmt.Sprintf("Only %s of %s were tested, so a real gain could be missed.", report.Integer(tested), report.Count(all, "row"))
	}
	return "More rows, or other columns, may change that."
}

// Finding states a conclusion. It completes a sentence whose subject is the winner.
func (l *Leaderboard) Finding(c *Conclusion) string {
	return strings.TrimSpace(Finding(&l.Board, l.evaluator.Study.Outcome, c.Estimate, c.Baseline, c.Source) + " " + c.Aside)
}

// Finding states an estimate of a board's metric beside the baseline's score. It completes a sentence
// whose subject is a model. source says which rows the estimate comes from, and may be empty.
func Finding(board *scorecard.Board, outcome string, e analysis.Estimate, baseline report.Num, source string) string {
	by, _ := metric.Named(board.Metric)
	name, write := phrase.Name(outcome), by.Write
	ranksTwo := by.Name == "roc_auc" && board.Positive != ""
	if ranksTwo {
		write = phrase.Percent
	}
	aside := joined("; ", source, Interval(e, write))
	if aside != "" {
		aside = " (" + aside + ")"
	}
	blind := "the baseline"
	switch {
	case !e.Value.Defined():
		return fmt.Sprintf("has no %s for %s on these rows.", phrase.InSentence(by.Label), name)
	case ranksTwo:
		other := fmt.Sprintf("one where it is %q", board.Classes[1-slices.Index(board.Classes, board.Positive)])
		if board.EventName != "" {
			other = "one of the others"
		}
		return fmt.Sprintf("ranks %s %s above %s %s of the time%s; guessing gives 50%%.", aRow(board), board.EventClause(name), other, write(e.Value), aside)
	case by.Name == "accuracy":
		return fmt.Sprintf("gets %s right for %s of %s%s; always guessing the commonest class gives %s.", name, write(e.Value), board.RowsNoun(), aside, write(baseline))
	case board.Task == scorecard.Regression:
		blind = "always guessing the average"
	}
	return fmt.Sprintf("predicts %s with %s of %s%s; %s gives %s.",
		name, withArticle(phrase.InSentence(Label(by, board.Positive))), write(e.Value), aside, blind, write(baseline))
}

// TypicalMiss words a median absolute error. It completes a sentence about half of the predictions.
func TypicalMiss(median report.Num) string {
	if median == 0 {
		return "or more are exact"
	}
	return "miss by " + phrase.Figure(median) + " or less"
}

// joined leaves out the parts that are empty.
func joined(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// rivalry names a winner only if it beats every other model.
func (l *Leaderboard) rivalry(contenders []*FinalFit) string {
	var tied []string
	for _, rival := range contenders[1:] {
		if !l.Beats(contenders[0], rival) {
			tied = append(tied, phrase.InSentence(rival.Card.Label))
		}
	}
	switch readable := l.readableRival(contenders); {
	case readable != nil:
		return fmt.Sprintf("That beats the baseline by more than chance would, but is too close to call against %s, which does about as well and can be read in full.",
			phrase.InSentence(readable.Card.Label))
	case len(contenders) == 1:
		return "That is more than chance would give."
	case len(tied) > 0:
		return fmt.Sprintf("That is more than chance would give, but too close to call against %s.", phrase.List(tied, 3))
	}
	return fmt.Sprintf("It is clearly better than every other model tried, of which %s comes next.", phrase.InSentence(contenders[1].Card.Label))
}

// usefulness puts the model in the terms in which it would be used.
func (l *Leaderboard) usefulness(c *Conclusion) string {
	card := &c.Winner.Card
	if card.Residuals != nil {
		typical := "Half of its predictions " + TypicalMiss(c.medianError())
		if half := halfWidth(card); half.Defined() {
			if card.IntervalsAdapt {
				return fmt.Sprintf("%s; expect nine in ten new %s to fall in their own interval, of ± %s on average.", typical, l.Board.RowsNoun(), phrase.Figure(half))
			}
			return fmt.Sprintf("%s; expect nine in ten new %s to fall within %s of their prediction.", typical, l.Board.RowsNoun(), phrase.Figure(half))
		}
		return typical + "."
	}
	if card.Decision != nil { // it has a sentence of its own
		return ""
	}
	sentence := l.classesFound(card)
	if sentence != "" && card.JudgedOn == "holdout" && l.evaluator.resampled() {
		return "On the holdout, " + phrase.InSentence(sentence)
	}
	return sentence
}

// classesFound says how well the event, or else the hardest class, is found.
func (l *Leaderboard) classesFound(card *scorecard.Model) string {
	if len(card.Gain) == 100 && card.ROC.Events >= 10 && card.ROC.Events < card.ROC.Others {
		return l.topTenth(card)
	}
	if card.Confusion == nil || len(card.Confusion.ByClass) == 0 {
		return ""
	}
	hardest := metric.ClassRates{Rates: metric.Rates{Sens: 1}}
	for _, class := range card.Confusion.ByClass {
		if class.Sens < hardest.Sens {
			hardest = class
		}
	}
	if hardest.Sens == 1 {
		return ""
	}
	return fmt.Sprintf("The hardest class is %q, of which it finds %s.", hardest.Class, phrase.Percent(hardest.Sens))
}

// topTenth says what the highest scores hold. A tenth of the rows cannot hold much of a common
// class, so there it says how many of them are in the class.
func (l *Leaderboard) topTenth(card *scorecard.Model) string {
	found := card.Gain[9].FoundPercent / 100
	common := report.Num(card.ROC.Events) / report.Num(card.ROC.Events+card.ROC.Others)
	if common <= 0.2 {
		return fmt.Sprintf("The top 10%% of scores hold %s of the %s.", phrase.Percent(found), events(&l.Board, l.evaluator.Study.Outcome))
	}
	return fmt.Sprintf("Of the rows with the top 10%% of scores, %s are %q, against %s of all rows.",
		phrase.Percent(min(1, 10*found*common)), l.Board.Positive, phrase.Percent(common))
}

func (l *Leaderboard) holdoutCheck(card *scorecard.Model) string {
	score := card.TestMetrics.Get(l.Board.Metric)
	if !score.Defined() || !l.evaluator.resampled() {
		return ""
	}
	return fmt.Sprintf("On the %s set aside beforehand, its %s is %s.",
		report.Count(l.Board.Splits.HoldoutRows, "row"), phrase.InSentence(l.evaluator.Goal.Metric.Label), l.evaluator.Goal.Metric.Write(score))
}

func halfWidth(card *scorecard.Model) report.Num {
	for _, c := range card.Coverage {
		if c.Nominal == 0.9 {
			return c.HalfWidth
		}
	}
	return report.Undefined()
}

func withArticle(noun string) string {
	if strings.ContainsAny(noun[:1], "aeiouFR") {
		return "an " + noun
	}
	return "a " + noun
}
