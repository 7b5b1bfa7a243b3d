package board

import (
	"cmp"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/train"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	mostCandidates = 100
	mostCells      = 20
)

type candidate = scorecard.Candidate

// dimension is a parameter that was tuned, and the values that it took.
type dimension struct {
	learn.Param
	values  []learn.Value
	numeric bool
}

// dimensions lists the parameters that vary, the one with the most values first.
func dimensions(m *model) (dims []dimension) {
	if len(m.Candidates) == 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(m.Candidates[0].Params)) {
		d, seen := dimension{Param: paramOf(m, name), numeric: true}, map[learn.Value]bool{}
		for _, c := range m.Candidates {
			if v := c.Params[name]; !seen[v] {
				_, isNumber := v.Float()
				seen[v], d.values, d.numeric = true, append(d.values, v), d.numeric && isNumber
			}
		}
		if d.numeric {
			slices.SortFunc(d.values, func(a, b learn.Value) int { return cmp.Compare(d.place(a), d.place(b)) })
		}
		if len(d.values) > 1 {
			dims = append(dims, d)
		}
	}
	slices.SortStableFunc(dims, func(a, b dimension) int { return len(b.values) - len(a.values) })
	return dims
}

func (d dimension) place(v learn.Value) report.Num {
	if x, _ := v.Float(); d.numeric {
		return report.Num(x)
	}
	return report.Num(slices.Index(d.values, v))
}

func (d dimension) categories() charts.Axis {
	return charts.Axis{Name: d.Label + " (" + d.Name + ")", Labels: charts.Each(d.values, valueText)}
}

func (d dimension) axis() charts.Axis {
	axis := d.categories()
	switch {
	case !d.numeric:
		return axis
	case d.Log && d.place(d.values[0]) > 0:
		axis.Scale = charts.Log
	case d.Type == learn.IntegerParam:
		axis.Scale = charts.Whole
	}
	axis.Labels = nil
	return axis
}

// setting is a candidate's values along some dimensions.
func setting(c candidate, dims []dimension) string {
	params := learn.Params{}
	for _, d := range dims {
		params[d.Name] = c.Params[d.Name]
	}
	return params.String()
}

func (s *Sheet) tuning(m *model) panel.Blocks {
	dims := dimensions(m)
	if len(dims) == 0 {
		return nil
	}
	profile, grid := s.profile(m, dims), s.grid(m, dims)
	if grid.Empty() {
		profile.Size = charts.Wide
	}
	return panel.Blocks{profile, grid}
}

// profile has a line for each setting of the other parameters, or just dots where those are many.
func (s *Sheet) profile(m *model, dims []dimension) charts.Chart {
	along := dims[0]
	place := func(c candidate) report.Num { return along.place(c.Params[along.Name]) }
	score := func(c candidate) report.Num { return c.Metrics.Get(s.by.Name) }
	note := func(c candidate) string { return setting(c, dims) }
	chart := charts.Chart{
		Title:   "Tuning",
		Reading: "Each dot is one candidate's mean score; if the best lies at an edge, a wider grid may do better still.",
		X:       along.axis(), Y: charts.Axis{Name: MetricName(s.by, s.outcome)},
	}
	var names []string
	lines := map[string][]candidate{}
	for _, c := range first(m.Candidates, mostResamples) {
		name := setting(c, dims[1:])
		if lines[name] = append(lines[name], c); len(lines[name]) == 1 {
			names = append(names, name)
		}
	}
	for i, name := range names {
		line := lines[name]
		slices.SortFunc(line, func(a, b candidate) int { return cmp.Compare(place(a), place(b)) })
		mark := charts.Line{Name: name, Colour: charts.Palette(i), X: charts.Each(line, place), Y: charts.Each(line, score), Notes: charts.Each(line, note), Dots: true}
		if len(names) == 1 || len(names) > charts.Distinct {
			mark.Name, mark.Colour, mark.Thin = "", s.Colour(m.Name), len(names) > 1
		}
		chart.Add(mark)
	}
	chosen := where(m.Candidates, func(c candidate) bool { return c.Chosen })
	chart.Add(charts.Points{
		Colour: charts.Ink, X: charts.Each(chosen, place), Y: charts.Each(chosen, score),
		Notes: []string{"Chosen"}, Large: true, Labelled: true,
	})
	return chart
}

func (s *Sheet) grid(m *model, dims []dimension) charts.Chart {
	if len(dims) < 2 || len(dims[0].values) > mostCells {
		return charts.Chart{}
	}
	across, down := dims[0], dims[1]
	cells := charts.Each(down.values, func(learn.Value) []report.Num {
		return slices.Repeat([]report.Num{report.Undefined()}, len(across.values))
	})
	for _, c := range m.Candidates {
		cell := &cells[slices.Index(down.values, c.Params[down.Name])][slices.Index(across.values, c.Params[across.Name])]
		if s.loss(c) < s.lossOf(*cell) {
			*cell = c.Metrics.Get(s.by.Name)
		}
	}
	reading := "The stronger the colour, the better the " + inSentence(s.by) + "."
	if len(dims) > 2 {
		reading += " Each cell is the best over the other parameters."
	}
	return charts.Chart{
		Title: "Tuning, two parameters at once", Reading: reading, X: across.categories(), Y: down.categories(),
		Marks: []charts.Mark{charts.HeatMap{Measure: s.by.Label, Values: cells, Reversed: !s.by.Higher}},
	}
}

func (s *Sheet) loss(c candidate) float64 { return s.lossOf(c.Metrics.Get(s.by.Name)) }

func (s *Sheet) candidates(m *model) panel.Table {
	if len(m.Candidates) < 2 && m.Error == "" {
		return panel.Table{}
	}
	dims, ranked := dimensions(m), slices.Clone(m.Candidates)
	slices.SortStableFunc(ranked, func(a, b candidate) int { return cmp.Compare(s.loss(a), s.loss(b)) })
	failed := where(ranked, func(c candidate) bool { return c.Error != "" })
	shown := append(first(where(ranked, func(c candidate) bool { return c.Error == "" }), mostCandidates), first(failed, mostCandidates)...)
	t := panel.Table{
		Title: "Every candidate", Reading: "The best comes first." + topOf(len(shown), len(ranked), "candidate"), Size: charts.Wide,
		Columns: append(panel.Columns("Setting", s.by.Label, "Standard deviation", "Resamples"), panel.Column{Label: "Notes", Words: true}),
	}
	refit := s.refitter(m)
	for _, c := range shown {
		notes := panel.Text(c.Error)
		if c.Chosen {
			notes.Badge, notes.Tone = "Chosen", views.Good
		} else if c.Error == "" {
			notes.Action = views.Link{Label: "Refit with these parameters", Path: refit(c.Params)}
		}
		t.Add(panel.Text(cmp.Or(setting(c, dims), "As given")), panel.Number(c.Metrics.Get(s.by.Name)), panel.Number(c.SD.Get(s.by.Name)), panel.Count(c.Resamples), notes)
	}
	return t
}

// refitter gives the address of a run with other parameters, or nothing where there can be none.
func (s *Sheet) refitter(m *model) func(learn.Params) string {
	var spec *train.Spec
	if run := s.view.Run; run != nil {
		parsed, _ := analytics.ParseSpec(run.Spec) // one that no longer parses cannot be refitted
		spec, _ = parsed.(*train.Spec)
	}
	return func(params learn.Params) string {
		if spec == nil {
			return ""
		}
		return s.view.Start(spec.Kind, spec.Refit(m, params))
	}
}
