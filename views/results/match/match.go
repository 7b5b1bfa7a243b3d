// Package match shows the result of matching: the effect, balance, overlap and the samples.
//
// It is the application's wiring, not an API: its names may change in any release.
package match

import (
	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// sheet is a result as one tab shows it.
type sheet struct {
	view   panel.View
	result *match.Result
	// Comparison is the one chosen, and picker changes it.
	*match.Comparison
	picker templ.Component
}

// Tabs lists the tabs of a match, and none for any other result.
func Tabs(v panel.View) []panel.Tab {
	result, ok := v.Result.(*match.Result)
	if !ok {
		return nil
	}
	s := &sheet{view: v, result: result, Comparison: &result.Comparison}
	if several := result.Comparisons; len(several) > 0 {
		var chosen int
		chosen, s.picker = v.PickEach("against", "Compared with", panel.Options(charts.Each(several, func(c match.Comparison) string { return c.Control })))
		s.Comparison = &several[chosen]
	}
	var tabs []panel.Tab
	if result.Effect != nil {
		tabs = append(tabs, panel.Tab{Path: "effect", Label: "Effect", Blocks: s.effect})
	}
	if len(result.Subgroups) > 0 {
		tabs = append(tabs, panel.Tab{Path: "subgroups", Label: "Subgroups", Blocks: s.subgroups})
	}
	return append(tabs,
		panel.Tab{Path: "balance", Label: "Balance", Blocks: s.balance},
		panel.Tab{Path: "overlap", Label: "Overlap", Blocks: s.overlap},
		panel.Tab{Path: "samples", Label: "Samples", Blocks: s.samples},
		panel.Tab{Path: "rows", Label: "Matched rows", Blocks: s.rows})
}

// mostSamples is how many samples a chart draws.
const mostSamples = 2000

// thin keeps evenly spaced ones of the samples' values, both ends included, with their numbers.
func thin(values []report.Num) (numbers, kept []report.Num) {
	n := min(len(values), mostSamples)
	for i := range n {
		at := i * (len(values) - 1) / max(1, n-1)
		numbers, kept = append(numbers, report.Num(at+1)), append(kept, values[at])
	}
	return numbers, kept
}

// level is a line across all the samples. It is named in the legend, clear of their dots.
func (s *sheet) level(name string, colour charts.Colour, y report.Num) charts.Line {
	return charts.Line{Name: name, Colour: colour, X: []report.Num{1, report.Num(s.result.Samples)}, Y: []report.Num{y, y}, Dashed: true, Dots: s.result.Samples == 1}
}

func (s *sheet) sampleCount() string { return report.Count(s.result.Samples, "sample") }

var sampleAxis = charts.Axis{Name: "Sample", Scale: charts.Whole}
