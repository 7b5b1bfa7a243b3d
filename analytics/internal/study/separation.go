package study

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
)

// separation finds complete separation of two classes by one predictor, where logistic estimates
// have no finite maximum (Albert and Anderson 1984). The fit itself reports any other kind.
func separation(d *learn.Data, f *learn.Feature) []report.Note {
	if !d.Task().IsBinary() {
		return nil
	}
	separates := byThreshold
	if f.Categorical() {
		separates = byLevel
	}
	if !separates(f, d.Y) {
		return nil
	}
	return []report.Note{report.Notef("separation", "",
		"%q separates the two classes perfectly, so a logistic regression's coefficients and p-values mean nothing. Leave it out, or use bayesglm or glmnet.", f.Name)}
}

func byThreshold(f *learn.Feature, y []float64) bool {
	low, high := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	var counts [2]int
	for i, x := range f.Values {
		if math.IsNaN(x) {
			continue
		}
		class := int(y[i])
		low[class], high[class] = min(low[class], x), max(high[class], x)
		if counts[class]++; high[0] >= low[1] && high[1] >= low[0] {
			return false
		}
	}
	return min(counts[0], counts[1]) > 0 && 2*(counts[0]+counts[1]) > len(y)
}

func byLevel(f *learn.Feature, y []float64) bool {
	seen, present := make([][2]bool, len(f.Levels)), 0
	var classes [2]bool
	for i, x := range f.Values {
		if math.IsNaN(x) {
			continue
		}
		level, class := &seen[int(x)], int(y[i])
		level[class], classes[class] = true, true
		if present++; level[1-class] {
			return false
		}
	}
	return classes[0] && classes[1] && 2*present > len(y)
}
