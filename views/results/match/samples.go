package match

import (
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

func (s *sheet) samples() panel.Blocks {
	blocks := panel.Blocks{s.coverage(), s.leastP()}
	if s.Effect != nil {
		blocks = append(blocks, s.picker, s.acrossSamples())
	}
	return blocks
}

func (s *sheet) coverage() charts.Chart {
	c := s.result.Coverage
	numbers, curve := thin(c.Curve)
	return charts.Chart{
		Title:   "Coverage as samples are added",
		Reading: "Each sample brings in rows that the match dropped, up to all those that resemble a matched row.",
		X:       charts.Axis{Name: "Samples drawn", Scale: charts.Whole}, Y: charts.Share("Share of all rows"),
		Marks: []charts.Mark{
			s.level("Reachable", beforeColour, c.Reachable), s.level("The match", matchColour, c.Original),
			charts.Line{Name: "The samples", Colour: samplesColour, X: numbers, Y: curve, Dots: len(curve) <= 20},
		},
	}
}

func (s *sheet) leastP() charts.Chart {
	numbers, ps := thin(s.result.MinP.Samples)
	return charts.Chart{
		Title:   "The least p-value across samples",
		Reading: "Each dot is a sample's worst test of balance, so those above the line are better balanced than the match.",
		X:       sampleAxis, Y: charts.Axis{Name: "Least p-value", Min: new(0.0)},
		Marks: []charts.Mark{
			charts.Points{Name: "The samples", Colour: samplesColour, X: numbers, Y: ps},
			s.level("The match", matchColour, s.result.MinP.Original),
		},
	}
}
