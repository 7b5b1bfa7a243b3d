package leaderboard

import (
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Figure is the conclusion as the first figure of a headline.
func (c *Conclusion) Figure() analysis.Figure {
	return analysis.Figure{Label: c.Label, Value: c.Value, Text: c.by.Write(c.Value), Detail: joined(", ", c.Source, Interval(c.Estimate, c.by.Write))}
}

// headline gives the estimate, and the figures that put it in proportion.
func (l *Leaderboard) headline(c *Conclusion) (figures []analysis.Figure) {
	s := l.evaluator.Study
	switch {
	case c == nil:
	case c.Winner == l.Baseline:
		figures = []analysis.Figure{c.Figure()}
	case c.Shown:
		figures = append([]analysis.Figure{c.Figure()}, l.companions(c)...)
	default: // the winner's other scores would show its luck
		figures = []analysis.Figure{c.Figure(), {Label: "Baseline", Value: c.Baseline, Text: c.by.Write(c.Baseline), Detail: "ignores every column"}}
	}
	figures = append(figures, analysis.Figure{
		Label: "Rows", Value: report.Num(s.UsedRows()), Text: report.Integer(s.UsedRows()), Detail: report.Count(len(s.Table.Columns), "predictor"),
	})
	return slices.DeleteFunc(figures, func(f analysis.Figure) bool { return !f.Value.Defined() })
}

// companions are two more figures from the rows that the estimate rests on.
func (l *Leaderboard) companions(c *Conclusion) (figures []analysis.Figure) {
	score := func(name string, p learn.Predictions) report.Num { return report.Num(c.sample.ScoreBy(name, p)) }
	others := []string{"accuracy", "balanced_accuracy", "kappa"}
	switch task := c.sample.Task(); {
	case task.IsRegression():
		others = []string{"rsq_traditional", "mae"}
		if score("rsq_traditional", c.blind) < -0.1 {
			// The held-out rows are too few, or too unlike the rest, for their own variance to be a yardstick.
			others = others[1:]
		}
		half := halfWidth(&c.Winner.Card)
		figures = append(figures, analysis.Figure{Label: "90% prediction interval", Value: half, Text: "± " + phrase.Figure(half), Detail: widthDetail(&c.Winner.Card)})
	case task.IsBinary():
		others = []string{"accuracy", "sens", "spec"}
	}
	for _, name := range others {
		if name == c.by.Name || len(figures) == 2 {
			continue
		}
		by, _ := metric.Named(name)
		value := score(name, c.Winner.evidence().predictions)
		figure := analysis.Figure{Label: Label(by, l.Board.Positive), Value: value, Text: by.Write(value), Detail: c.Source}
		if !slices.Contains([]string{"rsq_traditional", "sens", "spec"}, name) { // the baseline's are 0 or 1
			figure.Detail += ", baseline " + by.Write(score(name, c.blind))
		}
		figures = append(figures, figure)
	}
	return figures
}

// warnings are the ways in which the best model's score could mislead.
func (l *Leaderboard) warnings(c *Conclusion) (notes []report.Note) {
	s, contenders := l.evaluator.Study, l.contenders()
	if len(contenders) == 0 || c == nil {
		return nil
	}
	scores := l.scores(contenders[0])
	if scores.Get("rsq_traditional") > 0.9995 || scores.Get("accuracy") > 0.999 || (len(s.Classes) == 2 && scores.Get("roc_auc") > 0.9995) {
		notes = append(notes, report.Notef("too_good", "",
			"A score this close to perfect often means that a column gives the outcome away. Check that the most important columns would be known before %s is.", phrase.Name(s.Outcome)).Warn())
	} else {
		notes = slices.Concat(l.extremeRows(contenders[0]), l.memorised(contenders[0]))
	}
	if counts := contenders[0].Card.Confusion; counts != nil && s.Use.Decision == nil && counts.NoInformationRate >= 0.75 && counts.AccuracyP > level {
		note := report.Notef("common_class", s.Outcome,
			"An accuracy of %s says little, since always guessing the commonest class gives %s. Judge by the area under the ROC curve, and choose a threshold that suits your costs.",
			phrase.Percent(counts.Accuracy), phrase.Percent(counts.NoInformationRate))
		if l.Board.Metric == "accuracy" {
			note = note.Warn().WithRemedy("Compare by area under the ROC curve", "metric", "roc_auc")
		}
		notes = append(notes, note)
	}
	notes = append(notes, c.notes...)
	if c.Corrected {
		notes = append(notes, report.Notef("picked_as_best", "",
			"The best of several tries looks a little better than it is. The headline allows for that, so quote it; the leaderboard and charts show each model's own held-out scores."))
	}
	return notes
}
