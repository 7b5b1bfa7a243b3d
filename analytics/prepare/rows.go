package prepare

import (
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
)

// groups splits rows by class, or by quartile of a numeric outcome. The last group is the rows
// without an outcome.
func (j *job) groups(rows []int) [][]int {
	if j.y == nil {
		return [][]int{slices.Clone(rows)}
	}
	groups := resampling.RowsByClass(stats.Gather(j.y, rows), len(j.classes), 4)
	for g, members := range groups {
		groups[g] = stats.Gather(rows, members)
	}
	return append(groups, slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !math.IsNaN(j.y[row]) }))
}

// strata describes rows for package resample, keeping training and test rows apart.
func (j *job) strata(rows []int) resampling.Rows {
	groups, stratum := j.groups(rows), make([]float64, j.table.Rows())
	for g, members := range groups {
		for _, row := range members {
			if stratum[row] = float64(g); !j.inTraining(row) {
				stratum[row] += float64(len(groups))
			}
		}
	}
	return resampling.Rows{Outcome: stats.Gather(stratum, rows), Classes: 2 * len(groups)}
}

func (j *job) partition() error {
	split := resampling.SetAside(1-j.Partition.withDefaults().P, j.strata(j.train), j.seed(partitionStream))
	if len(split.Train) == 0 || len(split.Test) == 0 {
		return fault.Fieldf("partition.p", "The table has too few rows to set some aside for testing. Add rows, or leave the partition out.")
	}
	j.train = split.Train
	return nil
}

func (j *job) inTraining(row int) bool {
	_, found := slices.BinarySearch(j.train, row)
	return found
}

// chooseRows lists the new table's rows, in the old order. Only training rows are sampled.
func (j *job) chooseRows(ctx context.Context, x *learn.Frame) ([]int, error) {
	rows := slices.DeleteFunc(stats.Sequence(x.Rows), j.inTraining)
	switch {
	case j.Dissimilar != nil:
		picked, err := j.Dissimilar.withDefaults().pick(ctx, x.Take(j.train), j.seed(samplingStream))
		if err != nil {
			return nil, err
		}
		rows = append(rows, stats.Gather(j.train, picked)...)
	case j.Sampling != "":
		groups, sample := j.groups(j.train), resampling.DownSample
		if j.Sampling == "up" {
			sample = resampling.UpSample
		}
		classes, blank := groups[:len(groups)-1], groups[len(groups)-1]
		rows = slices.Concat(rows, blank, sample(classes, j.seed(samplingStream)))
	default:
		rows = append(rows, j.train...)
	}
	slices.Sort(rows)
	return rows, nil
}

// withRows keeps the given rows, and adds the columns that mark their partition and fold.
func (j *job) withRows(t *table.Table, rows []int) (out *table.Table, marks []*table.Column, err error) {
	if j.Sampling != "" || j.Dissimilar != nil {
		t = t.Take(rows)
	}
	names := design.Names{}
	for _, c := range t.Columns {
		names.Unique(c.Name)
	}
	if j.Partition != nil {
		labels := slices.Repeat([]string{"test"}, len(rows))
		for i, row := range rows {
			if j.inTraining(row) {
				labels[i] = "train"
			}
		}
		marks = append(marks, table.NewLabels(names.Unique(j.Partition.withDefaults().Name), labels))
	}
	if j.Folds != nil {
		folds, err := j.folds(slices.Compact(slices.Clone(rows)))
		if err != nil {
			return nil, nil, err
		}
		marks = append(marks, table.NewNumbers(names.Unique(j.Folds.withDefaults().Name), stats.Gather(folds, rows)))
	}
	return &table.Table{Columns: slices.Concat(t.Columns, marks)}, marks, nil
}

func (f Folds) fit(rows int) error {
	if f.Number > rows {
		return fault.Fieldf("folds.number", "Only %d different rows are left after sampling, too few for %d folds. Ask for fewer folds.", rows, f.Number)
	}
	return nil
}

// folds assigns folds to the original table's rows, so the copies of a row share its fold.
func (j *job) folds(rows []int) ([]float64, error) {
	number := j.Folds.withDefaults().Number
	if err := j.Folds.withDefaults().fit(len(rows)); err != nil {
		return nil, err
	}
	plan, _, err := resampling.NewPlan(resample.Spec{Method: resample.CV, Number: &number}, j.strata(rows), j.seed(foldsStream))
	if err != nil {
		return nil, err
	}
	folds := make([]float64, j.table.Rows())
	for fold := range plan.Count() {
		for _, i := range plan.Split(fold).Test {
			folds[rows[i]] = float64(fold + 1)
		}
	}
	return folds, nil
}
