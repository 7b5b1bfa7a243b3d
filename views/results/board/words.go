package board

import (
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// tellingWords draws a chart for each column of free text, and beyond two classes for each class.
func (s *Sheet) tellingWords(m *model) (blocks panel.Blocks) {
	for _, list := range m.Words {
		title, towards := "Telling words in "+views.Quoted(list.Column), "a higher "+s.outcome
		if list.Class != "" {
			towards = views.Quoted(list.Class)
		}
		reading := "Words with bars to the right speak for " + towards + ", and those to the left against."
		if len(s.board.Classes) > 2 {
			title, reading = title+" for "+towards, "The longer its bar, the more a word speaks for "+towards+"."
		}
		blocks = append(blocks, charts.Chart{
			Title:   title,
			Reading: reading + " Even meaningless text has some such words, so first see above that the column matters.",
			X:       charts.Axis{Name: "Weight in the text's score"},
			Y:       charts.Axis{Name: "Word or pair of words", Labels: charts.Each(list.Words, func(w scorecard.Word) string { return w.Term })},
			Marks: []charts.Mark{charts.Bars{
				Values: charts.Each(list.Words, func(w scorecard.Word) report.Num { return w.Weight }),
				Notes:  charts.Each(list.Words, func(w scorecard.Word) string { return "In " + report.Count(w.Rows, "row") }),
				Colours: charts.Each(list.Words, func(w scorecard.Word) charts.Colour {
					if w.Weight < 0 {
						return charts.Grey
					}
					return s.Colour(m.Name)
				}),
			}},
		})
	}
	return blocks
}
