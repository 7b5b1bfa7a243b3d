package metrics

import (
	"cmp"
	"math"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/task"
)

// What a page can carry.
const (
	mostPoints          = 1500
	mostClassCurves     = 12
	curveResolution     = 120
	calibrationBins     = 10
	mostCalibrationBins = 100
	histogramBins       = 20
	residualBinCount    = 30
)

// Assess describes predictions. classes holds the labels, and is empty for numbers.
func (o Outcome) Assess(p learn.Predictions, classes []string) metric.Assessment {
	return o.AssessInBins(p, classes, 0)
}

// CheckBins refuses a number of calibration bins that cannot be used. Zero stands for the usual ten.
func CheckBins(bins, classes int) error {
	switch {
	case bins == 0:
		return nil
	case classes == 0:
		return fault.Fieldf("calibration_bins", "Calibration bins group the probabilities of classes, and this outcome is a number. Leave them out.")
	case bins < 2 || bins > mostCalibrationBins:
		return fault.Fieldf("calibration_bins", "There must be from 2 to %d calibration bins, not %d.", mostCalibrationBins, bins)
	}
	return nil
}

// AssessInBins is [Outcome.Assess] with a number of calibration bins that passed [CheckBins].
func (o Outcome) AssessInBins(p learn.Predictions, classes []string, bins int) metric.Assessment {
	bins = cmp.Or(bins, calibrationBins)
	if o.Task().IsRegression() {
		return o.assessNumbers(p.Values)
	}
	a := metric.Assessment{Confusion: o.Count(p).Confusion(classes, o.Positive, nil)}
	if o.Task().IsBinary() {
		a.Curves = o.rank(p, o.Positive).curves(curveResolution, bins)
		return a
	}
	for class := range min(o.Classes, mostClassCurves) {
		a.ByClass = append(a.ByClass, metric.ClassCurves{Class: classes[class], Curves: o.rank(p, class).curves(curveResolution/3, bins)})
	}
	return a
}

func (r ranking) curves(resolution float64, bins int) metric.Curves {
	c := metric.Curves{
		Calibration: r.calibration(bins),
		EventScores: newHistogram(r.events, 0, 1, histogramBins), OtherScores: newHistogram(r.others, 0, 1, histogramBins),
	}
	if len(r.events) > 0 && len(r.others) > 0 {
		c.ROC, c.Gain = r.roc(resolution), r.gain()
	}
	return c
}

func (r ranking) calibration(count int) []metric.Bin {
	rows, events, sums := make([]float64, count), make([]float64, count), make([]float64, count)
	for s := range r.steps() {
		bin := binOf(s.score, count)
		rows[bin] += s.events + s.others
		events[bin] += s.events
		sums[bin] += s.score * (s.events + s.others)
	}
	bins := make([]metric.Bin, count)
	for b, n := range rows {
		bins[b] = metric.Bin{Count: int(n), Predicted: report.Num(sums[b] / n), Observed: report.Num(events[b] / n)}
		bins[b].Lower, bins[b].Upper = ExactLimits(events[b], n)
	}
	return bins
}

// binOf places a share in one of several bins that are closed on the right. The slack keeps a
// value such as 0.1 + 0.2 in the bin that ends there.
func binOf(share float64, bins int) int {
	return min(bins-1, max(0, int(math.Ceil(share*float64(bins)-1e-12))-1))
}

func newHistogram(values []float64, low, high float64, bins int) *metric.Histogram {
	h := &metric.Histogram{Min: low, Max: high, Counts: make([]int, bins)}
	for _, v := range values {
		h.Counts[binOf((v-low)/(high-low), bins)]++
	}
	return h
}

func (o Outcome) assessNumbers(predicted []float64) metric.Assessment {
	residuals, reach := make([]float64, len(o.Y)), 0.0
	for i, y := range o.Y {
		residuals[i] = y - predicted[i]
		reach = max(reach, math.Abs(residuals[i]))
	}
	if reach == 0 {
		reach = 1
	}
	rows := stats.Sample(len(o.Y), mostPoints, task.Rand(0))
	return metric.Assessment{
		Points:    &metric.Points{Observed: report.Nums(stats.Gather(o.Y, rows)), Predicted: report.Nums(stats.Gather(predicted, rows))},
		Residuals: newHistogram(residuals, -reach, reach, residualBinCount),
	}
}
