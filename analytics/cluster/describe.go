package cluster

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	clustering "github.com/foldwise/foldwise/analytics/internal/cluster"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// describe fills in the groups and the columns.
func (st *study) describe(r *Result, labels []int) {
	const mostDescribed = 40
	members := clustering.Members(labels)
	for j, feature := range st.x.Features {
		if !st.space[j].varies {
			continue
		}
		column := Column{Name: feature.Name}
		if feature.Categorical() {
			column.ofLevels(feature, st.space[j].Shares, members)
		} else {
			column.ofNumbers(feature.Values, members)
			column.Date = slices.ContainsFunc(st.design.Fields(), func(f table.Field) bool { return f.Name == feature.Name && f.Type == table.Date })
		}
		r.Columns = append(r.Columns, column)
	}
	slices.SortStableFunc(r.Columns, func(a, b Column) int { return cmp.Compare(b.Explained, a.Explained) })
	for group, rows := range members {
		r.Groups = append(r.Groups, Group{Label: groupLabel(group), Rows: len(rows), Description: r.traits(group)})
	}
	r.Columns = r.Columns[:min(len(r.Columns), mostDescribed)]
}

func (c *Column) ofNumbers(values []float64, members [][]int) {
	all := stats.Present(values)
	mean, sd := stats.MeanSD(all)
	c.Overall.Value = report.Num(mean)
	for _, rows := range members {
		own := stats.Present(stats.Gather(values, rows))
		centre := Centre{Value: report.Undefined()}
		if len(own) > 0 {
			centre = Centre{Value: report.Num(stats.Mean(own)), Difference: report.Num((stats.Mean(own) - mean) / sd)}
		}
		c.Groups = append(c.Groups, centre)
		c.Explained += centre.Difference * centre.Difference * report.Num(len(own)) / report.Num(len(all)-1)
	}
}

// ofLevels measures variation by Gini's impurity, which is the variance of the levels' indicators.
func (c *Column) ofLevels(feature learn.Feature, overall []float64, members [][]int) {
	commonest := floats.MaxIdx(overall)
	c.Overall = Centre{Level: feature.Levels[commonest], Value: report.Num(overall[commonest])}
	var between, known float64
	for _, rows := range members {
		own, shares := stats.Present(stats.Gather(feature.Values, rows)), make([]float64, len(overall))
		for _, code := range own {
			shares[int(code)] += 1 / float64(len(own))
		}
		centre := Centre{Value: report.Undefined()}
		if level := floats.MaxIdx(shares); len(own) > 0 {
			usual := overall[level]
			centre = Centre{Level: feature.Levels[level], Value: report.Num(shares[level]), Difference: report.Num((shares[level] - usual) / math.Sqrt(usual*(1-usual)))}
		}
		c.Groups = append(c.Groups, centre)
		between += float64(len(own)) * math.Pow(floats.Distance(shares, overall, 2), 2)
		known += float64(len(own))
	}
	c.Explained = report.Num(between / known / (1 - floats.Dot(overall, overall)))
}

// traits words the three columns in which a group stands out most.
func (r *Result) traits(group int) string {
	const notable = 0.4 // standard deviations
	size := func(c Column) float64 { return math.Abs(float64(c.Groups[group].Difference)) }
	var words []string
	for _, c := range slices.SortedStableFunc(slices.Values(r.Columns), func(a, b Column) int { return cmp.Compare(size(b), size(a)) }) {
		centre, name := c.Groups[group], phrase.Name(c.Name)
		if len(words) == 3 || size(c) < notable {
			break
		}
		switch above := centre.Difference > 0; {
		case centre.Level != "" && above && centre.Value > 0.995:
			words = append(words, name+" always "+centre.Level)
		case centre.Level != "" && above && centre.Value > 0.5:
			words = append(words, name+" mostly "+centre.Level)
		case centre.Level != "" && above:
			words = append(words, name+" often "+centre.Level)
		case centre.Level != "":
		case c.Date:
			words = append(words, map[bool]string{true: "late ", false: "early "}[above]+name)
		default:
			words = append(words, map[bool]string{true: "high ", false: "low "}[above]+name)
		}
	}
	if len(words) == 0 {
		return "values near the average"
	}
	return report.List(words, len(words))
}
