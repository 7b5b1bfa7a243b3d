package analytics_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
)

func TestSuggestedQuestionsSuitTheTableAndPassTheirCheck(t *testing.T) {
	made := func(header string, row func(i int) string) *table.Table {
		for i := range 48 {
			header += ";" + row(i)
		}
		return testutil.CSV(t, header)
	}
	for _, c := range []struct {
		data *table.Table
		want string
	}{
		{testutil.Table(t, "lalonde"), "match cluster"},
		{testutil.Table(t, "housing"), "dbr"},
		{testutil.Table(t, "scores"), "evaluate"},
		{testutil.Table(t, "sleepstudy"), "hbglm"},
		{testutil.Table(t, "penguins"), "cluster"},
		{made("day,store,sales", func(i int) string { return fmt.Sprintf("2024-01-%02d,s%d,%d", 1+i/2, i%2, i*i) }), "forecast"},
		{made("months,churned", func(i int) string { return fmt.Sprint(i*i%31, ",", i%2) }), "survival"},
		{made("joined,left", func(i int) string { return fmt.Sprintf("2024-01-%02d,%s", 1+i/2, []string{"", "2024-03-01"}[i%2]) }), "survival"},
		{made("q1,q2", func(i int) string { return []string{"Agree,Disagree", "Disagree,Neutral", "Neutral,Agree"}[i%3] }), "tabulate"},
		{made("a,b", func(i int) string { return fmt.Sprint(i%7, ",", i%5) }), ""},
	} {
		var kinds []string
		for _, s := range analytics.Suggest(must(table.NewProfile(t.Context(), c.data, nil))) {
			kinds = append(kinds, s.Spec.Shared().Kind)
			if _, err := analytics.Check(t.Context(), s.Spec, analysis.Input{Data: c.data}); err != nil {
				t.Errorf("%s: %v", s.Question, err)
			}
		}
		if got := strings.Join(kinds, " "); got != c.want {
			t.Errorf("%v suggests %q, want %q", c.data.Names(), got, c.want)
		}
	}
}
