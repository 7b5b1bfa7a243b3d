package panel

import (
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
)

// Printing is a report being made. It collects the choices whose every option the report must show.
type Printing struct{ Choices []Choice }

// Choice is a parameter of a tab's address, and its options.
type Choice struct {
	Name    string
	Options []views.Option
}

// PickEach is [View.Pick] for options that are each a part of the answer, such as the arms of a trial.
// A report shows them all, under headings.
func (v View) PickEach(name, label string, options []views.Option) (chosen int, control templ.Component) {
	chosen, control = v.Pick(name, label, options)
	if v.Printing == nil || len(options) < 2 {
		return chosen, control
	}
	if !slices.ContainsFunc(v.Printing.Choices, func(c Choice) bool { return c.Name == name }) {
		v.Printing.Choices = append(v.Printing.Choices, Choice{name, options})
	}
	return chosen, Heading(label+": "+options[chosen].Label, "")
}

// printedPick stands in a report where a control would, and says what the report leaves out.
func printedPick(label string, options []views.Option, chosen int) templ.Component {
	var others []string
	for i, option := range options {
		if i != chosen {
			others = append(others, option.Label)
		}
	}
	return aside(label + ": " + options[chosen].Label + ". The run's page also has " + report.List(others, 5) + ".")
}
