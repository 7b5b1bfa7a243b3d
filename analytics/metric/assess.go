package metric

import (
	"math"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/internal/stats"
)

// What a page can carry.
const (
	mostPoints       = 1500
	mostClassCurves  = 12
	curveResolution  = 120
	calibrationBins  = 10
	histogramBins    = 20
	residualBinCount = 30
)

// Assessment is the evidence behind the metrics, sized for charts. Classes have Confusion, and
// Curves (two) or ByClass (more); numbers have Points and Residuals.
type Assessment struct {
	Confusion *Confusion `json:"confusion,omitempty"`
	Curves
	// ByClass has each class against the rest, for the first twelve.
	ByClass   []ClassCurves `json:"by_class,omitempty"`
	Points    *Points       `json:"points,omitempty"`
	Residuals *Histogram    `json:"residuals,omitempty"`
}

// Curves describes the scores of one event.
type Curves struct {
	ROC         *ROC   `json:"roc,omitempty"`
	Calibration []Bin  `json:"calibration,omitempty"`
	Gain        []Gain `json:"gain,omitempty"`
	// EventScores and OtherScores are histograms of the event's probability.
	EventScores *Histogram `json:"event_scores,omitempty"`
	OtherScores *Histogram `json:"other_scores,omitempty"`
}

// ClassCurves is one class's curves.
type ClassCurves struct {
	Class string `json:"class"`
	Curves
}

// Bin is the rows whose probability falls in one tenth of the scale.
type Bin struct {
	Count     int        `json:"count"`
	Predicted report.Num `json:"predicted"`
	Observed  report.Num `json:"observed"`
	// Lower and Upper are exact 95% limits for the observed share.
	Lower report.Num `json:"lower"`
	Upper report.Num `json:"upper"`
}

// Histogram is counts in equal bins, closed on the right.
type Histogram struct {
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
	Counts []int   `json:"counts"`
}

// Points is a random sample of rows, the same for every model of a run.
type Points struct {
	Observed  []report.Num `json:"observed"`
	Predicted []report.Num `json:"predicted"`
}

// Assess describes predictions. classes holds the labels, and is empty for numbers.
func (o Outcome) Assess(p learn.Predictions, classes []string) Assessment {
	if o.Classes == 0 {
		return o.assessNumbers(p.Values)
	}
	a := Assessment{Confusion: o.Count(p).Confusion(classes, o.Positive, nil)}
	if o.Classes == 2 {
		a.Curves = o.rank(p, o.Positive).curves(curveResolution)
		return a
	}
	for class := range min(o.Classes, mostClassCurves) {
		a.ByClass = append(a.ByClass, ClassCurves{classes[class], o.rank(p, class).curves(curveResolution / 3)})
	}
	return a
}

func (r ranking) curves(resolution float64) Curves {
	c := Curves{
		Calibration: r.calibration(),
		EventScores: newHistogram(r.events, 0, 1, histogramBins), OtherScores: newHistogram(r.others, 0, 1, histogramBins),
	}
	if len(r.events) > 0 && len(r.others) > 0 {
		c.ROC, c.Gain = r.roc(resolution), r.gain()
	}
	return c
}

func (r ranking) calibration() []Bin {
	var rows, events, sums [calibrationBins]float64
	for s := range r.steps() {
		bin := binOf(s.score, calibrationBins)
		rows[bin] += s.events + s.others
		events[bin] += s.events
		sums[bin] += s.score * (s.events + s.others)
	}
	bins := make([]Bin, calibrationBins)
	for b, n := range rows {
		bins[b] = Bin{Count: int(n), Predicted: report.Num(sums[b] / n), Observed: report.Num(events[b] / n)}
		bins[b].Lower, bins[b].Upper = exactLimits(events[b], n)
	}
	return bins
}

// binOf places a share in one of several bins that are closed on the right. The slack keeps a
// value such as 0.1 + 0.2 in the bin that ends there.
func binOf(share float64, bins int) int {
	return min(bins-1, max(0, int(math.Ceil(share*float64(bins)-1e-12))-1))
}

func newHistogram(values []float64, low, high float64, bins int) *Histogram {
	h := &Histogram{Min: low, Max: high, Counts: make([]int, bins)}
	for _, v := range values {
		h.Counts[binOf((v-low)/(high-low), bins)]++
	}
	return h
}

func (o Outcome) assessNumbers(predicted []float64) Assessment {
	residuals, reach := make([]float64, len(o.Y)), 0.0
	for i, y := range o.Y {
		residuals[i] = y - predicted[i]
		reach = max(reach, math.Abs(residuals[i]))
	}
	if reach == 0 {
		reach = 1
	}
	rows := stats.Sample(len(o.Y), mostPoints, task.Rand(0))
	return Assessment{
		Points:    &Points{report.Nums(stats.Gather(o.Y, rows)), report.Nums(stats.Gather(predicted, rows))},
		Residuals: newHistogram(residuals, -reach, reach, residualBinCount),
	}
}
