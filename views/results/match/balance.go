package match

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// Each set of rows keeps its colour in every chart, and so does each group.
var (
	beforeColour  = charts.Grey
	matchColour   = charts.Accent
	samplesColour = charts.Palette(2)
	treatedColour = charts.Palette(1)
	controlColour = charts.Palette(0)
)

const (
	mostCharted = 30
	mostListed  = 300
)

func (s *sheet) balance() panel.Blocks {
	return panel.Blocks{
		s.picker, s.differences(),
		s.balanceTable("Balance after matching", func(b match.Balance) match.Difference { return b.After }),
		s.weightedBalance(),
		panel.Fold("Balance before matching", s.balanceTable("Balance before matching", func(b match.Balance) match.Difference { return b.Before })),
	}
}

// leastBalanced keeps the terms that differ most after matching, and says
// so if that leaves any out.
func (s *sheet) leastBalanced(most int) (terms []match.Balance, suffix string) {
	if len(s.Balance) <= most {
		return s.Balance, ""
	}
	terms = slices.SortedStableFunc(slices.Values(s.Balance), func(a, b match.Balance) int {
		return cmp.Compare(math.Abs(float64(b.After.SMD)), math.Abs(float64(a.After.SMD)))
	})
	return terms[:most], ": the " + strconv.Itoa(most) + " least balanced of " + report.Count(len(terms), "term")
}

func (s *sheet) differences() charts.Chart {
	terms, suffix := s.leastBalanced(mostCharted)
	each := func(value func(match.Balance) report.Num) []report.Num { return charts.Each(terms, value) }
	return charts.Chart{
		Title:   "Balance before and after" + suffix,
		Reading: "A covariate is balanced when its standardised difference lies between the dashed lines; with few rows, chance alone puts some outside.",
		Size:    charts.Wide,
		X:       charts.Axis{Name: "Treated less controls (standard deviations)"},
		Y:       charts.Axis{Name: "Covariate", Labels: charts.Each(terms, func(b match.Balance) string { return s.view.Label(b.Term) })},
		Marks: []charts.Mark{
			charts.AtX(-match.Balanced, ""), charts.AtX(match.Balanced, ""),
			charts.Bars{Name: "Before matching", Colour: beforeColour, Values: each(func(b match.Balance) report.Num { return b.Before.SMD })},
			charts.Bars{Name: "The match", Colour: matchColour, Values: each(func(b match.Balance) report.Num { return b.After.SMD })},
			charts.Bars{
				Name: "The samples", Colour: samplesColour, Range: "Least to most",
				Values: each(func(b match.Balance) report.Num { return b.Samples.Mean }),
				Lower:  each(func(b match.Balance) report.Num { return b.Samples.Min }),
				Upper:  each(func(b match.Balance) report.Num { return b.Samples.Max }),
			},
		},
	}
}

func (s *sheet) balanceTable(title string, of func(match.Balance) match.Difference) panel.Table {
	terms, suffix := s.leastBalanced(mostListed)
	t := panel.Table{
		Title: title + suffix, Size: charts.Wide,
		Reading: "Judge by the standardised difference: p-values rise as rows are dropped, whether or not balance improves.",
		Columns: append(panel.Columns("Covariate", "Standardised difference", "Treated mean", "Control mean", "Variance ratio"),
			panel.Column{Label: "t-test p", Help: "Welch's test of equal means. A small value says that the groups differ by more than chance."},
			panel.Column{Label: "KS distance", Help: "The largest distance between the two groups' cumulative distributions, from 0 to 1."},
			panel.Column{Label: "KS p", Help: "A bootstrap test of equal distributions. It cannot fall below 0.001."}),
	}
	for _, b := range terms {
		d, name := of(b), panel.Text(s.view.Label(b.Term))
		if math.Abs(float64(d.SMD)) > match.Balanced {
			name.Badge, name.Tone = "Over 0.1", views.Warn
		}
		t.Add(name, panel.Fixed(d.SMD, 3), panel.Number(d.TreatedMean), panel.Number(d.ControlMean), panel.Fixed(d.VarianceRatio, 2), panel.P(d.TP), panel.Fixed(d.KS, 3), panel.P(d.KSP))
	}
	return t
}
