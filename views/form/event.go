package form

import (
	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
)

const eventField = "positive"

// eventChoice offers the outcome's classes, and shows which of two a run would take as the event.
type eventChoice struct{ line }

func (c eventChoice) show(at place, value any) templ.Component {
	outcome := at.draft.withEvent()
	levels := levelsOf(outcome)
	if len(levels) == 0 || len(levels) > mostTicks {
		return c.line.show(at, value)
	}
	unset := "Default"
	if counts := countsOfTwo(outcome); counts != nil {
		event, _ := analysis.Label("").Event(outcome.Name, levels, counts) // only a given label can fail
		unset = levels[event] + " (chosen for you)"
	}
	return picker(at.box(text(value)), unset, including(nil, levels...))
}

// countsOfTwo counts the rows of each of [levelsOf], or gives nil unless there are two.
func countsOfTwo(column *table.ColumnProfile) []int {
	switch bins := column.Histogram; {
	case len(column.Levels) == 2:
		return []int{column.Levels[0].Count, column.Levels[1].Count}
	case column.Distinct == 2 && len(bins) > 0:
		return []int{bins[0], bins[len(bins)-1]}
	}
	return nil
}

// dropStaleEvent forgets an event that belonged to an earlier choice of outcome, in a kind that names
// its outcome in a field of its own.
func (d *Draft) dropStaleEvent() {
	outcome := d.withEvent()
	inFormula := d.layout.EventColumn == "" && d.layout.Outcome != ""
	if inFormula || outcome == nil || (outcome.Type != table.Number && outcome.Distinct > len(outcome.Levels)) {
		return
	}
	if _, err := analysis.Label(text(d.spec[eventField])).Find(outcome.Name, levelsOf(outcome)); err != nil {
		delete(d.spec, eventField)
	}
}
