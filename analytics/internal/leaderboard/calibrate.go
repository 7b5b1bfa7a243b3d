package leaderboard

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

const (
	leastCalibrationRows = 20
	// mostCalibrationCells bounds the rows times classes that one recalibration is fitted to.
	mostCalibrationCells = 400_000
	// mostShiftedClasses bounds the classes that each get a shift after sampling.
	mostShiftedClasses = 12
)

// recalibration fits a calibration to the rows, and gives their cross-fitted probabilities. The
// calibration is nil unless it lowers their log loss. Beyond two classes it has shifts only after
// sampling, so that it otherwise changes no predicted class.
func (h *heldOutRows) recalibration(sampled bool) (*workflow.Calibration, learn.Predictions) {
	classes := h.outcome.Classes
	if len(h.rows) < leastCalibrationRows {
		return nil, h.raw
	}
	fit := func(rows []int) *workflow.Calibration {
		rows = stats.Gather(rows, stats.Stratified(len(rows), mostCalibrationCells/classes))
		shifts := h.outcome.Task().IsBinary() || (sampled && classes <= mostShiftedClasses)
		return workflow.Recalibrate(h.raw.Take(rows), stats.Gather(h.outcome.Y, rows), stats.Gather(h.weights, rows), shifts)
	}
	crossFitted := learn.NewPredictions(len(h.rows), classes)
	h.eachBlock(func(own, others []int) {
		calibration := fit(others)
		for _, i := range own {
			copy(crossFitted.Row(i), h.raw.Row(i))
			calibration.Apply(crossFitted.Row(i))
		}
	})
	if !(h.logLoss(crossFitted) < h.logLoss(h.raw)) {
		return nil, h.raw
	}
	return fit(stats.Sequence(len(h.rows))), crossFitted
}

// logLoss is the sum over rows, by their case weights.
func (h *heldOutRows) logLoss(p learn.Predictions) (sum float64) {
	for i, y := range h.outcome.Y {
		sum -= h.part.Data.Weight(h.rows[i]) * math.Log(max(p.Row(i)[int(y)], 1e-15))
	}
	return sum
}

// describeCalibration puts on the card how the probabilities were before "calibrate". The bins
// after it are cross-fitted, since a calibration flatters the rows that it was fitted to.
func (ev *Evaluator) describeCalibration(f *FinalFit, h *heldOutRows) {
	if !ev.Study.Use.Calibrate || isBaseline(f.record.Entry) {
		return
	}
	card, prior := &f.Card, f.Member.Parts[0].Prior
	before := h.raw
	if prior != nil {
		undo := &workflow.Calibration{Slope: 1}
		for _, shift := range prior.Shifts {
			undo.Shifts = append(undo.Shifts, -shift)
		}
		before = undo.Applied(h.raw)
	}
	card.Recalibration = &scorecard.Recalibration{
		ForSampling: prior != nil, Recalibrated: f.Member.Calibration != nil, Before: [][]metric.Bin{},
		LogLossBefore: report.Num(h.outcome.ScoreBy("log_loss", before)), LogLossAfter: report.Num(h.outcome.ScoreBy("log_loss", h.crossFitted)),
	}
	if prior == nil && f.Member.Calibration == nil {
		return
	}
	was := h.outcome.AssessInBins(before, ev.Study.Classes, ev.Study.Use.CalibrationBins)
	is := h.outcome.AssessInBins(h.crossFitted, ev.Study.Classes, ev.Study.Use.CalibrationBins)
	if card.Calibration = is.Calibration; was.ByClass == nil {
		card.Recalibration.Before = append(card.Recalibration.Before, was.Calibration)
	}
	for k := range was.ByClass {
		card.ByClass[k].Calibration = is.ByClass[k].Calibration
		card.Recalibration.Before = append(card.Recalibration.Before, was.ByClass[k].Calibration)
	}
}
