package survival

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/survival/internal/lifetime"
	"github.com/foldwise/foldwise/analytics/task"
)

// The trees model a discrete hazard (Allison 1982): each row stands once for each period that it
// entered, and they predict whether it had the event there. The period is one of their columns, so
// an effect may change over time. Periods hold equal amounts of the baseline's cumulative hazard,
// so trees that find nothing give back the baseline.
const (
	treeLearner = "xgbTree"
	mostPeriods = 6
)

// The candidates. Trees of one split keep the hazards about proportional.
var (
	treeCounts = []int{1, 15, 30, 60, 100, 160}
	treeDepths = []int{1, 3}
)

func fitTrees(ctx context.Context, r rows, seed uint64) (*fitted, error) {
	learner, err := catalogue.Lookup(treeLearner)
	if err != nil {
		return nil, err
	}
	f := &fitted{Baseline: lifetime.NelsonAalen(r.Sample)}
	random := task.Rand(seed)
	if r.Len() > mostJudged {
		r = r.take(stats.Sample(r.Len(), mostJudged, random))
	}
	f.Periods = min(mostPeriods, max(2, r.Events()/25))
	// The last few rows at risk make the baseline's end unsteady, so the periods stop short of them.
	f.Width = max(f.Baseline.At(stats.Quantile(r.Time, 0.95)), f.Baseline.Hazard[0]) / float64(f.Periods)

	// exposure is the baseline hazard that each row faced, in periods. An event falls anywhere in
	// the baseline's step at its time.
	exposure := make([]float64, r.Len())
	for i, t := range r.Time {
		faced := f.Baseline.At(t)
		if r.Event[i] {
			faced -= random.Float64() * (faced - f.Baseline.At(math.Nextafter(t, -1)))
		}
		exposure[i] = faced / f.Width
	}

	splits, err := innerSplits(r.Sample, max(1, min(3, 1500/r.Events())), seed)
	if err != nil {
		return nil, err
	}
	var candidates []learn.Params
	for _, depth := range treeDepths {
		for _, count := range treeCounts {
			candidates = append(candidates, learner.WithDefaults(learn.Params{
				"nrounds": learn.Integer(count), "max_depth": learn.Integer(depth), "eta": learn.Number(0.18 / float64(depth)),
				"min_child_weight": learn.Number(3), "lambda": learn.Number(5), "subsample": learn.Number(0.7),
			}))
		}
	}
	losses := make([]float64, len(candidates))
	for _, split := range splits {
		train, test := f.expand(r, exposure, split.Train), f.expand(r, exposure, split.Test)
		if len(train.Y) == 0 || len(test.Y) == 0 {
			continue
		}
		var predicted []learn.Predictions
		for sameDepth := range slices.Chunk(candidates, len(treeCounts)) {
			swept, _, err := learner.Sweep(ctx, train, sameDepth, test.X, seed)
			if err != nil {
				return nil, err
			}
			predicted = append(predicted, swept...)
		}
		for c, chances := range predicted {
			for i, y := range test.Y {
				losses[c] -= test.Weights[i] * math.Log(max(1e-15, chances.Row(i)[int(y)]))
			}
		}
	}
	best := stats.Order(losses)[0]
	f.settings = report.Count(candidates[best].Int("nrounds"), "tree") + " of depth " + candidates[best].Choice("max_depth")
	f.trees, err = learner.Fit(ctx, f.expand(r, exposure, stats.Sequence(r.Len())), candidates[best], seed)
	return f, err
}

// expand repeats rows once for each period that they entered. A row censored within a period counts
// there for the share that it lasted, as in a life table.
func (f *fitted) expand(r rows, exposure []float64, which []int) *learn.Data {
	d := &learn.Data{Classes: 2, Positive: 1}
	var repeated []int
	var periods []float64
	for _, i := range which {
		for period := 0.0; period < min(exposure[i], float64(f.Periods)); period++ {
			y, weight := 0.0, min(1, exposure[i]-period)
			if r.Event[i] && exposure[i] <= period+1 {
				y, weight = 1, 1
			}
			repeated, periods = append(repeated, i), append(periods, period)
			d.Y, d.Weights = append(d.Y, y), append(d.Weights, weight)
		}
	}
	d.X = withPeriod(r.x.Take(repeated), periods)
	return d
}

func withPeriod(x *learn.Frame, periods []float64) *learn.Frame {
	features := slices.Concat(x.Features, []learn.Feature{{Name: "(period)", Term: "(period)", Values: periods}})
	return &learn.Frame{Rows: x.Rows, Features: features}
}

func (f *fitted) treeHazards(ctx context.Context, x *learn.Frame) (lifetime.Hazards, error) {
	h := lifetime.Hazards{Baseline: &f.Baseline, Ratios: make([]float64, x.Rows*f.Periods)}
	periods := make([]float64, x.Rows)
	for period := range f.Periods {
		if period > 0 {
			h.Ends = append(h.Ends, float64(period)*f.Width)
		}
		for i := range periods {
			periods[i] = float64(period)
		}
		chances, err := f.trees.Predict(ctx, withPeriod(x, periods))
		if err != nil {
			return h, err
		}
		for i := range x.Rows {
			h.Ratios[i*f.Periods+period] = -math.Log(max(1e-15, chances.Row(i)[0])) / f.Width
		}
	}
	return h, nil
}
