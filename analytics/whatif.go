package analytics

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Explanation is one row's prediction and how each column moved it from a typical row's.
type Explanation struct {
	// Answer is the row's prediction columns.
	Answer *table.Table `json:"-"`
	// Target is the column of the answer that is explained: "prediction", or a class's "prob_".
	// It is empty where the answer has no such number.
	Target string `json:"target"`
	// Typical and Value are the target for the typical row and for this one. The contributions
	// add up to the difference.
	Typical       report.Num     `json:"typical"`
	Value         report.Num     `json:"value"`
	Contributions []Contribution `json:"contributions"` // largest first
	// Warnings name the values that lie outside the training data.
	Warnings []report.Note `json:"warnings"`
}

// Contribution is one column's share of a prediction.
type Contribution struct {
	Column string     `json:"column"`
	Value  string     `json:"value"`
	Effect report.Num `json:"effect"`
}

// Enough orders for steady contributions, and few enough cells to answer as someone types.
const (
	whatIfOrderPairs = 16
	whatIfCells      = 2_000_000
)

// WhatIf predicts one row and explains it.
func WhatIf(ctx context.Context, m analysis.Model, record map[string]string, options analysis.PredictOptions) (*Explanation, error) {
	info := m.Info()
	options, err := settle(info, options)
	if err != nil {
		return nil, err
	}
	row, err := table.MatchRecords([]map[string]string{record}, info.Fields, info.Optional)
	if err != nil {
		return nil, err
	}
	e := &Explanation{Typical: report.Undefined(), Value: report.Undefined(), Contributions: []Contribution{}, Warnings: outside(info.Fields, row.Matched)}
	if e.Answer, err = predict(ctx, m, counted(row, 1), options); err != nil {
		return nil, err
	}
	target := explained(info, e.Answer)
	if target == nil || len(info.Fields) == 0 || len(info.Fields)*len(info.Fields) > whatIfCells {
		return e, nil
	}
	e.Target, e.Value = target.Name, report.Num(target.Numbers[0])
	options.Reasons, options.Contributions = 0, false // the steps of the walks need none
	return e, e.attribute(ctx, m, info.Fields, row.Matched, options)
}

// explained picks the number to explain: the event's probability, the predicted class's, or the
// prediction itself.
func explained(info analysis.ModelInfo, answer *table.Table) *table.Column {
	target, err := answer.Column("prediction")
	if len(info.Answers) > 0 {
		target, err = answer.Column(info.Answers[0].Column)
	} else if err == nil && target.Type != table.Number {
		target, err = answer.Column("prob_" + cmp.Or(info.Positive, target.Label(0)))
	}
	if err != nil || target.Type != table.Number {
		return nil
	}
	return target
}

// attribute estimates Shapley values against one typical row (Štrumbelj and Kononenko 2014): the
// columns change from typical to actual in random orders, each also reversed, and a column's
// contribution is the mean change in the target when it changes.
func (e *Explanation) attribute(ctx context.Context, m analysis.Model, fields []table.Field, row *table.Table, options analysis.PredictOptions) error {
	p := len(fields)
	orders := make([][]int, 2*max(1, min(whatIfOrderPairs, whatIfCells/(2*p*p+1))))
	random := task.Rand(0)
	for o := 0; o < len(orders); o += 2 {
		orders[o] = random.Perm(p)
		orders[o+1] = slices.Clone(orders[o])
		slices.Reverse(orders[o+1])
	}

	// In each order, field j takes its actual value from step order[j] + 1 on.
	walks := &table.Table{}
	for j, field := range fields {
		pick := make([]int, 0, len(orders)*(p+1))
		for _, order := range orders {
			for step := range p + 1 {
				pick = append(pick, min(1, max(0, step-order[j])))
			}
		}
		ends, err := typicalAndActual(field, row.Columns[j])
		if err != nil {
			return err
		}
		walks.Columns = append(walks.Columns, ends.Take(pick))
	}
	answer, err := predict(ctx, m, &table.NewRows{Matched: walks}, options)
	if err != nil {
		return err
	}
	target, err := answer.Column(e.Target)
	if err != nil {
		return err
	}

	e.Typical = report.Num(target.Numbers[0])
	for j, field := range fields {
		effect := 0.0
		for o, order := range orders {
			at := o*(p+1) + order[j]
			effect += (target.Numbers[at+1] - target.Numbers[at]) / float64(len(orders))
		}
		e.Contributions = append(e.Contributions, Contribution{Column: field.Name, Value: row.Columns[j].Label(0), Effect: report.Num(effect)})
	}
	slices.SortStableFunc(e.Contributions, func(a, b Contribution) int {
		return cmp.Compare(math.Abs(float64(b.Effect)), math.Abs(float64(a.Effect)))
	})
	return nil
}

// typicalAndActual makes a column of two rows. The actual column's levels begin with the
// field's, so the typical code holds among them.
func typicalAndActual(field table.Field, actual *table.Column) (*table.Column, error) {
	typical, err := table.MatchRecords([]map[string]string{{field.Name: field.Typical}}, []table.Field{field}, nil)
	if err != nil {
		return nil, fmt.Errorf("read the typical value of %q: %w", field.Name, err)
	}
	both, first := actual.Take([]int{0, 0}), typical.Matched.Columns[0]
	if !both.Labelled() {
		both.Numbers[0] = first.Numbers[0]
	} else if int(first.Codes[0]) < len(field.Levels) {
		both.Codes[0] = first.Codes[0]
	}
	return both, nil
}
