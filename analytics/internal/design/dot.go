package design

import (
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// ManyLevels is the most levels that a category can have and still get a coefficient for each.
const ManyLevels = 100

// maxNotes is how many notes of one code are given before the rest are counted.
const maxNotes = 20

// dot lists the columns that "." stands for, and notes those that it passes over.
func (b *builder) dot(exclude []string) []string {
	if !b.formula.HasDot() {
		return nil
	}
	skipped, named := map[string]bool{}, map[string]bool{}
	if b.formula.Left != nil {
		exclude = slices.Concat(exclude, b.formula.Left.Columns())
	}
	for _, name := range exclude {
		skipped[name] = true
	}
	for _, name := range b.formula.Right.Columns() {
		named[name] = true
	}
	candidates := slices.DeleteFunc(slices.Clone(b.table.Columns), func(c *table.Column) bool { return skipped[c.Name] })
	var names []string
	for _, c := range candidates {
		switch note, unfit := b.unfit(c, len(candidates) == 1); {
		case !unfit:
			names = append(names, c.Name)
		case !named[c.Name]: // the user has decided about a column that the formula names
			b.notes = append(b.notes, b.offerText(note, c))
		}
	}
	return names
}

// unfit says why a column is no predictor, if it is not.
func (b *builder) unfit(c *table.Column, alone bool) (report.Note, bool) {
	quoted := formula.Quote(c.Name)
	anyway := func(note report.Note) (report.Note, bool) {
		return note.WithRemedy("Use it anyway", "formula", b.formula.Adding(quoted)), true
	}
	switch value, missing, is := constant(c); {
	case is && b.options.KeepConstants && (value != "" || !c.Labelled()):
		return report.Note{}, false
	case is && value == "":
		return report.Notef("constant", c.Name, "%q is blank in every row, so it is left out.", c.Name), true
	case is && missing > 0:
		return report.Notef("constant", c.Name, "%q is blank in %s and %q in all the others, so it is left out.", c.Name, report.Count(missing, "row"), value).
			WithRemedy("Use whether it is blank", "formula", b.formula.Adding("is.na("+quoted+")")), true
	case is:
		return report.Notef("constant", c.Name, "%q is %q in every row, so it is left out.", c.Name, value), true
	}
	if why := identifies(c, alone); why != "" {
		note := report.Notef("identifier", c.Name, "%q looks like an identifier: %s. It says nothing about new rows, so it is left out.", c.Name, why)
		if c.Labelled() {
			return note, true
		}
		return anyway(note)
	}
	if c.Type == table.Text {
		return anyway(report.Notef("many_levels", c.Name, "%q is text with %s in %s, so it is left out.",
			c.Name, report.Count(len(WithoutEmptyLevels(c).Levels), "different value"), report.Count(c.Len(), "row")))
	}
	return report.Note{}, false
}

// constant reports whether a column has at most one value, and then which, and how many missing values.
func constant(c *table.Column) (value string, missing int, is bool) {
	first := math.NaN()
	for row := range c.Len() {
		if c.Missing(row) {
			missing++
			continue
		}
		var x float64
		if c.Labelled() {
			x = float64(c.Codes[row])
		} else {
			x = c.Numbers[row]
		}
		if math.IsNaN(first) {
			first, value = x, c.Label(row)
		} else if x != first {
			return "", 0, false
		}
	}
	return value, missing, true
}

// noteVariables notes what is doubtful among the variables that are in the design.
func (b *builder) noteVariables(d *Design) {
	removable := func(note report.Note) report.Note {
		if len(b.notes) >= 5*maxNotes || len(d.fields) <= 1 {
			return note
		}
		return note.WithRemedy("Leave it out", "formula", d.Without(b.formula.Text, note.Column))
	}
	for i, note := range b.notes {
		if note.Code == "date" {
			b.notes[i] = removable(note)
		}
	}
	for _, v := range d.variables {
		name := v.expr.Columns()[0]
		var note report.Note
		if value, _, is := constant(b.columns[name]); is && v.expr.Kind == formula.Column && d.intercept {
			note = report.Notef("constant", name, "%q has only the value %q, so it cannot help to predict.", name, value)
		} else if levels := len(v.levels); levels > ManyLevels || levels >= 10 && 3*levels > b.table.Rows() {
			note = report.Notef("many_levels", name, "%q has %s in %s. Little can be learned about a level with few rows.",
				v.expr.Label(), report.Count(levels, "level"), report.Count(b.table.Rows(), "row"))
		} else if v.expr.Kind == formula.Column && mostlyBlank(b.columns[name]) {
			note = report.Notef("mostly_blank", name, "%q is blank in most rows, so blank counts as one of its levels.", name)
		} else {
			if v.expr.Kind == formula.Column && isMultilevelCode(b.columns[name]) {
				b.notes = append(b.notes, report.Notef("numeric_code", name, "%q looks like a code, but is used as a quantity, so its values' order and spacing count.", name).
					WithRemedy("Use it as a category", "columns", map[string]table.Override{name: {Type: table.Category}}))
			}
			continue
		}
		b.notes = append(b.notes, removable(note))
	}
}

// condense keeps a very wide table from burying the reader in notes.
func condense(notes []report.Note) []report.Note {
	var kept []report.Note
	var codes []string
	seen, rest := map[string]int{}, map[string][]string{}
	for _, note := range notes {
		if seen[note.Code]++; seen[note.Code] <= maxNotes {
			kept = append(kept, note)
			continue
		}
		if rest[note.Code] == nil {
			codes = append(codes, note.Code)
		}
		rest[note.Code] = append(rest[note.Code], note.Column)
	}
	like := map[string]string{
		"constant": "with one value or none", "identifier": "that look like identifiers", "many_levels": "with very many values",
		"date": "of dates", "mostly_blank": "that are mostly blank", "gap_code": "with such values", "numeric_code": "that look like codes",
	}
	for _, code := range codes {
		kept = append(kept, report.Notef(code, "", "Other columns %s were treated in the same way: %s.", like[code], report.List(rest[code], 5)))
	}
	return kept
}
