package leaderboard

import (
	"cmp"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// coverageFolds is the most sets into which residuals are divided to judge each other.
const coverageFolds = 10

func absoluteErrors(o metrics.Outcome, p learn.Predictions) []float64 {
	if o.Task().IsClassification() {
		return nil
	}
	residuals := make([]float64, len(o.Y))
	for i, y := range o.Y {
		residuals[i] = math.Abs(y - p.Values[i])
	}
	return residuals
}

// intervals gives the residuals that set a model's intervals, and their coverage on other rows: the
// holdout, or else each fold against the others. With no resampling the holdout sets the width,
// and is divided in the same way.
func intervals(resampled []float64, folds []int32, holdout []float64) (workflow.Residuals, []scorecard.Coverage) {
	if resampled == nil {
		resampled, holdout = holdout, nil
	}
	residuals := workflow.NewResiduals(resampled)
	var coverage []scorecard.Coverage
	for _, level := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99} {
		coverage = append(coverage, scorecard.Coverage{Nominal: level, HalfWidth: report.Num(residuals.HalfWidth(level))})
	}
	covered, tried := make([]int, len(coverage)), make([]int, len(coverage))
	try := func(setters workflow.Residuals, judged []float64) {
		for i, c := range coverage {
			if half := setters.HalfWidth(c.Nominal); !math.IsNaN(half) {
				tried[i] += len(judged)
				covered[i] += len(slices.DeleteFunc(slices.Clone(judged), func(residual float64) bool { return residual > half }))
			}
		}
	}
	if holdout != nil {
		try(residuals, holdout)
	} else {
		eachFold(resampled, folds, try)
	}
	for i := range coverage {
		coverage[i].Observed = report.Num(float64(covered[i]) / float64(tried[i]))
	}
	return residuals, coverage
}

// eachFold calls try with each fold's residuals and the others'. Without folds it deals them in turn.
func eachFold(residuals []float64, folds []int32, try func(others workflow.Residuals, own []float64)) {
	type labelled struct {
		size float64
		fold int
	}
	all := make([]labelled, len(residuals))
	for i, size := range residuals {
		if all[i] = (labelled{size, i % coverageFolds}); folds != nil {
			all[i].fold = int(folds[i]) % coverageFolds
		}
	}
	// Sorted once here, each fold's own sort has nothing to do.
	slices.SortFunc(all, func(a, b labelled) int { return cmp.Compare(a.size, b.size) })
	var own, others []float64
	for fold := range coverageFolds {
		own, others = own[:0], others[:0]
		for _, residual := range all {
			if residual.fold == fold {
				own = append(own, residual.size)
			} else {
				others = append(others, residual.size)
			}
		}
		try(workflow.NewResiduals(others), own)
	}
}
