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

// Summarise words the result. It adds its own warnings to the run's notes.
func (l *Leaderboard) Summarise(notes []report.Note) analysis.Summary {
	s := l.evaluator.Study
	notes = Distinct(append(notes, l.warnings()...))
	return analysis.Summary{
		Rows: s.UsedRows(), Outcome: s.Outcome, Notes: notes, Verdict: l.verdict(notes), Headline: l.headline(),
		Categories: design.Categories(s.Design),
	}
}

// contenders is the fitted models other than the baseline, best first.
func (l *Leaderboard) contenders() []*FinalFit {
	return slices.DeleteFunc(slices.Clone(l.Ranked), func(f *FinalFit) bool { return f == l.Baseline })
}

// verdict says what was found, against what baseline, how sure it is, and what to beware of.
func (l *Leaderboard) verdict(notes []report.Note) string {
	s, contenders := l.evaluator.Study, l.contenders()
	outcome := phrase.Name(s.Outcome)
	if len(contenders) == 0 {
		return fmt.Sprintf("Only the baseline was fitted, which ignores every predictor of %s. Add a model to see whether they help.", outcome)
	}
	best := contenders[0]
	if best.Card.JudgedOn == "" {
		return fmt.Sprintf("%s was fitted on all %s and is ready to predict %s. No rows were held out, so nothing here says how well it will do on new ones.",
			best.Card.Label, report.Count(s.UsedRows(), "row"), outcome)
	}

	var sentences []string
	shown, how := l.Informative(best, len(contenders))
	found := Finding(&l.Board, s.Outcome, l.scores(best), l.scores(l.Baseline)) + how
	if shown {
		sentences = []string{best.Card.Label + " " + found, l.rivalry(contenders), l.usefulness(&best.Card)}
	} else {
		sentences = []string{
			fmt.Sprintf("Nothing here is shown to predict %s better than the baseline, which ignores every column.", outcome),
			"At best, " + phrase.InSentence(best.Card.Label) + " " + found,
			l.whatMayHelp(),
		}
	}
	sentences = append(sentences, l.holdoutCheck(&best.Card))
	sentences = slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" })
	if caution := phrase.Caution(notes); caution != "" {
		sentences = append(sentences[:min(3, len(sentences))], caution)
	}
	return strings.Join(sentences, " ")
}

// whatMayHelp blames the test where it has too few resamples to show anything but a vast gain.
func (l *Leaderboard) whatMayHelp() string {
	if count := l.evaluator.Study.Splits.Count(); l.paired() && count < 5 {
		return fmt.Sprintf("A test on only %d resamples can miss a real gain: try ten.", count)
	}
	return "More rows, or other columns, may change that."
}

// Finding completes a sentence whose subject is a model.
func Finding(board *scorecard.Board, outcome string, scores, baseline metric.Scores) string {
	score, base := scores.Get(board.Metric), baseline.Get(board.Metric)
	name := phrase.Name(outcome)
	switch {
	case board.Task == scorecard.Regression:
		miss := "rmse"
		if board.Metric == "mae" {
			miss = "mae"
		}
		return fmt.Sprintf("typically misses %s by %s; always guessing the average misses by %s.", name, phrase.Figure(scores.Get(miss)), phrase.Figure(baseline.Get(miss)))
	case board.Metric == "roc_auc" && board.Positive != "" && score.Defined():
		return Ranks(board, outcome, score)
	case board.Metric == "accuracy" || !score.Defined():
		return fmt.Sprintf("gets %s right for %s of rows; always guessing the commonest class gives %s.", name, phrase.Percent(scores.Get("accuracy")), phrase.Percent(baseline.Get("accuracy")))
	}
	m, _ := metric.Named(board.Metric)
	return fmt.Sprintf("predicts %s with %s of %s; the baseline gives %s.", name, withArticle(phrase.InSentence(m.Label)), phrase.Figure(score), phrase.Figure(base))
}

// Ranks says what an area under the ROC curve of two classes means, as [Finding] does.
func Ranks(board *scorecard.Board, outcome string, area report.Num) string {
	other := board.Classes[1-slices.Index(board.Classes, board.Positive)]
	return fmt.Sprintf("ranks a row whose %s is %q above one where it is %q %s of the time; guessing gives 50%%.", phrase.Name(outcome), board.Positive, other, phrase.Percent(area))
}

// rivalry names a winner only if it beats every other model.
func (l *Leaderboard) rivalry(contenders []*FinalFit) string {
	var tied []string
	for _, rival := range contenders[1:] {
		if !l.Beats(contenders[0], rival, 1) {
			tied = append(tied, phrase.InSentence(rival.Card.Label))
		}
	}
	switch {
	case len(contenders) == 1:
		return "That gain is more than chance would give."
	case len(tied) > 0:
		return fmt.Sprintf("That is clearly better than the baseline, but too close to call against %s.", report.List(tied, 3))
	}
	return fmt.Sprintf("It is clearly better than every other model tried, of which %s comes next.", phrase.InSentence(contenders[1].Card.Label))
}

// usefulness puts the model in the terms in which it would be used.
func (l *Leaderboard) usefulness(card *scorecard.Model) string {
	if half := halfWidth(card); half.Defined() {
		return fmt.Sprintf("Expect nine in ten new rows to fall within %s of their prediction.", phrase.Figure(half))
	}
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
		return fmt.Sprintf("The top 10%% of scores hold %s of the %q rows.", phrase.Percent(found), l.Board.Positive)
	}
	return fmt.Sprintf("Of the rows with the top 10%% of scores, %s are %q, against %s of all rows.",
		phrase.Percent(min(1, 10*found*common)), l.Board.Positive, phrase.Percent(common))
}

func (l *Leaderboard) holdoutCheck(card *scorecard.Model) string {
	score := card.TestMetrics.Get(l.Board.Metric)
	if !score.Defined() || !card.Metrics.Get(l.Board.Metric).Defined() {
		return ""
	}
	return fmt.Sprintf("On the %s set aside beforehand, its %s is %s.",
		report.Count(l.Board.Splits.HoldoutRows, "row"), phrase.InSentence(l.evaluator.Goal.Metric.Label), phrase.Figure(score))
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
	if strings.ContainsAny(noun[:1], "aeiouF") {
		return "an " + noun
	}
	return "a " + noun
}
