package form

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/views"
)

// A role is a list that edits part of a formula. It is posted with what it showed, and only the
// difference is applied: so a list that was left alone never undoes what was typed.
type role struct {
	name, label, help string
	// field holds the formula, and part is the role's place among its [parts].
	field string
	part  int
	// upper marks the columns that describe groups, which may come from the second table.
	upper bool
}

const (
	outcomeRole = "role.outcome"
	groupRole   = "role.group"
	shownSuffix = ".shown"
	groupPart   = 3
	// noPooling is the upper part that leaves groups unrelated.
	noPooling = "0"
)

// roles gives the lists that edit the draft's formula.
func (d *Draft) roles() []role {
	switch {
	case d.layout.Grouped:
		return []role{
			{name: "role.varying", label: "Effects that may differ between groups", help: "They vary by the first grouping. Every group always gets a level of its own.", field: "formula", part: 1},
			{name: "role.fixed", label: "Effects that are the same in every group", field: "fixed", part: 1},
			{name: "role.upper", label: "Columns that describe whole groups", help: "Optional. Each must have one value for each group.", field: "formula", part: 2, upper: true},
		}
	case d.layout.Predictors != "":
		return []role{{name: "role.predictors", label: d.layout.Predictors, help: d.layout.PredictorsHelp, field: "formula", part: 1}}
	}
	return nil
}

// parts gives the pieces of the draft's formula, at least as many as the kind's lists edit.
func (d *Draft) parts() []string { return d.partsOf("formula") }

func (d *Draft) partsOf(field string) []string {
	pieces, template := parts(text(d.spec[field])), []string{"", "."}
	if d.layout.StartEmpty {
		template[1] = "1"
	}
	if d.layout.Grouped {
		template = []string{"", "1", "1", ""}
	}
	if field != "formula" {
		template = template[:2]
	}
	return append(pieces, template[min(len(pieces), len(template)):]...)
}

func (d *Draft) withPart(field string, part int, value string) any {
	pieces := d.partsOf(field)
	pieces[part] = value
	if formula := joinParts(pieces); formula != "~ 1" || (d.layout.Outcome == "" && field == "formula") {
		return formula
	}
	return nil
}

func (d *Draft) setPart(field string, part int, value string) {
	formula := d.withPart(field, part, value)
	delete(d.spec, field)
	put(d.spec, field, formula)
}

// handWritten reports a grouped formula in lme4's notation, which the lists cannot edit.
func (d *Draft) handWritten() bool {
	formula := text(d.spec["formula"])
	return d.layout.Grouped && len(parts(formula)) == 2 && strings.Contains(formula, "|")
}

func (d *Draft) readRoles(posted url.Values) {
	changed := func(name string) bool { return posted.Get(name) != posted.Get(name+shownSuffix) }
	for _, r := range d.roles() {
		var shown []string
		if json.Unmarshal([]byte(posted.Get(r.name+shownSuffix)), &shown) == nil {
			d.retick(r, shown, posted[r.name])
		}
	}
	if d.layout.Grouped && !d.handWritten() {
		d.readGroupings(posted)
	}
	if changed(outcomeRole) && d.layout.Outcome != "" {
		d.setOutcome(0, posted.Get(outcomeRole))
	}
	if changed(secondRole) && d.layout.Call != "" {
		d.setOutcome(1, posted.Get(secondRole))
	}
}

// setOutcome sets the i-th term of the left side.
func (d *Draft) setOutcome(i int, term string) {
	before, first := d.task(), d.parts()[0] == ""
	d.release(term)
	d.release("text(" + term + ")")
	if d.handWritten() {
		d.spec["formula"] = joinParts([]string{term, d.parts()[1]})
	} else {
		d.setPart("formula", 0, d.leftWith(i, term))
	}
	if d.layout.OptionalOutcome != "" && d.spec["formula"] == "~ ." {
		delete(d.spec, "formula")
	}
	if first && d.layout.Text {
		d.setPart("formula", 1, d.withWords(d.parts()[1]))
	}
	// These were about the old outcome.
	for _, key := range []string{"positive", "treated", "scale", "prediction_bounds"} {
		delete(d.spec, key)
	}
	if d.task() != before {
		delete(d.spec, "models")
		delete(d.spec, "metric")
	}
}

// release takes a column out of every list, when it is given another role.
func (d *Draft) release(term string) {
	for _, r := range d.roles() {
		if t := d.termsOf(r); slices.Contains(t.added, term) || slices.Contains(t.removed, term) {
			t.set(term, false, false)
			d.setPart(r.field, r.part, t.String())
		}
	}
}

func (d *Draft) termsOf(r role) terms { return parseTerms(d.partsOf(r.field)[r.part]) }

func (d *Draft) retick(r role, shown, ticked []string) {
	dotted := d.dotted()
	for _, term := range slices.Concat(shown, ticked) {
		if in := slices.Contains(ticked, term); in != slices.Contains(shown, term) {
			if in {
				d.release(term)
			}
			t := d.termsOf(r)
			t.set(term, dotted[term], in)
			if r.upper && in {
				keepPoolingApart(&t, term)
			}
			d.setPart(r.field, r.part, t.String())
		}
	}
}

// dotted gives the columns that "." stands for, as far as the profile can tell. The check
// before the run names any others that it leaves out, such as a row number.
func (d *Draft) dotted() map[string]bool {
	taken := d.root.columnsNamed(d.spec)
	dotted := map[string]bool{}
	for _, column := range d.data.Columns {
		dotted[analytics.QuoteName(column.Name)] = d.typeOf(column) != table.Text && column.Distinct > 1 && !slices.Contains(taken, column.Name)
	}
	return dotted
}

// columnsNamed lists the columns that have a role of their own, such as the weights.
func (g group) columnsNamed(value any) []string {
	var names []string
	for _, f := range g.fields {
		switch c := f.control.(type) {
		case columnChoice:
			names = append(names, text(objectOf(value)[f.key]))
		case group:
			names = append(names, c.columnsNamed(objectOf(value)[f.key])...)
		}
	}
	return names
}

// ticks gives a role's choices and those that are ticked. A term that was typed, such as
// log(age), is among the ticked.
func (d *Draft) ticks(r role) (options []views.Option, ticked []string) {
	columns := d.data.Columns
	if r.upper {
		columns = slices.Concat(d.data.Groups, columns)
	}
	t, dotted := d.termsOf(r), d.dotted()
	seen := map[string]bool{".": true}
	for _, term := range d.leftTerms() {
		seen[term] = true
	}
	if d.layout.Grouped {
		for _, grouping := range d.groupings() {
			seen[grouping] = true
		}
	}
	offer := func(term, label string) {
		if !seen[term] {
			seen[term], options = true, append(options, views.Option{Value: term, Label: label})
			if t.has(term, dotted[term]) {
				ticked = append(ticked, term)
			}
		}
	}
	for _, option := range d.predictorOptions(columns) {
		if !d.spokenFor(option.Label) {
			offer(option.Value, option.Label)
		}
	}
	if r.upper {
		offer(noPooling, "None, and treat the groups as unrelated")
	}
	for _, term := range t.added {
		offer(term, term)
	}
	return options, ticked
}

func termOptions(columns []table.ColumnProfile) []views.Option {
	options := make([]views.Option, len(columns))
	for i, column := range columns {
		options[i] = views.Option{Value: analytics.QuoteName(column.Name), Label: column.Name}
	}
	return options
}
