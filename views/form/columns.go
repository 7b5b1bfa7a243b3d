package form

import (
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// Beyond this many, tick boxes are no way to choose, and names are typed.
const mostTicks = 500

// columnChoice names a column. The tag is "any", "number", "category" or "date".
type columnChoice struct{ tag string }

func (columnChoice) read(in *reader, path string) any { return line{}.read(in, path) }

func (c columnChoice) show(at place, value any) templ.Component {
	blank := "None"
	if slices.Contains(at.draft.layout.Required, at.path) {
		blank = "Choose a column…"
	}
	return picker(at.box(text(value)), blank, c.options(at.draft))
}

func (c columnChoice) options(d *Draft) []views.Option {
	var options []views.Option
	for _, column := range d.data.Columns {
		if c.admits(d.typeOf(column)) {
			options = append(options, views.Option{Value: column.Name, Label: column.Name})
		}
	}
	return options
}

// admits lets any column serve as a category, and numbers serve as dates, since years are numbers.
func (c columnChoice) admits(t table.Type) bool {
	switch c.tag {
	case "number":
		return t == table.Number
	case "date":
		return t == table.Date || t == table.Number
	}
	return true
}

// columnChoices names any number of columns.
type columnChoices columnChoice

func (columnChoices) read(in *reader, path string) any {
	if in.posted.Has(path + ".typed") {
		return lines{}.read(in, path+".typed")
	}
	return choices{}.read(in, path)
}

func (c columnChoices) show(at place, value any) templ.Component {
	options := slices.DeleteFunc(columnChoice(c).options(at.draft), func(o views.Option) bool { return at.draft.spokenFor(o.Value) })
	if len(options) == 0 && value == nil {
		return templ.NopComponent
	}
	if len(options) > mostTicks {
		at.path += ".typed"
		return lines{}.show(at, value)
	}
	return tickList(at.box(""), options, texts(value))
}

// spokenFor reports a column that has another role, in a form whose lists start empty and so offer only
// the columns that are free.
func (d *Draft) spokenFor(column string) bool {
	return d.layout.StartEmpty && (analytics.QuoteName(column) == d.parts()[0] || slices.Contains(d.root.columnsNamed(d.spec), column))
}

// level is one of the values of a column that is chosen elsewhere in the form.
type level struct {
	line
	// of gives the column for a control at this path.
	of func(d *Draft, path string) *table.ColumnProfile
}

func (l level) show(at place, value any) templ.Component {
	levels := levelsOf(l.of(at.draft, at.path))
	if len(levels) == 0 || len(levels) > mostTicks {
		return l.line.show(at, value)
	}
	return picker(at.box(text(value)), "Default", including(nil, levels...))
}

func levelsOf(column *table.ColumnProfile) []string {
	if column == nil {
		return nil
	}
	if column.Type == table.Number && column.Distinct == 2 {
		return []string{table.FormatNumber(float64(column.Min.Value)), table.FormatNumber(float64(column.Max.Value))}
	}
	var levels []string
	for _, level := range column.Levels {
		levels = append(levels, level.Label)
	}
	return levels
}

func (d *Draft) column(name string) *table.ColumnProfile {
	return d.columnWhere(func(c table.ColumnProfile) bool { return c.Name == name })
}

func (d *Draft) columnWhere(matches func(table.ColumnProfile) bool) *table.ColumnProfile {
	if i := slices.IndexFunc(d.data.Columns, matches); i >= 0 {
		return &d.data.Columns[i]
	}
	return nil
}

// typeOf gives a column's type once the draft's overrides are applied.
func (d *Draft) typeOf(column table.ColumnProfile) table.Type {
	if given := text(objectOf(objectOf(d.spec["columns"])[column.Name])["type"]); given != "" {
		return table.Type(given)
	}
	return column.Type
}

// outcome gives the column on the formula's left, or in a kind without a formula the outcome.
// It is nil while there is none, and for an expression.
func (d *Draft) outcome() *table.ColumnProfile {
	if d.layout.Outcome == "" {
		return d.column(text(d.spec["outcome"]))
	}
	terms := d.leftTerms()
	left := terms[len(terms)-1]
	return d.columnWhere(func(c table.ColumnProfile) bool { return analytics.QuoteName(c.Name) == left })
}

// task says what kind of outcome the models must handle.
func (d *Draft) task() learn.Task {
	outcome := d.outcome()
	if outcome == nil {
		return learn.Regression
	}
	labelled := d.typeOf(*outcome) == table.Category || d.typeOf(*outcome) == table.Text
	return analysis.InferTask(text(d.spec["task"]), labelled, outcome.Distinct)
}
