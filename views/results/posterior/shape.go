package posterior

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const (
	mostIntervals = 30
	mostDensities = 6
)

func (s Sheet) posterior() panel.Blocks {
	blocks := panel.Blocks{s.intervals()}
	plots := slices.DeleteFunc(s.plotted(), func(p plotted) bool { return p.Role == Repeat })
	if len(plots) > 0 {
		blocks = append(blocks, panel.Heading("Which values are plausible",
			"Each curve is the posterior of one parameter: the higher it is, the more plausible the value. The Chains tab has more of them."))
	}
	for _, p := range plots[:min(len(plots), mostDensities)] {
		chart := p.density()
		chart.Size = charts.Small
		blocks = append(blocks, chart)
	}
	return append(blocks, s.pairs()...)
}

func (s Sheet) intervals() charts.Chart {
	effects := s.withRole(Effect)
	chart := charts.Chart{
		Title: "The effects, with their uncertainty", Size: charts.Wide, X: charts.Axis{Name: "Coefficient, " + s.Unit},
		Reading: "Each dot is the posterior mean for one unit of its term, so a small one may still matter; its line is a 95% credible interval, and is grey if it crosses zero." + s.references(),
	}
	if len(effects) > mostIntervals {
		chart.Reading += " These are the clearest " + report.Integer(mostIntervals) + " of " + report.Integer(len(effects)) + "; the Parameters tab has them all."
		effects = clearest(effects, mostIntervals)
	}
	chart.Y.Labels = charts.Each(effects, func(p Parameter) string { return p.Label })
	chart.Add(charts.AtX(0, "No effect"), charts.Intervals{
		Values:  charts.Each(effects, func(p Parameter) report.Num { return p.Mean }),
		Lower:   charts.Each(effects, func(p Parameter) report.Num { return p.Lower }),
		Upper:   charts.Each(effects, func(p Parameter) report.Num { return p.Upper }),
		Notes:   charts.Each(effects, func(p Parameter) string { return p.Name }),
		Colours: charts.Each(effects, Parameter.clarity),
	})
	return chart
}

// clearest keeps, in their order, the n that lie furthest from zero in standard deviations.
func clearest(all []Parameter, n int) []Parameter {
	z := func(i int) float64 { return math.Abs(float64(all[i].Mean / all[i].SD)) }
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(z(b), z(a)) })
	return charts.Each(slices.Sorted(slices.Values(order[:n])), func(i int) Parameter { return all[i] })
}

func (p Parameter) clarity() charts.Colour {
	if p.Lower < 0 && p.Upper > 0 {
		return charts.Grey
	}
	return charts.Accent
}

func (p plotted) density() charts.Chart {
	return charts.Chart{
		Title:   p.Label,
		Reading: "The mean is " + report.Figure(float64(p.Mean), 3) + ", and the dashed lines hold 95%: " + panel.Span(p.Lower, p.Upper) + ".",
		X:       p.axis(), Y: charts.Axis{Name: "Density"},
		Marks: []charts.Mark{charts.Line{X: p.plot.Values, Y: p.plot.Density, Fill: true}, charts.AtX(p.Lower, ""), charts.AtX(p.Upper, "")},
	}
}

// paired is a parameter with draws that line up with those of the others.
type paired struct {
	Parameter
	draws []report.Num
}

// pairs sets a chosen parameter against each of the other leading ones.
func (s Sheet) pairs() panel.Blocks {
	var all []paired
	for i, name := range s.Posterior.Pairs.Names {
		if p, ok := s.named(name); ok {
			all = append(all, paired{p, s.Posterior.Pairs.Draws[i]})
		}
	}
	if len(all) < 2 {
		return nil
	}
	chosen, control := s.View.Pick("pair", "Across", charts.Each(all, paired.option))
	blocks := panel.Blocks{panel.Heading("Which parameters move together",
		"Each dot is one draw. A round cloud means that the data tell two parameters apart, and a thin one that more of one can make up for the other."), control}
	across := all[chosen]
	for _, up := range slices.Delete(all, chosen, chosen+1) {
		correlation := stat.Correlation(report.Floats(across.draws), report.Floats(up.draws), nil)
		blocks = append(blocks, charts.Chart{
			Title:   up.Label,
			Reading: "Its correlation with “" + across.Label + "” is " + panel.Fixed(report.Num(correlation), 2).Text + " in these " + report.Count(len(up.draws), "draw") + ".",
			X:       across.axis(), Y: up.axis(), Size: charts.Small,
			Marks: []charts.Mark{charts.Points{X: across.draws, Y: up.draws}},
		})
	}
	return blocks
}
