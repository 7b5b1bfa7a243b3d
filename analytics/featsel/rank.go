package featsel

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/explain"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/task"
)

const (
	// shortlisted is how many columns of a wide table are shuffled from the top of each cheap ranking.
	shortlisted = 50
	// An inner fold's rows are repeated, or sampled, to come between these numbers.
	leastShuffledRows = 100
	mostShuffledRows  = 500
)

// rank sorts a subset's columns, the most important first, and gives the model fitted to them all.
//
// A linear model's own statistics treat all columns alike. Other models' do not: a forest favours
// any number over a yes/no column, as it offers more places to split (Strobl et al. 2007). Those
// are ranked by permutation importance on held-out rows.
func (a *searcher) rank(ctx context.Context, s subset, columns []int) (*workflow.Fitted, error) {
	m, err := a.tune(ctx, s)
	if err != nil {
		return nil, err
	}
	fitted, err := m.entry.Fit(ctx, m.data, m.params, a.seed)
	if err != nil {
		return nil, err
	}
	own, err := a.ownImportance(ctx, m.data, fitted)
	if err != nil {
		return nil, err
	}
	if _, linear := fitted.Model.(learn.Linear); linear && own != nil {
		sortDescending(columns, own)
		return fitted, nil
	}

	significance, err := a.pValues(ctx)
	if err != nil {
		return nil, err
	}
	for column, p := range significance {
		significance[column] = -p
	}
	shortlist := slices.Clone(columns)
	if own != nil {
		sortDescending(shortlist, own)
	}
	sortDescending(columns, significance)
	if len(columns) > 2*shortlisted {
		shortlist = slices.Compact(slices.Sorted(slices.Values(slices.Concat(shortlist[:shortlisted], columns[:shortlisted]))))
	}
	// A model that does no better than the baseline says nothing of its columns, so their own tests stand.
	importance, informative, err := a.permutationImportance(ctx, s, m, shortlist)
	if informative {
		sortDescending(columns, importance)
	}
	return fitted, err
}

func sortDescending(columns []int, by []float64) {
	slices.SortStableFunc(columns, func(x, y int) int { return cmp.Compare(by[y], by[x]) })
}

// ownImportance gives each column the largest importance of any feature made from it. It is nil where
// the features are components, which mix all columns.
func (a *searcher) ownImportance(ctx context.Context, d *learn.Data, fitted *workflow.Fitted) ([]float64, error) {
	values, _, err := explain.RawImportance(ctx, d, fitted)
	if err != nil {
		return nil, err
	}
	importance, traced := slices.Repeat([]float64{math.Inf(-1)}, len(a.columns)), false
	for j, feature := range fitted.Features {
		for _, name := range a.Study.Design.Sources(feature.Term) {
			if column := a.index[name]; values[j] > importance[column] {
				importance[column], traced = values[j], true
			}
		}
	}
	if !traced {
		return nil, nil
	}
	return importance, nil
}

// permutationImportance is how much the squared error, or the Brier score, of the inner folds' held-out
// rows grows when a column is shuffled (Breiman 2001). It is 0 for a column off the shortlist.
// informative says whether the model beat the baseline on those rows.
func (a *searcher) permutationImportance(ctx context.Context, s subset, m *model, shortlist []int) (importance []float64, informative bool, _ error) {
	features := make([][]int, len(a.columns)) // of each column, by their place in the subset's frame
	for at, j := range a.featuresOf(s) {
		for _, column := range a.sources[j] {
			features[column] = append(features[column], at)
		}
	}
	importance, gain := make([]float64, len(a.columns)), 0.0
	for fold := range a.folds.Count() {
		split, random := a.folds.Split(fold), task.Rand(a.seed, fold)
		fitted, err := m.entry.Fit(ctx, m.data.Take(split.Train), m.params, a.seed)
		if err != nil { // the fold may be too small for the model
			return nil, false, ctx.Err()
		}
		rows := stats.Gather(split.Test, stats.Sample(len(split.Test), mostShuffledRows, random))
		test := m.data.Take(slices.Repeat(rows, (leastShuffledRows+len(rows)-1)/len(rows)))
		order := random.Perm(len(test.Y))
		loss := func(shuffled []int) float64 {
			x := *test.X
			x.Features = slices.Clone(x.Features)
			for at, feature := range test.X.Select(shuffled).Take(order).Features {
				x.Features[shuffled[at]] = feature
			}
			predictions, err := fitted.Predict(ctx, &x)
			if err != nil {
				return math.NaN()
			}
			return squaredLoss(test, predictions)
		}
		intact := loss(nil)
		gain += squaredLoss(test, metrics.OutcomeOf(m.data).Blind(len(test.Y))) - intact
		if err := task.For(ctx, len(shortlist), func(_, i int) error {
			importance[shortlist[i]] += loss(features[shortlist[i]]) - intact
			return nil
		}); err != nil {
			return nil, false, err
		}
	}
	return importance, gain > 0, nil
}

func squaredLoss(d *learn.Data, p learn.Predictions) float64 {
	if d.Task().IsClassification() {
		return metrics.OutcomeOf(d).ScoreBy("brier", p)
	}
	rmse := metrics.OutcomeOf(d).ScoreBy("rmse", p)
	return rmse * rmse
}
