package analytics_test

import (
	"context"
	"fmt"
	"log"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/train"
)

// This fits a line and predicts one row. The figures are also those of R's lm.
func Example() {
	ctx := context.Background()
	data, _, err := table.ReadFile(ctx, "testdata/concrete.csv", table.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	spec, err := analytics.ParseSpec([]byte(`{"kind": "train", "formula": "compressive_strength ~ cement + age", "models": [{"method": "lm"}]}`))
	if err != nil {
		log.Fatal(err)
	}
	out, err := analytics.Run(ctx, spec, analysis.Input{Data: data})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range out.Result.(*train.Result).Models[0].Coefficients[1:] {
		fmt.Printf("%s: %.4f\n", c.Term, c.Estimate)
	}

	rows, err := analytics.PredictRecords(ctx, out.Model, []map[string]string{{"cement": "300", "age": "28"}}, analysis.PredictOptions{})
	if err != nil {
		log.Fatal(err)
	}
	prediction, err := rows.Column("prediction")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("prediction: %.2f\n", prediction.Numbers[0])
	// Output:
	// cement: 0.0758
	// age: 0.0767
	// prediction: 35.89
}
