package tabulate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/survey"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// Limits that keep a table readable, and its covariance matrix small.
const (
	mostQuestions = 100
	mostGroups    = 30
	mostLevels    = 30
	// mostPoints is the most whole numbers that are tabulated as a scale: 0 to 10.
	mostPoints = 11
)

// study is a spec read against its data.
type study struct {
	spec    *Spec
	rows    *bayes.Rows
	design  *survey.Design
	weights []float64
	// groups has a single level without a column to compare by. A row in no group counts only towards all.
	groups    *table.Column
	questions []question
}

// question is a column to tabulate.
type question struct {
	name    string
	numbers []float64     // nil for labels
	levels  *table.Column // nil for a number with many values
	ordered bool
}

func (s *Spec) newStudy(in *analysis.Input) (*study, error) {
	switch {
	case len(s.Questions) == 0 || len(s.Questions) > mostQuestions:
		return nil, fault.Fieldf("questions", "Choose from 1 to %d columns to tabulate.", mostQuestions)
	case s.Weights != "":
		return nil, fault.Fieldf("weights", "A table takes sampling weights. Give them as the survey's.")
	}
	st := &study{spec: s, rows: &bayes.Rows{Table: in.Data, Source: stats.Sequence(in.Data.Rows())}}
	if err := cmp.Or(st.readDesign(), st.readGroups()); err != nil {
		return nil, err
	}
	for _, name := range s.Questions {
		q, err := st.readQuestion(name)
		if err != nil {
			return nil, fault.InField("questions", err)
		}
		st.questions = append(st.questions, q)
	}
	return st, nil
}

func (s *study) note(n report.Note) { s.rows.Notes = append(s.rows.Notes, n) }

func (s *study) readDesign() error {
	given := cmp.Or(s.spec.Survey, &analysis.Survey{})
	if err := s.rows.RequireWeights("", given); err != nil {
		return err
	}
	names := [2]string{given.Cluster, given.Strata}
	for _, name := range names {
		if name != "" {
			if err := s.rows.Require("survey", name); err != nil {
				return err
			}
		}
	}
	var codes [2][]int32
	for i, name := range names {
		if column, err := s.rows.Table.Column(name); name != "" && err == nil {
			codes[i] = column.AsCategory().Codes
		}
	}
	rows := len(s.rows.Source)
	s.design, s.weights = survey.New(rows, codes[0], codes[1]), stats.MeanOne(s.rows.Numbers(given.Weights, 1), rows)
	const fewClusters = 20
	switch df := s.design.DF(func(int) bool { return true }); {
	case df < 1:
		return fault.Fieldf("survey", "An interval needs two rows, or two clusters, in one stratum. Add rows, or check the design.")
	case given.Cluster != "" && df < fewClusters:
		s.note(report.Notef("few_clusters", given.Cluster, "The design has only %d degrees of freedom, so the intervals and tests are rough, and tend to be too sure.", df).Warn())
	}
	if lonely := s.design.Lonely(); lonely > 0 {
		s.note(report.Notef("lonely_strata", given.Strata, "Strata with a single cluster, of which there are %s, are measured from the overall mean. That errs on the wide side.", report.Integer(lonely)))
	}
	return nil
}

func (s *study) readGroups() error {
	if s.spec.By == "" {
		s.groups = &table.Column{Type: table.Category, Levels: []string{""}, Codes: make([]int32, len(s.rows.Source))}
		return nil
	}
	column, err := s.rows.Table.Column(s.spec.By)
	if err != nil {
		return fault.InField("by", err)
	}
	s.groups, _ = s.inOwnOrder(design.WithoutEmptyLevels(column.AsCategory()))
	if n := len(s.groups.Levels); n < 2 || n > mostGroups {
		return fault.Fieldf("by", "%q makes %s, and there must be from 2 to %d. Choose another column, or merge its values.", s.spec.By, report.Count(n, "group"), mostGroups)
	}
	return nil
}

func (s *study) readQuestion(name string) (q question, err error) {
	column, err := s.rows.Table.Column(name)
	switch {
	case err != nil:
		return q, err
	case name == s.spec.By:
		return q, fault.Invalidf("%q makes the groups, so it cannot be tabulated by them. Untick it.", name)
	case column.Type == table.Date:
		return q, fault.Invalidf("%q holds dates. Tabulate its year or month instead.", name)
	}
	q.name, q.levels = name, design.WithoutEmptyLevels(column.AsCategory())
	switch n := len(q.levels.Levels); {
	case n == 0:
		return q, fault.Invalidf("%q is blank in every row. Untick it.", name)
	case !column.Labelled():
		q.numbers, q.ordered = column.Numbers, n > 2
		if n > mostPoints || slices.ContainsFunc(stats.Present(q.numbers), func(x float64) bool { return x != math.Trunc(x) }) {
			q.levels, q.ordered = nil, false
		}
	case n > mostLevels:
		return q, fault.Invalidf("%q has %s, and a table takes at most %d. Merge the rare ones, or untick it.", name, report.Count(n, "different value"), mostLevels)
	default:
		q.levels, q.ordered = s.inOwnOrder(q.levels)
	}
	if q.ordered && q.numbers == nil && countMissing(q.levels) > countMissing(column) {
		s.note(report.Notef("abstained", name, `Left out of the table of %q: %s with an answer like "Don't know".`, name, report.Count(countMissing(q.levels)-countMissing(column), "row")))
	}
	return q, nil
}

func countMissing(c *table.Column) (count int) {
	for row := range c.Len() {
		if c.Missing(row) {
			count++
		}
	}
	return count
}

// inOwnOrder puts the labels of a rating from lowest to highest, and makes an answer that is none missing.
func (s *study) inOwnOrder(column *table.Column) (_ *table.Column, ordered bool) {
	scale, note, err := dbr.ProposeScale(column)
	if err != nil || note.Warning || len(scale.Levels) < 3 {
		return column, false
	}
	out := &table.Column{Name: column.Name, Type: table.Category, Codes: slices.Clone(column.Codes)}
	for _, level := range scale.Levels {
		out.Levels = append(out.Levels, string(level))
	}
	places := make([]int32, len(column.Levels))
	for code, level := range column.Levels {
		place, err := analysis.Label(level).Find("", out.Levels)
		if places[code] = int32(place); err != nil && column.Name == s.spec.By { // a group is never dropped
			places[code], out.Levels = int32(len(out.Levels)), append(out.Levels, level)
		} else if err != nil {
			places[code] = -1
		}
	}
	for row, code := range column.Codes {
		if code >= 0 {
			out.Codes[row] = places[code]
		}
	}
	return design.WithoutEmptyLevels(out), true
}

// Check implements [analysis.Spec].
func (s *Spec) Check(_ context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	st, err := s.newStudy(in)
	if err != nil {
		return nil, err
	}
	cells := len(st.weights) * len(st.questions)
	return &analysis.Preflight{Notes: st.rows.Notes, Seconds: 2e-7 * float64(cells), Bytes: int64(64*len(st.weights) + 4*cells)}, nil
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	st, err := s.newStudy(in)
	if err != nil {
		return nil, err
	}
	r := &Result{By: s.By, Weighted: s.Survey != nil && s.Survey.Weights != "", Tables: make([]Table, len(st.questions))}
	err = task.For(ctx, len(r.Tables), func(_, i int) (err error) {
		r.Tables[i], err = st.tabulate(ctx, st.questions[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	st.describe(r)
	return &analysis.Output{Result: r}, nil
}
