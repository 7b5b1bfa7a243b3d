package analysis_test

import (
	"testing"

	"github.com/foldwise/foldwise/analytics/analysis"
)

func TestTermsAreWordedOnlyWhereTheLevelIsKnown(t *testing.T) {
	terms := analysis.Categories{
		{Name: "urban", Levels: []string{"N", "Y"}},
		{Name: "shift", Levels: []string{"06:00", "14:00"}},
		{Name: "month(`Opened on`)", Levels: []string{"Jan", "Oct"}},
		{Name: "is.na(age)", Levels: []string{"FALSE", "TRUE"}},
	}
	for term, want := range map[string]string{
		"urbanY": "urban: Y", "urbanity": "urbanity", "(Intercept)": "(Intercept)", "log(age)": "log(age)",
		"age:urbanY": "age × urban: Y", "shift14:00:urbanY": "shift: 14:00 × urban: Y", "ratio a:b": "ratio a:b",
		"month(`Opened on`)Oct": "Opened on, month: Oct", "is.na(age)TRUE": "age is blank", "is.na(BMI (kg))": "BMI (kg) is blank",
	} {
		if got := terms.Label(term); got != want {
			t.Errorf("%s reads %q, want %q", term, got, want)
		}
	}
}
