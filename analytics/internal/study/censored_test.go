package study

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/table"
)

func TestADurationBesideAnEventFlagIsNoticed(t *testing.T) {
	labels := func(name string, values ...string) *table.Column { return table.NewLabels(name, values) }
	numbers := func(name string, values ...float64) *table.Column { return table.NewNumbers(name, values) }
	for _, c := range []struct {
		outcome string
		flag    *table.Column
		ended   string // empty where there should be no warning
	}{
		{"tenure_months", labels("churned", "no", "yes"), "yes"},
		{"YearsAtCompany", labels("Attrition", "Yes", "No"), "Yes"},
		{"time", numbers("status", 1, 2), "2"},
		{"Days on study", numbers("censored", 0, 1), "0"},
		{"duration", labels("is_active", "TRUE", "FALSE"), "FALSE"},
		{"Follow-up", labels("vital status", "Alive", "Dead"), "Dead"},
		{"hours", labels("Account state", "Active", "Gone"), "Gone"},
		{"price", labels("churned", "no", "yes"), ""},
		{"tenure", labels("smoker", "no", "yes"), ""},
		{"tenure", labels("marital status", "single", "married"), ""},
		{"time", numbers("failures", 0, 1, 2), ""},
	} {
		s := &Study{Outcome: c.outcome, Part: Part{Data: &learn.Data{Y: []float64{1, 2}}}}
		notes := s.censored(&table.Table{Columns: []*table.Column{c.flag}})
		if level, _ := endedLevel(c.flag); (len(notes) > 0) != (c.ended != "") || (c.ended != "" && level != c.ended) {
			t.Errorf("%s beside %s: ended at %q, with notes %v", c.outcome, c.flag.Name, level, notes)
		}
	}
}
