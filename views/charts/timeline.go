package charts

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
)

// Timeline draws how a search's least error fell. It is shown both while the search runs and in its result.
func Timeline(milestones []analysis.Milestone, errorName string) Chart {
	return Chart{
		Title:   "Error against time",
		Reading: "Each dot is a model that beat all before it; a line that has levelled out means that more time would add little.",
		X:       Axis{Name: "Seconds", Min: new(0.0)}, Y: Axis{Name: errorName}, Size: Wide,
		Marks: []Mark{Line{
			Step: true, Dots: true,
			X:     Each(milestones, func(m analysis.Milestone) report.Num { return report.Num(m.Seconds) }),
			Y:     Each(milestones, func(m analysis.Milestone) report.Num { return m.Error }),
			Notes: Each(milestones, func(m analysis.Milestone) string { return m.Label }),
		}},
	}
}
