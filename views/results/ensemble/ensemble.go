// Package ensemble shows what an ensemble run tried, and what it chose.
//
// It is the application's wiring, not an API: its names may change in any release.
package ensemble

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/ensemble"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/board"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	mostListed  = 300
	mostWeights = 20
)

type configuration = ensemble.Configuration

type sheet struct {
	*ensemble.Result
	// ranked is the configurations, least error first, and learners the order in which they appear there.
	ranked   []configuration
	learners []string
	colours  map[string]charts.Colour
}

// Tabs gives the tab that an ensemble result has besides those of its board.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*ensemble.Result)
	if !ok {
		return nil
	}
	return []panel.Tab{{Path: "search", Label: "The search", Blocks: func() panel.Blocks {
		s := newSheet(r)
		return panel.Blocks{s.errors(), s.expectation(), s.weights(), charts.Timeline(r.Timeline, s.errorName()), panel.Fold("Every configuration", s.list())}
	}}}
}

func newSheet(r *ensemble.Result) sheet {
	s := sheet{Result: r, ranked: slices.Clone(r.Configurations)}
	order := func(c configuration) float64 {
		if !c.Error.Defined() {
			return math.Inf(1)
		}
		return float64(c.Error)
	}
	slices.SortStableFunc(s.ranked, func(a, b configuration) int { return cmp.Compare(order(a), order(b)) })
	var methods []string
	for _, c := range s.ranked {
		if !slices.Contains(s.learners, c.Learner) {
			s.learners, methods = append(s.learners, c.Learner), append(methods, learner(c.Learner).Method)
		}
	}
	s.colours = board.Colours(s.learners, methods)
	for _, name := range s.learners {
		s.colours[name] = cmp.Or(s.colours[name], charts.Grey)
	}
	return s
}

func learner(name string) ensemble.Learner {
	all := ensemble.Learners()
	if i := slices.IndexFunc(all, func(l ensemble.Learner) bool { return l.Name == name }); i >= 0 {
		return all[i]
	}
	if l, err := catalogue.Lookup(name); err == nil { // the automatic search names its learners by method
		return ensemble.Learner{Label: l.Label, Method: name}
	}
	return ensemble.Learner{Label: name}
}

func (s sheet) errorName() string {
	by, _ := metric.Named(s.Metric)
	if by.Higher {
		by.Label, by.Higher = "1 − "+by.Label, false
	}
	return board.MetricName(by, s.Outcome)
}

func (s sheet) errors() charts.Chart {
	// One that diverged would press all the others against the edge.
	limit := 2 * max(s.BaselineError, s.Best.Error)
	shown := slices.DeleteFunc(slices.Clone(s.ranked), func(c configuration) bool { return !c.Error.Defined() || c.Error > limit })
	row := func(c configuration) report.Num { return report.Num(slices.Index(s.learners, c.Learner)) }
	chart := charts.Chart{
		Title: "Error of every configuration", Size: charts.Wide,
		Reading: "Each dot is one setting of a learner; a tight cluster on the left is a learner that does well however it is set.",
		X:       charts.Axis{Name: s.errorName()},
		Y:       charts.Axis{Name: "Learner", Labels: charts.Each(s.learners, func(name string) string { return learner(name).Label })},
		Marks: []charts.Mark{
			charts.AtX(s.BaselineError, "Baseline"),
			charts.Points{
				X: charts.Each(shown, func(c configuration) report.Num { return c.Error }), Y: charts.Each(shown, row),
				Colours: charts.Each(shown, func(c configuration) charts.Colour { return s.colours[c.Learner] }),
				Notes:   charts.Each(shown, func(c configuration) string { return c.Params.String() }),
			},
			charts.Points{Colour: s.colours[s.Best.Learner], X: []report.Num{s.Best.Error}, Y: []report.Num{row(s.Best)}, Notes: []string{"Least error"}, Large: true, Labelled: true},
		},
	}
	if left := len(s.ranked) - len(shown); left > 0 {
		chart.Reading += " Left out: " + report.Count(left, "configuration") + " that failed or had over twice the baseline's error."
	}
	return chart
}

func (s sheet) expectation() charts.Chart {
	none := report.Undefined()
	labels, values := []string{"The winner, as measured", "The winner, corrected"}, []report.Num{s.Best.Error, s.CorrectedError}
	colours := []charts.Colour{charts.Grey, s.colours[s.Best.Learner]}
	if s.Stack != nil {
		labels, values, colours = append(labels, "The blend"), append(values, s.Stack.Error), append(colours, charts.Ink)
	}
	return charts.Chart{
		Title:   "What to expect on new rows",
		Reading: "The least of many errors is partly luck; the corrected error takes that out, and its line is a 95% interval.",
		X:       charts.Axis{Name: s.errorName()}, Y: charts.Axis{Name: "Estimate", Labels: labels},
		Marks: []charts.Mark{charts.Intervals{
			Colours: colours, Values: values, Lower: []report.Num{none, s.CorrectedLower}, Upper: []report.Num{none, s.CorrectedUpper},
		}},
	}
}

func (s sheet) weights() charts.Chart {
	if s.Stack == nil {
		return charts.Chart{}
	}
	weights := s.Stack.Weights[:min(len(s.Stack.Weights), mostWeights)]
	return charts.Chart{
		Title:   "What the blend is made of",
		Reading: "The blend is a weighted average of configurations, and these weigh the most; point at a bar for its settings.",
		X:       charts.Axis{Name: "Weight", Scale: charts.Percent},
		Y:       charts.Axis{Name: "Configuration of", Labels: charts.Each(weights, func(w ensemble.Weight) string { return learner(w.Learner).Label })},
		Marks: []charts.Mark{charts.Bars{
			Values:  charts.Each(weights, func(w ensemble.Weight) report.Num { return report.Num(w.Weight) }),
			Colours: charts.Each(weights, func(w ensemble.Weight) charts.Colour { return s.colours[w.Learner] }),
			Notes:   charts.Each(weights, func(w ensemble.Weight) string { return w.Params.String() }),
		}},
	}
}

func (s sheet) list() panel.Table {
	t := panel.Table{
		Title: "Every configuration", Reading: "The least error comes first.", Size: charts.Wide,
		Columns: []panel.Column{{Label: "Learner"}, {Label: "Settings", Words: true}, {Label: "Error", Help: s.errorName()}},
	}
	if len(s.ranked) > mostListed {
		t.Reading += " Beyond the first " + report.Integer(mostListed) + ", only failures are listed."
	}
	for i, c := range s.ranked {
		name := panel.Cell{Text: learner(c.Learner).Label, Colour: s.colours[c.Learner]}
		if c.Failure != "" {
			name.Badge, name.Tone = "Failed", views.Warn
		}
		if i < mostListed || c.Failure != "" {
			t.Add(name, panel.Cell{Text: c.Params.String(), Detail: c.Failure}, panel.Number(c.Error))
		}
	}
	return t
}
