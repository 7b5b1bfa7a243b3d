package match

import (
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s *sheet) effect() panel.Blocks {
	if s.Effect == nil {
		return nil
	}
	return panel.Blocks{s.picker, s.estimates(), s.acrossSamples(), s.effectTable()}
}

// inUnits turns a difference in shares into percentage points.
func (s *sheet) inUnits(x report.Num) report.Num {
	if s.result.Positive != "" {
		return 100 * x
	}
	return x
}

func (s *sheet) effectName() string {
	if s.result.Positive != "" {
		return "Effect on " + views.Quoted(s.result.Outcome) + " = " + views.Quoted(s.result.Positive) + " (percentage points)"
	}
	return "Effect on " + s.result.Outcome
}

// estimate is one way of measuring the effect.
type estimate struct {
	name, how string
	match.Interval
}

func (s *sheet) ways() []estimate {
	alone := func(x report.Num) match.Interval {
		return match.Interval{Estimate: x, Lower: report.Undefined(), Upper: report.Undefined()}
	}
	e := s.Effect
	ways := []estimate{
		{"Raw difference", "All rows, however unlike. It mixes the effect with who was treated.", alone(e.Unadjusted)},
		{"The match", "The matched treated rows against their controls.", e.Matched},
		{"The samples", "The mean over " + s.sampleCount() + ". Its interval also allows for the choice of rows, and for their coarser balance.", e.Augmented},
	}
	if e.Regression.Defined() {
		ways = append(ways, estimate{"The match, adjusted", "A check: regression takes out the differences that matching left. It should lie inside the match's interval.", alone(e.Regression)})
	}
	for i, w := range ways {
		ways[i].Interval = match.Interval{Estimate: s.inUnits(w.Estimate), Lower: s.inUnits(w.Lower), Upper: s.inUnits(w.Upper)}
	}
	return ways
}

func (s *sheet) estimates() charts.Chart {
	ways := s.ways()[:3]
	return charts.Chart{
		Title:   "The effect, before and after matching",
		Reading: "An interval that crosses zero means that the treatment may have made no difference.",
		X:       charts.Axis{Name: s.effectName()},
		Y:       charts.Axis{Name: "Estimate", Labels: charts.Each(ways, func(w estimate) string { return w.name })},
		Marks: []charts.Mark{charts.AtX(0, "No effect"), charts.Intervals{
			Colours: []charts.Colour{beforeColour, matchColour, samplesColour},
			Values:  charts.Each(ways, func(w estimate) report.Num { return w.Estimate }),
			Lower:   charts.Each(ways, func(w estimate) report.Num { return w.Lower }),
			Upper:   charts.Each(ways, func(w estimate) report.Num { return w.Upper }),
		}},
	}
}

func (s *sheet) acrossSamples() charts.Chart {
	numbers, effects := thin(s.Effect.Samples)
	return charts.Chart{
		Title:   "The effect across samples",
		Reading: "Each dot is another match that might have been made, so their spread is the luck in which rows were kept.",
		X:       sampleAxis, Y: charts.Axis{Name: s.effectName()},
		Marks: []charts.Mark{
			charts.Points{Name: "The samples", Colour: samplesColour, X: numbers, Y: charts.Each(effects, s.inUnits)},
			s.level("The match", matchColour, s.inUnits(s.Effect.Matched.Estimate)),
		},
	}
}

func (s *sheet) effectTable() panel.Table {
	t := panel.Table{
		Title: s.effectName(), Reading: "Each is the treated rows' mean less the controls'.", Size: charts.Wide,
		Columns: panel.Columns("Estimate", "Effect", "95% interval"),
	}
	for _, w := range s.ways() {
		t.Add(panel.Cell{Text: w.name, Help: w.how}, panel.Number(w.Estimate), panel.Text(panel.Span(w.Lower, w.Upper)))
	}
	return t
}
