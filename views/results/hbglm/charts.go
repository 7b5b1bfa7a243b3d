package hbglm

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views/charts"
)

const (
	modelName = "The model's estimate"
	aloneName = "From its own rows alone"
)

func mean(g group) report.Num  { return g.Mean }
func lower(g group) report.Num { return g.Lower }
func upper(g group) report.Num { return g.Upper }
func alone(g group) report.Num { return g.Alone }

func (k ranking) axis() charts.Axis {
	return charts.Axis{Name: subject(k.result, k.term.Term) + ", " + unit(k.result)}
}

func (k ranking) note(g group) string {
	return k.grouping.Name + " " + g.Group + ", " + report.Count(g.Rows, "row")
}

func (k ranking) pooled() bool { return k.result.Pooling != "none" }

func (k ranking) forest(title string, groups []group) charts.Chart {
	chart := charts.Chart{
		Title: title, Reading: "Each line is a group's 95% credible interval. It includes the doubt about the average, so groups may differ though their lines overlap.",
		X: k.axis(), Y: charts.Axis{Name: k.grouping.Name, Labels: charts.Each(groups, func(g group) string { return g.Group })},
	}
	chart.Add(charts.AtX(k.term.Average.Mean, "Average"), charts.Intervals{
		Name: modelName, Values: charts.Each(groups, mean), Lower: charts.Each(groups, lower), Upper: charts.Each(groups, upper),
		Notes: charts.Each(groups, k.note),
	})
	// Among many groups, a few small ones have such wild estimates that the intervals would vanish.
	if k.pooled() && len(k.groups) <= mostNamed {
		chart.Add(charts.Intervals{Name: aloneName, Colour: charts.Grey, Values: charts.Each(groups, alone)})
	}
	if k.grouping.Within != "" {
		chart.Reading += " The effect of its " + k.grouping.Within + " is left out."
	}
	if !k.pooled() {
		chart.Size = charts.Wide
	}
	return chart
}

func (k ranking) caterpillar(title string) charts.Chart {
	return charts.Chart{
		Title: title, Size: charts.Wide,
		Reading: "Groups run from highest to lowest, and the band joins their 95% credible intervals; the steeper the line, the more they differ.",
		X:       charts.Axis{Name: "Rank among " + report.Count(k.grouping.Groups, "group"), Min: new(1.0), Max: new(float64(k.grouping.Groups)), Scale: charts.Whole},
		Y:       k.axis(),
		Marks: []charts.Mark{
			charts.Line{
				Name: modelName, X: charts.Each(k.groups, func(g group) report.Num { return report.Num(k.place(g)) }),
				Y: charts.Each(k.groups, mean), Lower: charts.Each(k.groups, lower), Upper: charts.Each(k.groups, upper),
				Notes: charts.Each(k.groups, k.note), Dots: len(k.groups) <= 100,
			},
			charts.AtY(k.term.Average.Mean, "Average"),
		},
	}
}

func (k ranking) shrinkage() charts.Chart {
	groups := slices.DeleteFunc(slices.Clone(k.groups), func(g group) bool { return !g.Alone.Defined() })
	if !k.pooled() || len(groups) == 0 {
		return charts.Chart{}
	}
	// Of many groups, the wildest one in a hundred at each end would squeeze the rest to a dot.
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(a.Alone, b.Alone) })
	groups = groups[len(groups)/100 : len(groups)-len(groups)/100]
	own, pooled := charts.Each(groups, alone), charts.Each(groups, mean)
	chart := charts.Chart{
		Title:   "How much each group borrows from the rest",
		Reading: "Shrinkage draws a group off the diagonal towards groups like it, and the more so the less its own rows say.",
		X:       charts.Axis{Name: aloneName + ", " + unit(k.result)}, Y: charts.Axis{Name: modelName},
		Marks: []charts.Mark{
			charts.Diagonal("No shrinkage", slices.Min(pooled), slices.Max(pooled)), charts.AtY(k.term.Average.Mean, "Average"),
			charts.Points{Name: "A group", X: own, Y: pooled, Notes: charts.Each(groups, k.note)},
		},
	}
	if none := len(k.groups) - len(groups); none > 0 {
		chart.Reading += " Not drawn: " + report.Count(none, "group") + " whose rows alone give no estimate, or a wild one."
	}
	return chart
}
