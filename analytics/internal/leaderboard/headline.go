package leaderboard

import (
	"fmt"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// headline gives the best model's score, and the figures that put it in proportion.
func (l *Leaderboard) headline() []analysis.Figure {
	best := l.Ranked[0]
	card, scores, baseline := &best.Card, l.scores(best), l.scores(l.Baseline)
	score := func(name string) analysis.Figure {
		m, _ := metric.Named(name)
		write := m.Write
		f := analysis.Figure{Label: m.Label, Value: scores.Get(name), Text: write(scores.Get(name))}
		if base := baseline.Get(name); base.Defined() && name != "rsq_traditional" {
			f.Detail = "baseline " + write(base)
		}
		if name == l.Board.Metric && card.Lower < card.Upper {
			f.Detail = fmt.Sprintf("95%% interval %s to %s", write(card.Lower), write(card.Upper))
		}
		return f
	}

	figures := []analysis.Figure{score(l.Board.Metric)}
	others := []string{"accuracy", "balanced_accuracy", "kappa"}
	switch len(l.Board.Classes) {
	case 0:
		others = []string{"rsq_traditional"}
		if baseline.Get("rsq_traditional") < -0.1 {
			// The held-out rows are too few, or too unlike the rest, for their own variance to be a yardstick.
			others = []string{"mae"}
		}
		half := halfWidth(card)
		figures = append(figures, analysis.Figure{Label: "90% prediction interval", Value: half, Text: "± " + phrase.Figure(half), Detail: "around each prediction"})
	case 2:
		others = []string{"accuracy", "sens"}
	}
	for _, name := range others {
		if name != l.Board.Metric && len(figures) < 3 {
			figures = append(figures, score(name))
		}
	}
	rows := l.evaluator.Study.UsedRows()
	figures = append(figures, analysis.Figure{
		Label: "Rows", Value: report.Num(rows), Text: report.Integer(rows), Detail: report.Count(len(l.evaluator.Study.Table.Columns), "predictor"),
	})
	return slices.DeleteFunc(figures, func(f analysis.Figure) bool { return !f.Value.Defined() })
}

// warnings are the ways in which the best model's score could mislead.
func (l *Leaderboard) warnings() (notes []report.Note) {
	s, contenders := l.evaluator.Study, l.contenders()
	if len(contenders) == 0 {
		return nil
	}
	scores := l.scores(contenders[0])
	if scores.Get("rsq_traditional") > 0.9995 || scores.Get("accuracy") > 0.999 || (len(s.Classes) == 2 && scores.Get("roc_auc") > 0.9995) {
		notes = append(notes, report.Notef("too_good", "",
			"A score this close to perfect often means that a column gives the outcome away. Check that the most important columns would be known before %s is.", phrase.Name(s.Outcome)).Warn())
	} else {
		notes = slices.Concat(l.extremeRows(contenders[0]), l.memorised(contenders[0]))
	}
	if c := contenders[0].Card.Confusion; c != nil && c.NoInformationRate >= 0.75 && c.AccuracyP > 0.05 {
		note := report.Notef("common_class", s.Outcome,
			"An accuracy of %s says little, since always guessing the commonest class gives %s. Judge by the area under the ROC curve, and choose a threshold that suits your costs.",
			phrase.Percent(c.Accuracy), phrase.Percent(c.NoInformationRate))
		if l.Board.Metric == "accuracy" {
			note = note.Warn().WithRemedy("Compare by area under the ROC curve", "metric", "roc_auc")
		}
		notes = append(notes, note)
	}
	if !l.resampled() && s.Holdout != nil && len(contenders) > 1 {
		notes = append(notes, report.Notef("chosen_on_holdout", "", "With no resampling, the holdout both picked the best model and scored it, which flatters that score a little."))
	}
	return notes
}
