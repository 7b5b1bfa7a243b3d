// Package featsel shows which columns a select run chose, and how sure the choice is.
//
// It is the application's wiring, not an API: its names may change in any release.
package featsel

import (
	"github.com/foldwise/foldwise/analytics/featsel"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/board"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostColumns = 40

type step = featsel.Step

// Tabs gives the tab that a select result has besides those of its board.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*featsel.Result)
	if !ok {
		return nil
	}
	return []panel.Tab{{Path: "columns", Label: "The columns", Blocks: func() panel.Blocks {
		colour := board.New(v, &r.Board, r.Outcome).Colour(r.BestModel)
		chosen, next := "No column was selected.", views.Link{Label: "Compare models on these columns"}
		if len(r.Selected) > 0 {
			chosen, next.Path = "Selected: "+report.List(charts.Each(r.Selected, views.Quoted), 100)+".", v.Start("train", r.TrainSpec)
		}
		return panel.Blocks{panel.Offer(views.Info, chosen, next), frequency(r, colour), profile(r, colour), sizes(r, colour), searchImportance(r, colour)}
	}}}
}

func size(s step) report.Num { return report.Num(s.Size) }

func iteration(s step) report.Num { return report.Num(s.Iteration) }

func iterative(r *featsel.Result) bool { return len(r.Profile) > 0 && r.Profile[0].Iteration > 0 }

func profile(r *featsel.Result, colour charts.Colour) charts.Chart {
	if len(r.Profile) < 2 {
		return charts.Chart{}
	}
	by, _ := metric.Named(r.Metric)
	score := func(sds report.Num) []report.Num {
		return charts.Each(r.Profile, func(s step) report.Num {
			if sds == 0 {
				return s.Metrics.Get(by.Name)
			}
			return by.Clamp(s.Metrics.Get(by.Name) + sds*s.SD.Get(by.Name))
		})
	}
	chart, place := charts.Chart{
		Title: "Score by number of columns", Key: true,
		Reading: "Where the line flattens, more columns add nothing; the band is one standard deviation over the resamples.",
		X:       charts.Axis{Name: "Columns kept", Scale: charts.Whole}, Y: charts.Axis{Name: board.MetricName(by, r.Outcome)},
	}, size
	if iterative(r) {
		chart.Title, chart.X.Name, place = "Score by iteration", "Iteration", iteration
		chart.Reading = "The search steers by the inner score, so only the outer one is honest; a widening difference is the search fitting noise."
		chart.Add(charts.Line{
			Name: "Inner, which guides the search", Colour: charts.Grey, Dashed: true,
			X: charts.Each(r.Profile, place), Y: charts.Each(r.Profile, func(s step) report.Num { return s.Inner }),
		})
	}
	chart.Add(charts.Line{
		Name: "Outer, on rows that it never saw", Colour: colour, Dots: len(r.Profile) <= 30,
		X: charts.Each(r.Profile, place), Y: score(0), Lower: score(-1), Upper: score(1), Range: "One SD either way",
	})
	for _, s := range r.Profile {
		if s.Chosen {
			chart.Add(charts.AtX(place(s), "Chosen"))
		}
	}
	return chart
}

func sizes(r *featsel.Result, colour charts.Colour) charts.Chart {
	if !iterative(r) || len(r.Profile) < 2 {
		return charts.Chart{}
	}
	return charts.Chart{
		Title: "Size by iteration", Reading: "How many columns the search was keeping, on average over the resamples.",
		X: charts.Axis{Name: "Iteration", Scale: charts.Whole}, Y: charts.Axis{Name: "Columns kept", Min: new(0.0)},
		Marks: []charts.Mark{charts.Line{Colour: colour, X: charts.Each(r.Profile, iteration), Y: charts.Each(r.Profile, size)}},
	}
}

func searchImportance(r *featsel.Result, colour charts.Colour) charts.Chart {
	shown := r.SearchImportance[:min(len(r.SearchImportance), mostColumns)]
	if len(shown) == 0 {
		return charts.Chart{}
	}
	return charts.Chart{
		Title:   "Which columns helped the search",
		Reading: "Above zero, the sets that were tried scored better with the column than without it; this ranks the columns, and is not a test.",
		X:       charts.Axis{Name: "t statistic"},
		Y:       charts.Axis{Name: "Column", Labels: charts.Each(shown, func(c featsel.SearchImportance) string { return c.Column })},
		Marks: []charts.Mark{charts.Bars{
			Values:  charts.Each(shown, func(c featsel.SearchImportance) report.Num { return c.T }),
			Colours: charts.Each(shown, func(featsel.SearchImportance) charts.Colour { return colour }),
		}},
	}
}

func frequency(r *featsel.Result, colour charts.Colour) charts.Chart {
	shown := r.Frequency[:min(len(r.Frequency), mostColumns)]
	bars := charts.Bars{}
	for _, f := range shown {
		fill, note := charts.Grey, "Not selected"
		if f.Selected {
			fill, note = colour, "Selected"
		}
		bars.Values, bars.Colours, bars.Notes = append(bars.Values, report.Num(f.Share)), append(bars.Colours, fill), append(bars.Notes, note)
	}
	chart := charts.Chart{
		Title: "How often each column was chosen", Key: true,
		Reading: "The search was repeated on random halves of the rows, and a column that it chose only now and then may be luck; grey ones are not in the final selection.",
		X:       charts.Share("Share of searches"), Marks: []charts.Mark{bars},
		Y: charts.Axis{Name: "Column", Labels: charts.Each(shown, func(f featsel.Frequency) string { return f.Column })},
	}
	if len(shown) < len(r.Frequency) {
		chart.Reading += " These are the first " + report.Integer(len(shown)) + " of " + report.Integer(len(r.Frequency)) + "."
	}
	return chart
}
