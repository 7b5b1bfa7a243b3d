package analytics_test

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/testutil"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

func TestAModelWithNoPredictorsGivesEveryRowTheMean(t *testing.T) {
	const rows = "x,y\n1,1\n2,2\n3,3\n4,4\n5,5\n6,9\n"
	_, model := testutil.Run[*train.Result](t, `{"kind": "train", "formula": "y ~ 1", "models": [{"method": "lm"}]}`, testutil.CSV(t, rows))
	check := func(answer *table.Table, count int) {
		t.Helper()
		if answer.Rows() != count {
			t.Fatalf("%d answers for %d rows", answer.Rows(), count)
		}
		testutil.Near(t, "the last prediction", testutil.Column(t, answer, "prediction").Numbers[count-1], 4, 1e-12)
	}
	testutil.Must(t, analytics.PredictFile(t.Context(), model, strings.NewReader(rows), int64(len(rows)), table.ReadOptions{}, analysis.PredictOptions{}, func(answer *table.Table) error {
		check(answer, 6)
		return nil
	}))
	answer, err := analytics.PredictRecords(t.Context(), model, []map[string]string{{}, {}}, analysis.PredictOptions{})
	testutil.Must(t, err)
	check(answer, 2)
	explanation, err := analytics.WhatIf(t.Context(), model, nil, analysis.PredictOptions{})
	testutil.Must(t, err)
	check(explanation.Answer, 1)
}
