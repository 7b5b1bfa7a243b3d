// Package comparison shows several runs side by side.
//
// It is the application's wiring, not an API: its names may change in any release.
package comparison

import (
	"slices"
	"strconv"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/internal/runcompare"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results/board"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/screens"
)

// Page is a comparison and the address at which it is shown.
type Page struct {
	panel.View
	Runs     []*db.Run
	Compared *runcompare.League
}

// Options reads what to compare from a view's address.
func Options(v panel.View) runcompare.Options {
	return runcompare.Options{Metric: v.Query.Get("metric"), EveryModel: v.Query.Get("models") == "all"}
}

// Tabs leaves out those with nothing to show.
func (p Page) Tabs() []panel.Tab {
	tabs := []panel.Tab{{Path: "leaderboard", Label: "Leaderboard", Blocks: p.leaderboard}}
	if slices.ContainsFunc(p.Compared.Groups, pairable) {
		tabs = append(tabs, panel.Tab{Path: "differences", Label: "Paired differences", Blocks: p.differences})
	}
	if len(p.Compared.Groups) > 0 {
		tabs = append(tabs, panel.Tab{Path: "curves", Label: "Curves", Blocks: p.curves})
	}
	return append(tabs, panel.Tab{Path: "settings", Label: "What differs", Blocks: p.settings})
}

func pairable(g runcompare.Group) bool { return len(g.Paired()) > 1 }

func (p Page) run(id int64) *db.Run {
	return p.Runs[slices.IndexFunc(p.Runs, func(run *db.Run) bool { return run.ID == id })]
}

// runCell names a run, and leads to it for those who may go there.
func (p Page) runCell(id int64, label string) panel.Cell {
	cell := panel.Cell{Text: label, Detail: p.run(id).Name}
	if !p.Guest {
		cell.Link = screens.RunPath(id)
	}
	return cell
}

func runLabel(id int64) string { return "Run " + strconv.FormatInt(id, 10) }

// controls chooses the models and, where ranked is set, the measure.
func (p Page) controls(ranked bool) panel.Blocks {
	if len(p.Compared.Groups) == 0 {
		return nil
	}
	_, models := p.Pick("models", "Show", []views.Option{{Value: "best", Label: "Each run's chosen model"}, {Value: "all", Label: "Every model"}})
	if !ranked {
		return panel.Blocks{models}
	}
	g := p.Compared.Groups[0]
	var options []views.Option
	for _, m := range metric.For(len(g.Board.Classes)) {
		if option := (views.Option{Value: m.Name, Label: m.Label}); m.Name == g.Metric && p.Query.Get("metric") != m.Name {
			options = slices.Insert(options, 0, option)
		} else {
			options = append(options, option)
		}
	}
	_, measure := p.Pick("metric", "Rank by", options)
	return panel.Blocks{models, measure}
}

// heading tells groups apart, where there are several.
func (p Page) heading(outcome string, runs int, apart string) templ.Component {
	if len(p.Compared.Groups)+len(p.Compared.Bayesian) < 2 {
		return nil
	}
	return panel.Heading(outcome+": "+report.Count(runs, "run"), apart)
}

func (p Page) groupHeading(g runcompare.Group) templ.Component {
	runs := map[int64]bool{}
	for _, e := range g.Entries {
		runs[e.Run] = true
	}
	return p.heading(views.Quoted(g.Outcome)+" in "+report.Count(g.Rows, "row"), len(runs), g.Apart)
}

// sheets gives all of a group's entries, and those that are paired.
func (p Page) sheets(g runcompare.Group) (all, paired *board.Sheet) {
	names := map[string]bool{}
	for _, e := range g.Paired() {
		names[e.Name] = true
	}
	all = board.New(p.View, &g.Board, g.Outcome)
	return all, all.Only(func(name string) bool { return names[name] })
}

func (p Page) differences() panel.Blocks {
	blocks := p.controls(true)
	for _, g := range p.Compared.Groups {
		if pairable(g) {
			_, paired := p.sheets(g)
			by, _ := metric.Named(g.Metric)
			blocks = append(append(blocks, p.groupHeading(g)), paired.Resamples(by)...)
		}
	}
	return blocks
}

func (p Page) curves() panel.Blocks {
	blocks := p.controls(false)
	for _, g := range p.Compared.Groups {
		all, _ := p.sheets(g)
		blocks = append(append(blocks, p.groupHeading(g)), all.Curves()...)
	}
	return blocks
}
