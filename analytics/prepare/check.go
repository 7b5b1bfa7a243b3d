package prepare

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/prep"
)

// A rehearsal learns the steps from about so many rows. Beyond so many columns it would take too long.
const (
	rehearsedRows    = 2000
	rehearsedColumns = 300
)

// rehearse finds what is bound to fail, by trying the steps on a sample and choosing the rows.
func (j *job) rehearse(ctx context.Context, maxFeatures int) error {
	if j.Folds != nil {
		rows, err := j.rowsToFold(ctx)
		if err == nil {
			err = j.Folds.withDefaults().fit(rows)
		}
		if err != nil {
			return err
		}
	}
	if len(j.Preprocess) == 0 {
		return nil
	}
	x, _, err := j.design.Frame(ctx, j.table)
	if err != nil {
		return err
	}
	d := j.data(x)
	// Filling with the median is quick, and fails nowhere that a slower way would not.
	steps := slices.Clone(j.Preprocess)
	for i, step := range steps {
		if step.Name == "knnImpute" || step.Name == "bagImpute" {
			steps[i] = prep.Step{Name: "medianImpute"}
		}
	}
	plan := preprocess.Plan{Steps: steps, MaxFeatures: maxFeatures, Classes: j.classes}
	if j.cells() > rehearsedColumns*float64(j.table.Rows()) {
		return preprocess.CheckComplete(d.X, plan)
	}
	if d.X.Rows > rehearsedRows {
		// A step that fails on a sample, for want of rows or of variation, may yet work on them all.
		if _, _, err := preprocess.Fit(ctx, d.Take(sampleWithMissing(d.X)), plan, 0); err == nil {
			return nil
		}
	}
	_, _, err = preprocess.Fit(ctx, d, plan, 0)
	return err
}

// sampleWithMissing spreads over the rows, and has a missing value in each column that has any.
func sampleWithMissing(x *learn.Frame) []int {
	rows := stats.Stratified(x.Rows, rehearsedRows)
	for _, f := range x.Features {
		if row := slices.IndexFunc(f.Values, math.IsNaN); row >= 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

// rowsToFold counts the different rows that the new table will have.
func (j *job) rowsToFold(ctx context.Context) (int, error) {
	if j.Dissimilar != nil {
		return j.table.Rows() - len(j.train) + j.Dissimilar.Rows, nil
	}
	rows, err := j.chooseRows(ctx, &learn.Frame{Rows: j.table.Rows()})
	return len(slices.Compact(rows)), err
}
