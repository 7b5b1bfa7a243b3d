package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table/internal/cell"
	"github.com/foldwise/foldwise/analytics/table/internal/infer"
	"github.com/foldwise/foldwise/analytics/table/internal/scan"
)

// draft is a column on its way from text to a type.
type draft struct {
	name     string
	unnamed  bool
	override Override
	cells    *scan.Column
	evidence infer.Evidence
	// valueLabels is what a statistics package calls the column's values, and coded what was made of them.
	valueLabels map[string]string
	coded       codedLevels
	notation    *infer.Notation // of numbers that are written with more than digits, or nil

	column *Column
	notes  []report.Note
}

// take receives the cells of a pass, and says how the next pass must gather them.
func (d *draft) take(cells *scan.Column, mode scan.Mode) scan.Mode {
	switch {
	case mode.Words():
		d.weigh(cells)
	case mode.Skip:
	case infer.Confirm(cells, &d.evidence):
		d.cells = cells
	default:
		return scan.Mode{}
	}
	return scan.Mode{Skip: true}
}

func (d *draft) weigh(cells *scan.Column) {
	d.cells, d.evidence, d.notation = cells, infer.Evidence{}, nil
	wanted := d.override.wanted()
	if len(d.valueLabels) > 0 && wanted != Number && wanted != Date {
		if d.coded = applyLabels(d.name, cells, d.valueLabels, wanted != ""); d.coded.levels != nil {
			return
		}
	}
	d.evidence.Weigh(cells)
	if wanted == "" || wanted == Number {
		d.notation = infer.FindNotation(d.name, cells, &d.evidence, wanted == Number)
	}
	if d.notation != nil {
		cells.Texts, d.evidence = d.notation.Texts, infer.Evidence{}
		d.evidence.Weigh(cells)
	} else if wanted == "" {
		d.evidence.FindTwins(d.name, cells)
	}
}

// plan says how to gather the whole column, now that its first rows are known.
func (d *draft) plan(habits *infer.Habits) scan.Mode {
	if d.notation != nil || len(d.valueLabels) > 0 {
		return scan.Mode{}
	}
	return infer.Plan(d.cells, &d.evidence, d.kind(), habits)
}

func (d *draft) kind() infer.Kind {
	if d.notation != nil {
		return infer.Numbers
	}
	if d.coded.levels != nil {
		return infer.Labels
	}
	switch d.override.wanted() {
	case Number:
		return infer.Numbers
	case Date:
		return infer.Dates
	case Category, Text:
		return infer.Labels
	}
	return d.evidence.Kind()
}

// blank reports whether no cell holds anything.
func (d *draft) blank() bool {
	return d.cells.Numbers == nil && !slices.ContainsFunc(d.cells.Texts, func(raw string) bool { return cell.New(raw).Text != "" })
}

func (d *draft) finish(habits *infer.Habits) (err error) {
	d.column = &Column{Name: d.name, Type: Number}
	switch d.kind() {
	case infer.Labels:
		return d.finishLabels()
	case infer.Numbers:
		d.column.Numbers, d.notes = infer.ReadNumbers(d.name, d.cells, &d.evidence, habits)
		if d.column.Unit = d.evidence.Unit(); d.notation != nil {
			d.column.Unit, d.notes = cmp.Or(d.notation.Unit, d.column.Unit), append(d.notes, d.notation.Note)
		}
	case infer.Dates:
		d.column.Type = Date
		d.column.Numbers, d.notes = infer.ReadDates(d.name, d.cells, &d.evidence, habits)
		if order, _ := habits.Order(&d.evidence); d.evidence.Ordered() {
			d.column.DateOrder = cell.Orders[order]
		}
	}
	d.cells.Codes, d.notes = nil, append(d.notes, d.coded.notes...)
	if hasNote(d.notes, "unreadable_cells") && !slices.ContainsFunc(d.column.Numbers, func(x float64) bool { return !math.IsNaN(x) }) {
		return fault.Fieldf("columns", "No cell of %s can be read as a %s. Choose another type for it.", cell.Quote(d.name), d.column.Type)
	}
	return nil
}

func (d *draft) finishLabels() (err error) {
	if d.coded.levels != nil && d.override.Type != Text && len(d.override.Levels) == 0 {
		d.override = Override{Type: Category, Levels: d.coded.levels}
	}
	labels := infer.ReadLabels(d.name, d.cells, d.override.Levels)
	c := &Column{Name: d.name, Type: d.override.wanted(), Codes: d.cells.Codes}
	if c.Type == "" {
		d.notes = infer.WhyLabels(d.name, d.cells, &d.evidence)
		if c.Type = Category; labels.IsText() {
			c.Type = Text
		}
	}
	if c.Type == Category {
		labels.Merge(d.name, d.override.Levels)
	}
	for row, text := range c.Codes {
		c.Codes[row] = labels.Of[text]
	}
	if c.Type == Text { // only a category can list the labels to keep
		for i := range labels.Notes {
			labels.Notes[i].Remedy = nil
		}
	}
	c.Levels, d.notes = labels.Levels, append(d.notes, labels.Notes...)
	if d.column = c; c.Type == Category {
		d.column, err = c.ordered(d.override.Levels, true)
	}
	return err
}
