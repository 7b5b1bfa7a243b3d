// Package study turns a spec's formula and roles, and a table, into what learners are tuned on:
// the outcome, the predictors, the holdout and the splits.
package study

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/resampling"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/scorecard"
	"github.com/foldwise/foldwise/analytics/table"
)

// Request is the part of a spec that fixes a study.
type Request struct {
	Common     *analysis.Common
	Task       string         // "", "regression" or "classification"
	Resampling *resample.Spec // nil for the default
	Holdout    *resample.Holdout
	Survey     *analysis.Survey // may be nil
	// FoldsOnly keeps notes from proposing another way to resample.
	FoldsOnly bool
	// Use is nil for a kind whose spec does not say how its models will be used.
	Use *scorecard.Use
}

// Part is some rows, as the design's columns and as a learner's data.
type Part struct {
	Table *table.Table
	Data  *learn.Data
	// Source is each row's index in the table that was given.
	Source []int
}

// Study is immutable, and the same for the same request, table and seed.
type Study struct {
	Outcome string
	Classes []string // nil for a number
	Design  *design.Design
	// Part is the training rows, which Splits indexes and Rows describes.
	Part
	Holdout *Part // may be nil
	// HoldoutGroups numbers the groups of the holdout's rows, if groups are kept together.
	HoldoutGroups []int32
	Rows          resampling.Rows
	Splits        *resampling.Plan
	Seed          uint64
	Limits        analysis.Limits
	Notes         []report.Note

	// Input is the table that was given, with all its rows and columns.
	Input *table.Table
	Use   scorecard.Use
	// Log says that the models learn the logarithm of the outcome.
	Log bool
	// Segments divides the input by the columns that the spec names, and PredictorSegments by each predictor.
	Segments          []*Segmentation
	PredictorSegments func() []*Segmentation

	// Described describes the splits, for a result.
	Described func() scorecard.Splits

	formula    string
	resampling resample.Spec
}

// New makes a study.
func New(ctx context.Context, r Request, in *analysis.Input) (*Study, error) {
	s := &Study{Input: in.Data, Seed: *r.Common.Seed, Limits: in.Limits, formula: r.Common.Formula, resampling: *cmp.Or(r.Resampling, &resample.Spec{})}
	f, err := parse(r.Common.Formula)
	if err != nil {
		return nil, err
	}
	roles, err := findRoles(r, s.resampling, f, in.Data)
	if err != nil {
		return nil, err
	}
	if err := s.readSurvey(r.Survey, roles, in.Data); err != nil {
		return nil, err
	}
	rows, err := s.usableRows(roles)
	if err != nil {
		return nil, err
	}
	whole, err := s.readOutcome(r, roles, rows)
	if err != nil {
		return nil, err
	}
	all := resampling.Rows{Outcome: whole.Y, Classes: whole.Classes, Groups: codes(roles.group, rows), Folds: codes(roles.fold, rows)}
	options := design.Options{Exclude: roles.names(), MaxFeatures: in.Limits.Features, MaxBytes: in.Limits.Memory, Text: true}
	if s.resampling.CopiesTogether {
		if all.Groups, err = copies(ctx, f, take(in.Data, rows), whole, options); err != nil {
			return nil, fault.InField("formula", err)
		}
	}
	split, err := s.setAside(r.Holdout, roles.holdout, rows, all)
	if err != nil {
		return nil, err
	}

	training := take(in.Data, stats.Gather(rows, split.Train))
	var notes []report.Note
	s.Design, notes, err = design.New(ctx, f, training, options)
	if err != nil {
		return nil, fault.InField("formula", err)
	}
	s.Notes = append(s.Notes, notes...)
	if s.Part, err = s.newPart(ctx, training, whole.Take(split.Train)); err != nil {
		return nil, err
	}
	s.Source = stats.Gather(rows, split.Train)
	if len(split.Test) > 0 {
		holdout, err := s.newPart(ctx, take(in.Data, stats.Gather(rows, split.Test)), whole.Take(split.Test))
		if err != nil {
			return nil, err
		}
		holdout.Source = stats.Gather(rows, split.Test)
		s.Holdout, s.HoldoutGroups = &holdout, stats.Gather(all.Groups, split.Test)
	}

	s.Rows = resampling.Rows{Outcome: s.Data.Y, Classes: whole.Classes, Groups: stats.Gather(all.Groups, split.Train), Folds: stats.Gather(all.Folds, split.Train)}
	if err := s.checkOutcome(); err != nil {
		return nil, err
	}
	if s.Splits, notes, err = resampling.NewPlan(s.resampling, s.Rows, s.Seed); err != nil {
		return nil, err
	}
	s.Described = sync.OnceValue(s.describeSplits)
	s.Notes = slices.Concat(s.Notes, notes, s.repeatedGroups(training), s.timeOrder(training, r.FoldsOnly), s.censored(training))
	s.PredictorSegments = sync.OnceValue(s.predictorSegments)
	return s, s.settleUse(ctx, r.Use)
}

// copies numbers the rows that match in every predictor and the outcome. Its design sees the
// holdout too, and so serves for nothing else.
func copies(ctx context.Context, f *formula.Formula, t *table.Table, outcome *learn.Data, o design.Options) ([]int32, error) {
	d, _, err := design.New(ctx, f, t, o)
	if err != nil {
		return nil, err
	}
	x, _, err := d.Frame(ctx, t)
	if err != nil {
		return nil, err
	}
	return Copies(ctx, outcome.With(x)), ctx.Err()
}

func parse(text string) (*formula.Formula, error) {
	if text == "" {
		return nil, fault.Fieldf("formula", `The spec has no formula. Name the column to predict, as in "formula": "y ~ .".`)
	}
	f, err := formula.Parse(text)
	return f, fault.InField("formula", err)
}

// take gives some rows. Consecutive rows, such as a whole table or one side of a split by time,
// share the table's memory.
func take(t *table.Table, rows []int) *table.Table {
	part := &table.Table{}
	for _, whole := range t.Columns {
		c := *whole
		c.Numbers, c.Codes = stats.Share(c.Numbers, rows), stats.Share(c.Codes, rows)
		part.Columns = append(part.Columns, &c)
	}
	return part
}

func (s *Study) newPart(ctx context.Context, t *table.Table, outcome *learn.Data) (Part, error) {
	x, _, err := s.Design.Frame(ctx, t)
	if err != nil {
		return Part{}, fault.InField("formula", err)
	}
	x.Rows = len(outcome.Y)
	data := outcome.With(x)
	data.NoIntercept = !s.Design.Intercept()

	needed := map[string]bool{}
	for _, field := range s.Design.Fields() {
		needed[field.Name] = true
	}
	columns := slices.DeleteFunc(slices.Clone(t.Columns), func(c *table.Column) bool { return !needed[c.Name] })
	return Part{Table: &table.Table{Columns: columns}, Data: data}, nil
}

// UsedRows counts the training and holdout rows.
func (s *Study) UsedRows() int {
	if s.Holdout == nil {
		return len(s.Data.Y)
	}
	return len(s.Data.Y) + len(s.Holdout.Data.Y)
}

// Positive is the event's label, or "" unless there are two classes.
func (s *Study) Positive() string {
	if len(s.Classes) != 2 {
		return ""
	}
	return s.Classes[s.Data.Positive]
}
