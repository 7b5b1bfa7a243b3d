package board

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

const mostImportant = 20

type importance = scorecard.Importance

func hasImportance(m *model) bool { return len(m.Importance) > 0 || m.Drivers != nil }

func (s *Sheet) importance() panel.Blocks {
	m, control := s.pick(hasImportance)
	blocks := panel.Blocks{control, s.permutation(m), s.drivers(m), s.ownImportance(m), s.interactions(m), s.importanceByClass(m)}
	blocks = append(blocks, s.tellingWords(m)...)
	if len(m.Effects) > 0 {
		blocks = append(blocks, panel.Heading("How the prediction moves with each column",
			"One column varies while the others stay as they are in a sample of rows. This describes "+m.Label+", and not what a change would cause."))
	}
	reach := effectAxis(m.Effects)
	for _, effect := range m.Effects {
		blocks = append(blocks, s.effect(m, effect, reach))
	}
	return blocks
}

// mostBy ranks the columns that have a value, greatest first.
func (s *Sheet) mostBy(m *model, value func(importance) report.Num) (shown []importance, side charts.Axis, rest string) {
	all := where(m.Importance, func(i importance) bool { return !i.Derived && value(i).Defined() })
	if len(all) == 0 { // the model saw only components
		all = where(m.Importance, func(i importance) bool { return value(i).Defined() })
	}
	slices.SortStableFunc(all, func(a, b importance) int { return cmp.Compare(value(b), value(a)) })
	shown = first(all, mostImportant)
	side = charts.Axis{Name: "Column", Labels: charts.Each(shown, func(i importance) string { return s.view.Label(i.Term) })}
	return shown, side, topOf(len(shown), len(all), "column")
}

func (s *Sheet) permutation(m *model) charts.Chart {
	loss := func(i importance) report.Num { return i.Permutation }
	columns, side, rest := s.mostBy(m, loss)
	return charts.Chart{
		Title: "What " + m.Label + " cannot do without", Key: m.Drivers == nil,
		Reading: "Permutation importance: how much worse it scores on held-out rows when a column is shuffled, give or take one standard deviation." + rest,
		X:       charts.Axis{Name: "Worsening of " + inSentence(s.by)}, Y: side,
		Marks: []charts.Mark{charts.Bars{
			Colour: s.Colour(m.Name), Values: charts.Each(columns, loss), Range: "One SD either way",
			Lower: charts.Each(columns, func(i importance) report.Num { return i.Permutation - i.PermutationSD }),
			Upper: charts.Each(columns, func(i importance) report.Num { return i.Permutation + i.PermutationSD }),
		}},
	}
}

func (s *Sheet) ownImportance(m *model) charts.Chart {
	own := func(i importance) report.Num { return i.Model }
	columns, side, rest := s.mostBy(m, own)
	chart := charts.Chart{
		Title:   "What it leaned on in fitting",
		Reading: "This is the method's own measure, scaled so that the least is 0 and the most 100; it can favour columns that have many values." + rest,
		X:       charts.Axis{Name: "Importance (0 to 100)", Max: new(100.0)}, Y: side,
		Marks: []charts.Mark{charts.Bars{Colour: s.Colour(m.Name), Values: charts.Each(columns, own)}},
	}
	if m.ImportanceFrom == "filter" {
		chart.Title = "Each column taken alone"
		chart.Reading = "This method has no measure of its own, so each column is scored by its link with the outcome, from 0 for the least to 100 for the most." + rest
	}
	return chart
}

func (s *Sheet) importanceByClass(m *model) charts.Chart {
	columns, side, rest := s.mostBy(m, func(i importance) report.Num { return i.Permutation })
	columns = where(columns, func(i importance) bool { // a column that the model never uses would be a row of zeros
		return slices.ContainsFunc(i.ByClass, func(lost report.Num) bool { return lost != 0 })
	})
	if len(columns) == 0 {
		return charts.Chart{}
	}
	classes := first(s.board.Classes, mostImportant)
	side.Labels = charts.Each(columns, func(i importance) string { return s.view.Label(i.Term) })
	return charts.Chart{
		Title: "Which class each column helps to find", Size: charts.Wide,
		Reading: "Each cell is how much a class's area under the ROC curve, against the rest, falls when the column is shuffled." +
			rest + topOf(len(classes), len(s.board.Classes), "class"),
		X: charts.Axis{Name: s.outcome, Labels: classes}, Y: side,
		Marks: []charts.Mark{charts.HeatMap{
			Measure: "Area lost", Diverging: true,
			Values: charts.Each(columns, func(i importance) []report.Num { return first(i.ByClass, len(classes)) }),
		}},
	}
}

// effectAxis is one range for all effects, so that a slight one does not look as steep as a strong one.
func effectAxis(effects []scorecard.Effect) charts.Mark {
	low, high := report.Num(math.Inf(1)), report.Num(math.Inf(-1))
	for _, effect := range effects {
		for _, curve := range effect.Curves {
			values := curve.Mean
			if len(effect.Curves) == 1 {
				values = slices.Concat(values, curve.Lower, curve.Upper)
			}
			for _, value := range where(values, report.Num.Defined) {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	return charts.Reach{Y: []report.Num{low, high}}
}

func (s *Sheet) effect(m *model, effect scorecard.Effect, reach charts.Mark) charts.Chart {
	chart := charts.Chart{
		Title: effect.Column, Size: charts.Small, Marks: []charts.Mark{reach},
		Reading: "The mean prediction, and the middle half of rows around it.",
		X:       charts.Axis{Name: effect.Column, Labels: effect.Labels}, Y: charts.Axis{Name: "Predicted " + s.outcome},
	}
	if s.board.Classes != nil {
		chart.Y = charts.Axis{Name: "Probability of " + s.event(0).name, Scale: charts.Percent}
	}
	if len(effect.Curves) > 1 {
		chart.Reading, chart.Y.Name = "The mean probability of each class.", "Probability"
	}
	const spread = "Middle half of rows"
	for k, curve := range effect.Curves {
		name, colour := "", s.Colour(m.Name)
		if len(effect.Curves) > 1 {
			name, colour, curve.Lower, curve.Upper = curve.Class, charts.Palette(k), nil, nil
		}
		if effect.Labels != nil {
			chart.Add(charts.Intervals{Name: name, Colour: colour, Values: curve.Mean, Lower: curve.Lower, Upper: curve.Upper, Range: spread})
		} else {
			chart.Add(charts.Line{Name: name, Colour: colour, X: charts.Nums(effect.Values), Y: curve.Mean, Lower: curve.Lower, Upper: curve.Upper, Range: spread})
		}
	}
	return chart
}
