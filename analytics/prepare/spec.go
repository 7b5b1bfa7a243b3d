// Package prepare makes a new table from an old one: preprocessed, marked for training and
// testing, or sampled.
package prepare

import (
	"cmp"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/prep"
)

const mostFolds = 100

// Kind describes this kind of analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "prepare",
		Question:  "Clean and transform",
		Help:      "Fill missing values, rescale, remove redundant columns, or split the rows for training and testing.",
		NewSpec:   func() analysis.Spec { return &Spec{} },
		NewResult: func() analysis.Result { return &Result{} },
		LoadModel: loadModel,
	}
}

// Spec says how to prepare a table. Its formula is optional: the left side names an outcome,
// which guides partitions, folds and sampling, and the right side the columns to preprocess.
// All other columns pass through untouched.
type Spec struct {
	analysis.Common
	Preprocess  []prep.Step `json:"preprocess,omitempty" label:"Steps" doc:"Preprocessing steps. They are applied in a fixed order."`
	ColumnsKept []string    `json:"columns_kept,omitempty" column:"any" label:"Columns to leave as they are" doc:"These pass through untouched."`
	Partition   *Partition  `json:"partition,omitempty" label:"Training and test rows" doc:"Adds a column that marks each row train or test. The steps then learn from the training rows alone."`
	Folds       *Folds      `json:"folds,omitempty" label:"Folds" doc:"Adds a column of fold numbers for cross-validation."`
	Sampling    string      `json:"sampling,omitempty" enum:"down,up" label:"Even out the classes" doc:"down drops rows of the commoner classes; up repeats rows of the rarer. Test rows are left alone."`
	Dissimilar  *Dissimilar `json:"dissimilar,omitempty" label:"Most dissimilar rows" doc:"Keeps only some rows, chosen to be as unlike each other as possible. Test rows are left alone."`
}

// Partition marks rows for training or testing, in the same shares for every kind of outcome.
type Partition struct {
	P    float64 `json:"p,omitempty" minimum:"0" maximum:"1" default:"0.75" label:"Share for training" doc:"The rest is for testing."`
	Name string  `json:"name,omitempty" default:"partition" label:"Column name" doc:"The name of the new column."`
}

// Folds deals the rows into folds, in the same shares for every kind of outcome.
type Folds struct {
	Number int    `json:"number,omitempty" minimum:"2" maximum:"100" default:"10" label:"Number of folds" doc:"How many folds to make."`
	Name   string `json:"name,omitempty" default:"fold" label:"Column name" doc:"The name of the new column."`
}

// Dissimilar is maximum-dissimilarity sampling.
type Dissimilar struct {
	Rows      int     `json:"rows" minimum:"1" label:"Rows to keep" doc:"How many rows to pick."`
	Start     int     `json:"start,omitempty" minimum:"1" default:"1" label:"Random rows to start from" doc:"They count among the rows kept."`
	Objective string  `json:"objective,omitempty" enum:"min,sum" default:"min" label:"Distance to maximise" doc:"min is the distance to the nearest row picked, which spreads rows evenly; sum favours the edges."`
	Fraction  float64 `json:"fraction,omitempty" minimum:"0" maximum:"1" default:"1" label:"Share of rows considered" doc:"Each pick considers this random share of the rows. A small one picks fewer outliers."`
}

func (p Partition) withDefaults() Partition {
	return Partition{P: cmp.Or(p.P, 0.75), Name: cmp.Or(p.Name, "partition")}
}

func (f Folds) withDefaults() Folds {
	return Folds{Number: cmp.Or(f.Number, 10), Name: cmp.Or(f.Name, "fold")}
}

func (d Dissimilar) withDefaults() Dissimilar {
	return Dissimilar{Rows: d.Rows, Start: cmp.Or(d.Start, 1), Objective: cmp.Or(d.Objective, "min"), Fraction: cmp.Or(d.Fraction, 1)}
}

// validate finds what is wrong with the spec for a table of so many rows.
func (s *Spec) validate(rows int) error {
	switch {
	case len(s.Preprocess) == 0 && len(s.Shape) == 0 && s.Formula == "" && s.Partition == nil && s.Folds == nil && s.Sampling == "" && s.Dissimilar == nil:
		return fault.Fieldf("preprocess", "There is nothing to do. Choose some preprocessing steps, a partition, folds or sampling.")
	case s.Sampling != "" && s.Sampling != "down" && s.Sampling != "up":
		return fault.Fieldf("sampling", "sampling must be down or up, not %q. SMOTE and ROSE are offered in training, where they stay inside each fold.", s.Sampling)
	case s.Sampling != "" && s.Dissimilar != nil:
		return fault.Fieldf("sampling", "Evening out the classes (sampling) and keeping the most dissimilar rows both choose rows. Use one.")
	case s.Partition != nil && (s.Partition.P < 0 || s.Partition.P >= 1):
		return fault.Fieldf("partition.p", "The share for training must lie between 0 and 1, such as 0.75, not %v.", s.Partition.P)
	case s.Folds != nil && (s.Folds.withDefaults().Number < 2 || s.Folds.withDefaults().Number > min(rows, mostFolds)):
		return fault.Fieldf("folds.number", "The number of folds must be from 2 to %d, and no more than the %d rows.", mostFolds, rows)
	case s.Dissimilar != nil:
		if err := s.Dissimilar.withDefaults().validate(rows); err != nil {
			return err
		}
	}
	return preprocess.Check(s.Preprocess)
}

func (d Dissimilar) validate(rows int) error {
	switch {
	case d.Rows < 1 || d.Rows > rows:
		return fault.Fieldf("dissimilar.rows", "The rows to keep must be from 1 to the %d that there are to pick from.", rows)
	case d.Start < 1 || d.Start > d.Rows:
		return fault.Fieldf("dissimilar.start", "The rows to start from must be from 1 to the %d to keep.", d.Rows)
	case d.Objective != "min" && d.Objective != "sum":
		return fault.Fieldf("dissimilar.objective", "The objective must be min or sum, not %q.", d.Objective)
	case d.Fraction <= 0 || d.Fraction > 1:
		return fault.Fieldf("dissimilar.fraction", "The share of rows considered must be above 0 and at most 1, not %v.", d.Fraction)
	}
	return nil
}
