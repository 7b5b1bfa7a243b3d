package board

import (
	"context"
	"math"
	"slices"

	"github.com/a-h/templ"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/db"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func noCurves(e event) templ.Component {
	return views.Empty("No curves to draw", "They need scores, both for rows with "+e.name+" and for rows without.")
}

// threshold is the slider and, straight after it, the chart whose marker it moves.
func (s *Sheet) threshold() panel.Blocks {
	e := s.event(0)
	if !slices.ContainsFunc(s.ranked, e.ranked) {
		return nil
	}
	m, control := s.pick(e.ranked)
	cuts := m.ROC.Curve
	at := charts.Each(cuts, func(c metric.Cut) report.Num { return report.Num(c.Threshold) })
	return panel.Blocks{
		panel.Heading("Where to draw the line", "A row is flagged as "+e.name+" when its score is at or above the threshold. A lower one finds more cases and raises more false alarms."),
		control,
		slider(s, m),
		charts.Chart{
			Title:   "What each threshold gives",
			Reading: "The upright line is the slider's threshold, for " + m.Label + ".",
			X:       charts.Axis{Name: "Threshold (score)"}, Y: charts.Share("Share"),
			Marks: []charts.Mark{
				charts.Line{Name: "Cases found", Colour: s.Colour(m.Name), X: at, Y: charts.Each(cuts, sensitivity)},
				charts.Line{Name: "Flags that are right", Colour: s.Colour(m.Name), X: at, Y: charts.Each(cuts, precision), Dashed: true},
				charts.Line{Name: "Others left alone", Colour: charts.Grey, X: at, Y: charts.Each(cuts, func(c metric.Cut) report.Num { return c.Spec })},
			},
		},
	}
}

// saved is the threshold that predictions use, or 0.
func (s *Sheet) saved() float64 {
	if s.view.Run == nil {
		return 0
	}
	return s.view.Run.Threshold
}

// firstStop is the slider's stop nearest to the saved threshold, or else to one half. Stops count
// from the lowest threshold.
func (s *Sheet) firstStop(cuts []metric.Cut) (stop int) {
	wanted, least := s.saved(), math.Inf(1)
	if wanted == 0 {
		wanted = 0.5
	}
	for i, cut := range cuts {
		if difference := math.Abs(cut.Threshold - wanted); difference < least {
			stop, least = len(cuts)-1-i, difference
		}
	}
	return stop
}

// maySave holds only for the model that predicts, since another's scores are on another scale.
func (s *Sheet) maySave(ctx context.Context, m *model) bool {
	run := s.view.Run
	return run != nil && run.HasModel && m.Name == s.board.BestModel && db.UserFrom(ctx).CanChange(run.OwnerID)
}

func (s *Sheet) otherClass() string {
	return where(s.board.Classes, func(class string) bool { return class != s.board.Positive })[0]
}
