package scorecard_test

import (
	"slices"
	"testing"

	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

func TestRanking(t *testing.T) {
	none := report.Undefined()
	scored := func(name string, resampled, holdout report.Num) scorecard.Model {
		return scorecard.Model{
			Name:        name,
			Metrics:     metric.Scores{"rmse": resampled, "rsq": resampled},
			TestMetrics: metric.Scores{"rmse": holdout, "rsq": holdout},
		}
	}
	resampled := []scorecard.Model{scored("null", none, none), scored("a", 2, 1), {Name: "failed", Error: "No."}, scored("b", none, none), scored("c", 1, 2)}
	holdoutOnly := []scorecard.Model{scored("a", none, 2), scored("b", none, 1)}
	for _, c := range []struct {
		models []scorecard.Model
		metric string
		want   []string
	}{
		{resampled, "rmse", []string{"c", "a", "b", "null"}},
		{resampled, "rsq", []string{"a", "c", "b", "null"}},
		{holdoutOnly, "rmse", []string{"b", "a"}},
	} {
		board := scorecard.Board{Metric: c.metric, Models: c.models, Baseline: &resampled[0]}
		var got []string
		for _, m := range board.Ranked() {
			got = append(got, m.Name)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("by %s: got %v, want %v", c.metric, got, c.want)
		}
	}
}
