package evaluate

import (
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// fewestForDeLong is the rows of each class below which DeLong's limits are too narrow to rest a verdict on.
const fewestForDeLong = 10

// estimate is the best column's score and limits, less the luck of being the best of several.
func (e *evidence) estimate(ctx context.Context, board *scorecard.Board, seed uint64) (analysis.Estimate, error) {
	by, _ := metric.Named(board.Metric)
	scored := func(score column) learn.Predictions {
		if by.Name == "accuracy" {
			return e.decide(score)
		}
		return score.predictions
	}
	var tried []learn.Predictions
	for _, score := range e.scores {
		tried = append(tried, scored(score))
	}
	sample, best := metrics.Sample{Outcome: e.outcome}, board.Model(board.BestModel)
	measure := sample.Measure(by.Name, scored(e.best(board)))
	corrected, err := measure.Corrected(ctx, tried, seed)
	own, shift := best.Score(by.Name), report.Num(corrected-measure.Value)
	estimate := analysis.Estimate{Label: by.Label, Value: own + shift, Lower: by.Clamp(best.Lower + shift), Upper: by.Clamp(best.Upper + shift)}
	if by.Name == "roc_auc" && best.ROC != nil && min(best.ROC.Events, best.ROC.Others) < fewestForDeLong {
		estimate.Lower, estimate.Upper = report.Undefined(), report.Undefined()
	}

	beats := estimate.Lower > board.Baseline.Score(by.Name)
	if e.classes == nil { // the two errors rise and fall together, so they are paired by row
		measure.Value = corrected
		beats = measure.Beats(sample.Measure(by.Name, e.baseline().predictions), 0.05)
	}
	estimate.BeatsBaseline = &beats
	return estimate, err
}

func (e *evidence) best(board *scorecard.Board) column {
	return e.scores[slices.IndexFunc(e.scores, func(c column) bool { return c.name == board.BestModel })]
}
