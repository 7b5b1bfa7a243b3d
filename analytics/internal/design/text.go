package design

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/compute"
	"github.com/foldwise/foldwise/analytics/internal/corpus"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// A design passes free text on as it is. Its words are learned by a step inside each fold.

func (v *variable) isText() bool { return v.expr.Calls("text") }

// checkText refuses a text() that cannot be learned.
func (b *builder) checkText(e *formula.Expr, terms *formula.Terms, index int) error {
	arg := e.Args[0]
	switch {
	case !b.options.Text:
		return b.formula.Errorf(e.At, "text() is learned inside each fold of a prediction, so it belongs in an analysis that predicts a column. Leave it out here.")
	case arg.Kind != formula.Column:
		return b.formula.Errorf(e.At, "text() takes the name of a column. To join several, make one column with paste() in a shaping step.")
	case !b.columns[arg.Name].Labelled():
		return b.formula.Errorf(e.At, "%q is a %s column, so it has no words. Use it as it is.", arg.Name, b.columns[arg.Name].Type)
	case slices.ContainsFunc(terms.Terms, func(t []int) bool { return len(t) > 1 && slices.Contains(t, index) }):
		return b.formula.Errorf(e.At, "text() cannot be part of an interaction. Add it with +.")
	}
	return nil
}

func (v *variable) textFeature(c *table.Column) learn.Feature {
	c = c.AsCategory()
	texts := v.texts
	if texts == nil || !texts.Holds(c.Levels) {
		texts = corpus.New(c.Levels)
	}
	documents := make([]float64, len(c.Levels))
	for k := range documents {
		documents[k] = float64(k)
	}
	return learn.Feature{Name: v.expr.Label(), Text: texts, Values: compute.Translate(c.Codes, documents, math.NaN())}
}

// offerText adds the remedy of using its words to the note on a column that "." leaves out, if it is prose.
func (b *builder) offerText(note report.Note, c *table.Column) report.Note {
	if !b.options.Text || note.Code == "constant" || !corpus.IsProse(c.Levels) {
		return note
	}
	term := "text(" + formula.Quote(c.Name) + ")"
	note = report.Notef(note.Code, c.Name, "%q is free text, so it is left out. To predict from its words, add %s to the formula.", c.Name, term)
	return note.WithRemedy("Use its words", "formula", b.formula.Adding(term))
}
