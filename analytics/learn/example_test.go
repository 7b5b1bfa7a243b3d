package learn_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"slices"

	"github.com/foldwise/foldwise/analytics"
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/table"
)

// constant predicts one number for every row.
type constant float64

func (c constant) Predict(_ context.Context, x *learn.Frame) (learn.Predictions, error) {
	return learn.Predictions{Width: 1, Values: slices.Repeat([]float64{float64(c)}, x.Rows)}, nil
}

func (c constant) Save() (json.RawMessage, error) { return json.Marshal(float64(c)) }

// A program can add a learner of its own, which is then resampled, compared and saved like any other.
func ExampleLearner() {
	highest := &learn.Learner{
		Description: learn.Description{Method: "highest", Label: "Highest so far", Tasks: []learn.Task{learn.Regression}},
		Fit: func(_ context.Context, d *learn.Data, _ learn.Params, _ uint64) (learn.Model, error) {
			return constant(slices.Max(d.Y)), nil
		},
		Load: func(saved json.RawMessage, _ learn.Shape) (learn.Model, error) {
			var c constant
			err := json.Unmarshal(saved, &c)
			return c, err
		},
	}
	if err := catalogue.Register(highest); err != nil {
		log.Fatal(err)
	}
	fmt.Println(catalogue.Register(highest))

	ctx := context.Background()
	data, _, err := table.ReadFile(ctx, "../testdata/concrete.csv", table.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	spec, err := analytics.ParseSpec([]byte(`{"kind": "train", "formula": "compressive_strength ~ age", "models": [{"method": "highest"}]}`))
	if err != nil {
		log.Fatal(err)
	}
	out, err := analytics.Run(ctx, spec, analysis.Input{Data: data})
	if err != nil {
		log.Fatal(err)
	}
	rows, err := analytics.PredictRecords(ctx, out.Model, []map[string]string{{"age": "28"}}, analysis.PredictOptions{Model: "highest"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(rows.Columns[0].Numbers[0])
	// Output:
	// the method name "highest" is taken
	// 82.6
}
