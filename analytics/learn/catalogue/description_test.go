package catalogue_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/report"
)

func TestDescriptionsAreComplete(t *testing.T) {
	taken := map[string]bool{}
	for _, l := range catalogue.All() {
		t.Run(l.Method, func(t *testing.T) {
			for _, name := range append([]string{l.Method, "label " + l.Label}, l.Aliases...) {
				if taken[name] {
					t.Errorf("%s is taken", name)
				}
				taken[name] = true
			}
			if l.Label == "" || l.Family == "" || !strings.HasSuffix(l.Help, ".") || len(l.Tasks) == 0 || l.Fit == nil || l.Load == nil {
				t.Fatal("it needs a label, a family, a sentence of help, tasks, Fit and Load")
			}
			if _, err := json.Marshal(l.Description); err != nil {
				t.Error(err)
			}
			d := prepared(l, easyProblem(120, map[bool]int{true: 0, false: 2}[l.Handles(learn.Regression)], 1))
			for _, p := range l.Params {
				checkParam(t, l, p, d)
			}
			cost := l.Estimate(d.Shape(), l.Complete(d, nil))
			if !report.Num(cost.Seconds+cost.Bytes).Defined() || cost.Seconds <= 0 || cost.Bytes < 0 {
				t.Errorf("its cost is %+v", cost)
			}
		})
	}
}

func checkParam(t *testing.T, l *learn.Learner, p learn.Param, d *learn.Data) {
	t.Helper()
	numeric := p.Type == learn.IntegerParam || p.Type == learn.NumberParam
	switch {
	case p.Label == "" || !strings.HasSuffix(p.Help, "."):
		t.Errorf("%s needs a label and a sentence of help", p.Name)
	case numeric && p.Min >= p.Max, p.Type == learn.ChoiceParam && len(p.Choices) == 0:
		t.Errorf("%s needs its range", p.Name)
	case p.Shared && l.Sweep == nil:
		t.Errorf("%s is shared, but there is no Sweep", p.Name)
	case p.Tuned && l.Grid == nil:
		t.Fatalf("%s is tuned, but there is no Grid", p.Name)
	}
	if err := l.Check(l.WithDefaults(nil)); err != nil {
		t.Error(err)
	}
	if !p.Tuned {
		return
	}
	for _, length := range []int{1, 3, 25} {
		values := l.Grid(d, length)[p.Name]
		if len(values) == 0 {
			t.Errorf("a grid of length %d has no %s", length, p.Name)
		}
		for i, v := range values {
			if err := l.Check(learn.Params{p.Name: v}); err != nil || slices.Contains(values[:i], v) {
				t.Errorf("a grid of length %d has a repeated or refused %s: %v (%v)", length, p.Name, v, err)
			}
		}
	}
}

// described checks whichever of the optional interfaces a model has.
func described(t *testing.T, m learn.Model, d *learn.Data) {
	t.Helper()
	features := len(d.X.Features)
	if ranker, ok := m.(learn.Ranker); ok {
		got := ranker.Importance()
		if (got != nil && len(got) != features) || slices.ContainsFunc(got, func(v float64) bool { return !report.Num(v).Defined() }) {
			t.Errorf("importance of %d features is %v", features, got)
		}
	}
	if sparse, ok := m.(learn.Sparse); ok && len(sparse.Uses()) != features {
		t.Errorf("use of %d features is %v", features, sparse.Uses())
	}
	if linear, ok := m.(learn.Linear); ok {
		for _, c := range linear.Coefficients() {
			if c.Term == "" || c.Lower > c.Estimate || c.Upper < c.Estimate || c.P < 0 || c.P > 1 {
				t.Errorf("coefficient %+v", c)
			}
		}
	}
	if noticer, ok := m.(learn.Noticer); ok {
		for _, n := range noticer.Notices() {
			if n.Code == "" || !strings.HasSuffix(n.Message, ".") {
				t.Errorf("notice %+v needs a code and a sentence", n)
			}
		}
	}
}
