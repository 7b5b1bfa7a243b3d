package study_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
)

func newStudy(t *testing.T, data *table.Table, r study.Request) *study.Study {
	t.Helper()
	if r.Common == nil {
		r.Common = &analysis.Common{Formula: "y ~ ."}
	}
	r.Common.Seed = new(uint64(1))
	s, err := study.New(t.Context(), r, &analysis.Input{Data: data, Limits: analysis.DefaultLimits()})
	testutil.Must(t, err)
	return s
}

func TestRolesAreNoPredictorsAndUnusableRowsAreLeftOut(t *testing.T) {
	data := testutil.CSV(t, "x,w,part,y;1,1,a,2;2,0,a,4;3,1,a,;4,2,b,8;5,1,a,10;6,1,a,13;7,1,a,14;8,1,b,17")
	s := newStudy(t, data, study.Request{
		Common:     &analysis.Common{Formula: "y ~ .", Weights: "w"},
		Resampling: &resample.Spec{Number: new(2)}, Holdout: &resample.Holdout{Column: "part", Value: "b"},
	})
	if !slices.Equal(s.Table.Names(), []string{"x"}) || !slices.Equal(s.Source, []int{0, 4, 5, 6}) || !slices.Equal(s.Holdout.Source, []int{3, 7}) {
		t.Errorf("the predictors are %v, the training rows %v and the holdout %v", s.Table.Names(), s.Source, s.Holdout.Source)
	}
	if !slices.Equal(s.Data.Y, []float64{2, 10, 13, 14}) || !testutil.HasNote(s.Notes, "missing_outcome") || !testutil.HasNote(s.Notes, "zero_weight") {
		t.Errorf("the outcome is %v, with notes %v", s.Data.Y, s.Notes)
	}
}

func TestAGroupIsNeverOnBothSidesOfTheHoldout(t *testing.T) {
	data := testutil.Simulate(1, 200, 2, func(x []float64, noise float64) float64 { return x[0] + noise })
	for i := range data.Columns[1].Numbers {
		data.Columns[1].Numbers[i] = float64(i % 25)
	}
	s := newStudy(t, data, study.Request{Resampling: &resample.Spec{Group: "x2"}, Holdout: &resample.Holdout{Fraction: 0.2}})
	for _, row := range s.Holdout.Source {
		if slices.ContainsFunc(s.Source, func(other int) bool { return other%25 == row%25 }) {
			t.Fatalf("group %d is on both sides", row%25)
		}
	}
	testutil.Near(t, "holdout rows", float64(len(s.Holdout.Source)), 40, 8)
}

func TestAutoTakesTheLogarithmOnlyWhereItSuits(t *testing.T) {
	for name, c := range map[string]struct {
		y   func(x []float64, noise float64) float64
		log bool
	}{
		"effects multiply":   {func(x []float64, noise float64) float64 { return math.Exp(0.5*x[0] + 0.2*noise) }, true},
		"effects add":        {func(x []float64, noise float64) float64 { return 20 + 3*x[0] + noise }, false},
		"some are zero":      {func(x []float64, noise float64) float64 { return math.Floor(math.Exp(x[0] + 0.2*noise)) }, false},
		"a skewed predictor": {func(x []float64, noise float64) float64 { return 5 + 3*math.Exp(x[1]) + noise }, false},
	} {
		data := testutil.Simulate(1, 500, 2, c.y)
		if name == "a skewed predictor" {
			for i, x := range data.Columns[1].Numbers {
				data.Columns[1].Numbers[i] = math.Exp(x)
			}
		}
		if s := newStudy(t, data, study.Request{Use: &scorecard.Use{OutcomeTransform: "auto"}}); s.Log != c.log {
			t.Errorf("%s: the logarithm is taken: %v", name, s.Log)
		}
	}
}

func TestANumberIsSegmentedAtItsQuartiles(t *testing.T) {
	data := testutil.Simulate(1, 101, 1, func(_ []float64, noise float64) float64 { return noise })
	for i := range data.Columns[0].Numbers {
		data.Columns[0].Numbers[i] = float64(i + 1)
	}
	data.Columns[0].Numbers[100] = math.NaN()
	by := newStudy(t, data, study.Request{Use: &scorecard.Use{Segments: []string{"x1", "x1"}}}).Segments
	if got := strings.Join(by[0].Levels, "; "); len(by) != 1 || got != "up to 25; over 25, up to 50; over 50, up to 75; over 75; (blank)" {
		t.Errorf("%d segmentations, with levels %s", len(by), got)
	}
	for level, rows := range by[0].Members(stats.Sequence(101)) {
		if want := min(25, 101-25*level); len(rows) != want || rows[0] != 25*level {
			t.Errorf("%s has rows %v", by[0].Levels[level], rows)
		}
	}
}
