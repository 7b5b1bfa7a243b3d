package form

import (
	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/views"
)

// metricChoice offers the metrics that suit the outcome.
type metricChoice struct{ line }

func (metricChoice) show(at place, value any) templ.Component {
	classes := map[learn.Task]int{learn.Binary: 2, learn.Multiclass: 3}[at.draft.task()]
	var options []views.Option
	for _, m := range metric.For(classes) {
		options = append(options, views.Option{Value: m.Name, Label: m.Label + " (" + m.Name + ")"})
	}
	return picker(at.box(text(value)), "Default", options)
}
