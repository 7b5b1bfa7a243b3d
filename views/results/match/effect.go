package match

import (
	"cmp"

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
	return panel.Blocks{s.picker, s.estimates(), s.effectTable(), s.sensitivity()}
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
	// key is the estimate's name in the result.
	key, name, how string
	match.Interval
}

func (s *sheet) ways() []estimate {
	alone := func(x report.Num) match.Interval {
		return match.Interval{Estimate: x, Lower: report.Undefined(), Upper: report.Undefined()}
	}
	e := s.Effect
	ways := []estimate{
		{"unadjusted", "Raw difference", "All rows, however unlike. It mixes the effect with who was treated.", alone(e.Unadjusted)},
		{"matched", "The match", "The matched treated rows against their controls. Its interval ignores the pairing.", e.Matched},
	}
	adjusted := estimate{"adjusted", "The match, adjusted", "Regression takes out the differences that matching left.", alone(e.Regression)}
	if e.Adjusted != nil {
		adjusted.Interval = *e.Adjusted
	}
	if adjusted.Estimate.Defined() {
		ways = append(ways, adjusted)
	}
	ways = append(ways, estimate{"augmented", "The samples", "The mean over " + s.sampleCount() + ". Its interval also allows for the choice of rows, and for their coarser balance.", e.Augmented})
	if e.Weighted != nil {
		ways = append(ways, estimate{"weighted", "Weighted", "All rows, weighted by their chance of treatment to stand for " + population(e.Estimand) + ".", e.Weighted.Interval})
	}
	if e.DoublyRobust != nil {
		ways = append(ways, estimate{"doubly_robust", "Doubly robust", "Weights together with a model of the outcome. It holds if either of the two is right.", e.DoublyRobust.Interval})
	}
	for i, w := range ways {
		ways[i].Interval = match.Interval{Estimate: s.inUnits(w.Estimate), Lower: s.inUnits(w.Lower), Upper: s.inUnits(w.Upper)}
	}
	return ways
}

// headline is the key of the estimate that the verdict gives.
func (s *sheet) headline() string { return cmp.Or(s.Effect.Headline, "matched") }

func (s *sheet) estimates() charts.Chart {
	ways := s.ways()
	colour := func(w estimate) charts.Colour {
		if w.key == s.headline() {
			return matchColour
		}
		return beforeColour
	}
	return charts.Chart{
		Title: "Do the methods agree?", Size: charts.Wide,
		Reading: "The coloured estimate is the answer, and it is firmer if the other intervals agree with it. One that crosses zero allows for no effect.",
		X:       charts.Axis{Name: s.effectName()},
		Y:       charts.Axis{Name: "Estimate", Labels: charts.Each(ways, func(w estimate) string { return w.name })},
		Marks: []charts.Mark{charts.AtX(0, "No effect"), charts.Intervals{
			Colours: charts.Each(ways, colour),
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
		Reading: "Each dot swaps matched rows for others in the same cells of the covariates. Their spread shows only that: it is no standard error, and other matches can differ by more.",
		X:       sampleAxis, Y: charts.Axis{Name: s.effectName()},
		Marks: []charts.Mark{
			charts.Points{Name: "The samples", Colour: samplesColour, X: numbers, Y: charts.Each(effects, s.inUnits)},
			s.level("The match", matchColour, s.inUnits(s.Effect.Matched.Estimate)),
		},
	}
}

func (s *sheet) effectTable() panel.Table {
	t := panel.Table{
		Title: s.effectName(), Reading: "Each is the outcome with the treatment less the outcome without.", Size: charts.Wide,
		Columns: panel.Columns("Estimate", "Effect", "95% interval"),
	}
	for _, w := range s.ways() {
		name := panel.Cell{Text: w.name, Detail: w.how}
		if w.key == s.headline() {
			name.Badge = "The answer"
		}
		t.Add(name, panel.Number(w.Estimate), panel.Text(panel.Span(w.Lower, w.Upper)))
	}
	return t
}
