package comparison

import (
	"cmp"
	"strings"

	"github.com/foldwise/foldwise/internal/runcompare"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// mostSideBySide is how many runs get a column each.
const mostSideBySide = 5

func (p Page) settings() panel.Blocks {
	switch {
	case len(p.Compared.Settings) == 0:
		return panel.Blocks{views.Empty("Nothing differs", "These runs have the same data and the same spec.")}
	case len(p.Runs) <= mostSideBySide:
		return panel.Blocks{p.sideBySide()}
	}
	return p.departures()
}

func valueOr(value string) string { return cmp.Or(value, "(default)") }

// commonest gives the value that most runs have, or the first of several such.
func commonest(s runcompare.Setting) string {
	counts, best := map[string]int{}, s.Values[0]
	for _, value := range s.Values {
		if counts[value]++; counts[value] > counts[best] {
			best = value
		}
	}
	return best
}

func (p Page) sideBySide() panel.Table {
	t := panel.Table{
		Title: "What differs between the specs", Reading: "All other settings are the same. Bold marks a departure from the usual value.",
		Size: charts.Wide, Columns: panel.Columns("Setting"),
	}
	for _, run := range p.Runs {
		t.Columns = append(t.Columns, panel.Column{Label: runLabel(run.ID), Help: run.Name, Words: true})
	}
	for _, s := range p.Compared.Settings {
		usual := commonest(s)
		values := charts.Each(s.Values, func(value string) panel.Cell { return panel.Cell{Text: valueOr(value), Strong: value != usual} })
		t.Add(append([]panel.Cell{panel.Text(s.Path)}, values...)...)
	}
	return t
}

// departures suits many runs: the usual spec once, and then what each run changed.
func (p Page) departures() panel.Blocks {
	usual := panel.Table{
		Title: "The usual values", Reading: "Only the settings that vary are listed.", Size: charts.Wide,
		Columns: []panel.Column{{Label: "Setting"}, {Label: "The commonest", Words: true}},
	}
	changes := make([][]string, len(p.Runs))
	for _, s := range p.Compared.Settings {
		common := commonest(s)
		usual.Add(panel.Text(s.Path), panel.Text(valueOr(common)))
		for i, value := range s.Values {
			if value != common {
				changes[i] = append(changes[i], s.Path+": "+valueOr(value))
			}
		}
	}
	each := panel.Table{Title: "What each run changed", Size: charts.Wide, Columns: []panel.Column{{Label: "Run"}, {Label: "Departures from the usual", Words: true}}}
	for i, run := range p.Runs {
		each.Add(p.runCell(run.ID, runLabel(run.ID)), panel.Text(cmp.Or(strings.Join(changes[i], " · "), "None")))
	}
	return panel.Blocks{each, usual}
}
