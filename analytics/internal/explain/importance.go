// Package explain says what drives a fitted model.
package explain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/task"
)

// filterRows are enough to rank predictors one at a time.
const filterRows = 2000

// Importance gives an entry for each of the model's features and for each source column, scaled
// so that the least is 0 and the most 100, and says whether the model or a filter measured it.
func Importance(ctx context.Context, s *study.Study, fitted *workflow.Fitted) (list []scorecard.Importance, from string, err error) {
	raw, from, err := RawImportance(ctx, s.Data, fitted)
	if err != nil {
		return nil, "", err
	}
	none, at := report.Undefined(), map[string]int{}
	for _, field := range s.Design.Fields() {
		at[field.Name] = len(list)
		list = append(list, scorecard.Importance{Term: field.Name, Model: none, Permutation: none, PermutationSD: none})
	}
	scaled, own := rescale(raw), map[string]report.Num{}
	for j, feature := range fitted.Features {
		sources := s.Design.Sources(feature.Term)
		for _, column := range sources {
			if entry := &list[at[column]]; !entry.Model.Defined() || scaled[j] > entry.Model {
				entry.Model = scaled[j]
			}
		}
		if len(sources) == 1 && sources[0] == feature.Name {
			own[feature.Name] = scaled[j]
		} else {
			list = append(list, scorecard.Importance{Term: feature.Name, Derived: true, Model: scaled[j], Permutation: none, PermutationSD: none})
		}
	}
	for column, value := range own { // a column that is a term has that term's value, as in caret
		list[at[column]].Model = value
	}
	Rank(list)
	return list, from, nil
}

// RawImportance gives one unscaled value for each feature that the learner saw. d is the data
// that it was fitted on.
func RawImportance(ctx context.Context, d *learn.Data, fitted *workflow.Fitted) (values []float64, from string, err error) {
	if fitted.Importances != nil {
		return fitted.Importances, "model", nil
	}
	if ranker, ok := fitted.Model.(learn.Ranker); ok && !saturated(fitted) {
		if values = ranker.Importance(); len(values) == len(fitted.Features) {
			return values, "model", nil
		}
	}
	d = d.Take(stats.Sample(d.X.Rows, filterRows, task.Rand(0)))
	x, err := fitted.Pipeline.Apply(ctx, d.X)
	if err != nil {
		return nil, "", err
	}
	values = make([]float64, len(x.Features))
	err = task.For(ctx, len(values), func(_, j int) error {
		values[j] = filterScore(&x.Features[j], d)
		return nil
	})
	return values, "filter", err
}

// saturated reports whether a linear model had more terms than rows. Which terms it then has estimates for
// depends on their order in the file, so they say nothing of importance.
func saturated(fitted *workflow.Fitted) bool {
	return slices.ContainsFunc(fitted.Notices, func(n learn.Notice) bool { return n.Code == "saturated" })
}

func rescale(raw []float64) []report.Num {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range raw {
		if report.Num(v).Defined() {
			low, high = min(low, v), max(high, v)
		}
	}
	scaled := make([]report.Num, len(raw))
	for j, v := range raw {
		switch {
		case math.IsInf(v, 1) || (low == high && v > 0):
			scaled[j] = 100
		case low < high && v >= low:
			scaled[j] = report.Num(100 * ((v - low) / (high - low)))
		}
	}
	return scaled
}

// Rank sorts by permutation importance, then by the model's; what is undefined comes last.
func Rank(list []scorecard.Importance) {
	slices.SortStableFunc(list, func(a, b scorecard.Importance) int {
		return cmp.Or(cmp.Compare(b.Permutation, a.Permutation), cmp.Compare(b.Model, a.Model))
	})
}

// Uses lists the columns that the model's predictions depend on.
func Uses(s *study.Study, fitted *workflow.Fitted) []string {
	used := slices.Repeat([]bool{fitted.Learner.Method != workflow.Baseline}, len(fitted.Features))
	if sparse, ok := fitted.Model.(learn.Sparse); ok && len(sparse.Uses()) == len(used) {
		used = sparse.Uses()
	}
	needed, everything := map[string]bool{}, false
	for j, feature := range fitted.Features {
		if used[j] {
			sources := s.Design.Sources(feature.Term)
			everything = everything || sources == nil // a component mixes all columns
			for _, column := range sources {
				needed[column] = true
			}
		}
	}
	return slices.DeleteFunc(s.Table.Names(), func(name string) bool { return !everything && !needed[name] })
}
