package leaderboard_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/leaderboard"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// trial is a run, as far as the leaderboard is concerned.
type trial struct {
	methods    []string
	metric     string
	resampling resample.Spec
	holdout    *resample.Holdout
}

func (tr trial) run(t *testing.T, data *table.Table) (*leaderboard.Leaderboard, *leaderboard.Conclusion) {
	t.Helper()
	request := study.Request{Common: &analysis.Common{Formula: "y ~ .", Seed: new(uint64(1))}, Resampling: &tr.resampling, Holdout: tr.holdout}
	s, err := study.New(t.Context(), request, &analysis.Input{Data: data, Limits: analysis.DefaultLimits()})
	testutil.Must(t, err)
	ev := &leaderboard.Evaluator{Study: s, Problem: tune.NewProblem(s), Meter: tune.NewMeter(func(analysis.Progress) {})}
	ev.Goal, err = tune.NewGoal(tr.metric, "", 0, s.Data.Classes)
	testutil.Must(t, err)
	for _, method := range append([]string{"null"}, tr.methods...) {
		entry, err := tune.NewEntry(t.Context(), s, tune.Request{Method: method}, tune.Options{Single: tr.resampling.Method == resample.None}, "")
		testutil.Must(t, err)
		ev.Problem.Entries = append(ev.Problem.Entries, entry)
	}
	records, err := (&tune.Search{Problem: ev.Problem, Goal: ev.Goal, Executor: task.Local{}, Meter: ev.Meter}).Run(t.Context())
	testutil.Must(t, err)
	fits, err := ev.Finish(t.Context(), records)
	testutil.Must(t, err)
	l, err := ev.Compare(fits[1:], fits[0])
	testutil.Must(t, err)
	c, err := ev.Conclude(t.Context(), l.Pick())
	testutil.Must(t, err)
	return l, c
}

func linear(seed uint64, rows int, slope float64) *table.Table {
	return testutil.Simulate(seed, rows, 5, func(x []float64, noise float64) float64 { return slope*(x[0]+x[1]) + noise })
}

func probit(seed uint64, rows int, slope float64) *table.Table {
	return testutil.Simulate(seed, rows, 8, func(x []float64, noise float64) float64 { return testutil.Above(slope*x[0]+noise, 0) })
}

// subjects has four rows for each of twenty subjects, half of whom are cases. The columns are noise.
func subjects(seed uint64) *table.Table {
	data, names := probit(seed, 80, 0), make([]string, 80)
	for row := range names {
		names[row], data.Columns[8].Numbers[row] = fmt.Sprint("s", row/4), float64(row/4%2)
	}
	data.Columns = append(data.Columns[6:], table.NewLabels("subject", names))
	return data
}

func TestTheVerdictAndHeadlineStateTheEstimate(t *testing.T) {
	for source, tr := range map[string]trial{
		"cross-validated": {resampling: resample.Spec{Method: resample.RepeatedCV, Repeats: new(3)}, holdout: &resample.Holdout{Fraction: 0.2}},
		"resampled":       {resampling: resample.Spec{Method: resample.Boot632}},
		"forward in time": {resampling: resample.Spec{Method: resample.TimeSlice, InitialWindow: 100, Horizon: 20, Skip: 19}},
		"on the holdout":  {resampling: resample.Spec{Method: resample.None}, holdout: &resample.Holdout{Fraction: 0.3}},
	} {
		tr.methods = []string{"knn", "lm", "glmnet"}
		l, c := tr.run(t, linear(1, 300, 1))
		summary := l.Summarise(c, nil)
		e, first := summary.Estimate, summary.Headline[0]
		if first.Value != e.Value || !strings.Contains(summary.Verdict, "root mean squared error of "+first.Text+" ("+source) || !strings.HasPrefix(first.Detail, source) {
			t.Errorf("%s: the estimate is %v, the headline %+v, and the verdict %q", source, e.Value, first, summary.Verdict)
		}
		if !(e.Lower < 1 && 1 < e.Upper && *e.BeatsBaseline) || l.Ranked[2].Card.Name != "knn" || !l.Beats(l.Ranked[0], l.Ranked[2]) || l.Beats(l.Ranked[2], l.Ranked[0]) {
			t.Errorf("%s: the true error is 1 and the truth is linear, yet: %s", source, summary.Verdict)
		}
		if !strings.Contains(summary.Verdict, "Half of its predictions miss by 0.") { // 0.674 for normal errors
			t.Errorf("%s: no median error in %q", source, summary.Verdict)
		}
	}
}

func TestWithNoRowsHeldOutThereIsNoEstimate(t *testing.T) {
	l, c := trial{methods: []string{"lm"}, resampling: resample.Spec{Method: resample.None}}.run(t, linear(1, 60, 1))
	if summary := l.Summarise(c, nil); summary.Estimate != nil || !strings.Contains(summary.Verdict, "No rows were held out") {
		t.Errorf("got %+v", summary)
	}
}

func TestFoldsOfOneClassDoNotFoolTheBaseline(t *testing.T) {
	for _, name := range []string{"accuracy", "roc_auc", "log_loss", "kappa"} {
		for seed := range uint64(6) {
			l, c := trial{methods: []string{"glm"}, metric: name, resampling: resample.Spec{Number: new(20), Group: "subject"}}.run(t, subjects(seed))
			if accuracy := l.Baseline.Card.Score("accuracy"); c.Shown || accuracy != 0.5 || (name == "roc_auc" && c.Upper < 0.5) {
				t.Errorf("by %s the baseline's accuracy is %v, and the verdict %q", name, accuracy, l.Summarise(c, nil).Verdict)
			}
		}
	}
}
