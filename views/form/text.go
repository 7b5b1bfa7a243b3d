package form

import (
	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

func textTerm(column string) string { return "text(" + analytics.QuoteName(column) + ")" }

// usesWords reports whether a column is offered for its words, and not as a category.
func (d *Draft) usesWords(column table.ColumnProfile) bool {
	if !d.layout.Text || d.typeOf(column) != table.Text {
		return false
	}
	texts := make([]string, len(column.Levels))
	for i, level := range column.Levels {
		texts[i] = level.Label
	}
	return analytics.IsProse(texts)
}

// predictorOptions offers each column, and for free text its words.
func (d *Draft) predictorOptions(columns []table.ColumnProfile) []views.Option {
	options, outcome := termOptions(columns), d.parts()[0]
	for i, column := range columns {
		if options[i].Value != outcome && d.usesWords(column) {
			options[i] = views.Option{Value: textTerm(column.Name), Label: column.Name + " (its words)"}
		}
	}
	return options
}

// withWords adds to a formula's right side the words of each column of free text, which "." leaves out.
func (d *Draft) withWords(right string) string {
	outcome := d.parts()[0]
	for _, column := range d.data.Columns {
		if d.usesWords(column) && outcome != analytics.QuoteName(column.Name) {
			t := parseTerms(right)
			t.set(textTerm(column.Name), false, true)
			right = t.String()
		}
	}
	return right
}
