package form

import (
	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/views"
)

const treatedField = "treated"

// treatedChoice shows which group the labels mark as treated, and asks where they mark none.
type treatedChoice struct{ line }

func (c treatedChoice) show(at place, value any) templ.Component {
	levels := levelsOf(at.draft.outcome())
	if len(levels) == 0 || len(levels) > mostTicks {
		return c.line.show(at, value)
	}
	unset := "Choose…"
	if level, found := match.TreatedLevel(levels); found {
		unset = levels[level] + " (by its label)"
	}
	return picker(at.box(text(value)), unset, including(nil, levels...))
}

// lacksTreated reports whether the kind has a treated group that only the user can name.
func (d *Draft) lacksTreated() bool {
	levels := levelsOf(d.outcome())
	if _, has := d.root.find(treatedField); !has || d.spec[treatedField] != nil || len(levels) < 2 {
		return false
	}
	_, found := match.TreatedLevel(levels)
	return !found
}

// learnerChoice offers the learners for a model of the treatment, or of the column named "outcome".
type learnerChoice struct {
	line
	ofOutcome bool
}

func (c learnerChoice) show(at place, value any) templ.Component {
	task := learn.Binary
	if outcome := at.draft.withEvent(); c.ofOutcome && outcome != nil && len(levelsOf(outcome)) == 0 {
		task = learn.Regression
	}
	var options []views.Option
	for _, l := range catalogue.All() {
		if l.Handles(task) {
			options = append(options, views.Option{Value: l.Method, Label: l.Label})
		}
	}
	return picker(at.box(text(value)), "A regression", options)
}
