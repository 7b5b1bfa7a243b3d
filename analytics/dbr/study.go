package dbr

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/answers"
	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/markov"
	"github.com/foldwise/foldwise/analytics/internal/modelframe"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/internal/stats"
)

const defaultBufferMax = 5

// study is a spec checked against its data.
type study struct {
	spec    *Spec
	rows    *modelframe.Rows
	outcome string
	ladder  ladder
	guessed bool // the order of worded answers is only alphabetical
	terms   *modelframe.Terms
	plan    markov.Plan

	// Rows with the same predictors and answer make one case.
	levels, cases []int // of each row
	weights       []float64
	x             [][]float64 // by case, in the user's units
	scaling       modelframe.Scaling
	problem       *sampler.Problem
}

func (s *Spec) prepare(ctx context.Context, in *analysis.Input) (*study, error) {
	if err := modelframe.Choice("prior", s.Prior, "weak", "flat"); err != nil {
		return nil, err
	}
	if s.BufferMax < 0 {
		return nil, fault.Fieldf("buffer_max", "The largest buffer must be above 0, not %g.", s.BufferMax)
	}
	f, err := formula.Parse(s.Formula)
	if err != nil {
		return nil, err
	}
	st, options := &study{spec: s}, design.Options{Exclude: []string{s.Weights}, MaxFeatures: in.Limits.Features, MaxBytes: in.Limits.Memory}
	if f, err = st.selectRows(ctx, f, in.Data, options); err != nil {
		return nil, err
	}
	if err := st.readAnswers(f, in.Data); err != nil {
		return nil, err
	}
	if err := st.readTerms(ctx, f, options, in.Limits.Memory); err != nil {
		return nil, err
	}
	if _, _, err := contextRow(st.terms.Design.Fields(), s.contextText()); err != nil {
		return nil, err
	}
	st.plan, err = markov.NewPlan(s.Sampler, st.problem.Size(), in.Limits)
	return st, err
}

func (s *Spec) contextText() map[string]string {
	text := make(map[string]string, len(s.Context))
	for name, value := range s.Context {
		text[name] = string(value)
	}
	return text
}

func (s *study) selectRows(ctx context.Context, f *formula.Formula, t *table.Table, o design.Options) (_ *formula.Formula, err error) {
	if s.rows, err = modelframe.NewRows(t, f); err != nil {
		return nil, err
	}
	column, err := design.Outcome(f, s.rows.Table)
	if err != nil {
		return nil, err
	}
	if s.outcome = column.Name; column.Labelled() {
		abstains := make([]bool, len(column.Levels))
		for code, level := range column.Levels {
			abstains[code] = answers.Abstains(level) && (s.spec.Scale == nil || !slices.Contains(s.spec.Scale.Levels, analysis.Label(level)))
		}
		err = s.rows.Drop(func(row int) bool { return abstains[column.Codes[row]] }, "abstained", s.outcome, `an answer like "Don't know" in`)
	}
	if err := cmp.Or(err, s.rows.RequireCounts("weights", s.spec.Weights)); err != nil {
		return nil, err
	}
	return s.rows.RequireTerms(ctx, f, o)
}

// readAnswers infers the scale from all rows: those left out still show what could be answered.
func (s *study) readAnswers(f *formula.Formula, all *table.Table) error {
	scale := s.spec.Scale
	if scale == nil {
		column, err := design.Outcome(f, all)
		if err != nil {
			return err
		}
		proposed, note, err := ProposeScale(column)
		if err != nil {
			return err
		}
		if levels := s.spec.Columns[s.outcome].Levels; len(levels) > 1 && column.Labelled() {
			proposed.Levels = asLabels(slices.DeleteFunc(slices.Clone(column.Levels), answers.Abstains))
		} else {
			s.rows.Notes = append(s.rows.Notes, note.WithRemedy("Confirm this scale", "scale", proposed))
			s.guessed = note.Warning && column.Labelled()
		}
		scale = &proposed
	}
	column, err := design.Outcome(f, s.rows.Table)
	if err != nil {
		return err
	}
	if s.ladder, err = scale.ladder(); err != nil {
		return fault.InField("scale", err)
	}
	var between int
	if s.levels, between, err = s.ladder.place(column, s.rows.Line); err != nil {
		return fault.InField("scale", err)
	}
	if between > 0 {
		s.rows.Notes = append(s.rows.Notes, report.Notef("between_levels", s.outcome,
			"In %s, %q lies between two levels of the scale, and counts as the nearer.", report.Count(between, "row"), s.outcome))
	}
	if slices.Min(s.levels) == slices.Max(s.levels) {
		return oneLevel(s.outcome)
	}
	return nil
}

func (s *study) readTerms(ctx context.Context, f *formula.Formula, o design.Options, memory int64) (err error) {
	if s.terms, s.x, err = modelframe.NewTerms(ctx, f, s.rows.Table, o); err != nil {
		return err
	}
	if len(s.x) == 0 {
		return fault.Fieldf("formula", "The formula has no terms. Name a predictor, or write 1.")
	}
	if need := s.workingBytes(); need > memory {
		return fault.New(fault.TooLarge, "A model of %s needs about %s MB, and the limit is %s MB. Use fewer terms, or raise --max-memory.",
			report.Count(len(s.x), "term"), report.Integer(int(need>>20)), report.Integer(int(memory>>20)))
	}
	s.gatherCases()
	dependent, err := modelframe.Dependent(ctx, s.x)
	if err != nil {
		return err
	}
	if len(dependent) > 0 {
		return fault.Fieldf("formula", "The predictors depend on each other, or are constant: the terms before them determine %s. Remove those from the formula.",
			report.List(stats.Gather(s.terms.Names, dependent), 5))
	}
	s.scaling = modelframe.NewScaling(s.x, s.problem.Weights)
	s.problem.X = s.scaling.Columns(s.x)
	return nil
}

// workingBytes counts the columns, the chains' matrices, and the cells of the draws that are kept.
func (s *study) workingBytes() int64 {
	const cellBytes = 200
	terms := int64(len(s.x))
	return 8*(3*int64(len(s.levels))*terms+24*terms*terms) + cellBytes*int64(validationDraws*len(s.ladder.Values))
}

func (s *study) gatherCases() {
	s.weights = s.rows.Numbers(s.spec.Weights, 1)
	s.problem = &sampler.Problem{
		Levels: s.ladder.Values, Estimate: [2]bool{s.spec.EstimateLeftBuffer, s.spec.EstimateRightBuffer},
		BufferMax: cmp.Or(s.spec.BufferMax, defaultBufferMax), Flat: s.spec.Prior == "flat",
	}
	var firsts []int
	s.cases, firsts = distinct(s.x, s.levels)
	s.problem.Answers, s.problem.Weights = stats.Gather(s.levels, firsts), make([]float64, len(firsts))
	for row, c := range s.cases {
		s.problem.Weights[c] += s.weights[row]
	}
	for k, column := range s.x {
		s.x[k] = stats.Gather(column, firsts)
	}
}

// distinct numbers the rows that differ in the columns, or in levels if that is not nil, and gives
// the first row of each number.
func distinct(columns [][]float64, levels []int) (numbers, firsts []int) {
	var key []byte
	seen := map[string]int{}
	for row := range columns[0] {
		key = key[:0]
		for _, column := range columns {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(column[row]))
		}
		if levels != nil {
			key = binary.AppendVarint(key, int64(levels[row]))
		}
		number, known := seen[string(key)]
		if !known {
			number, seen[string(key)], firsts = len(firsts), len(firsts), append(firsts, row)
		}
		numbers = append(numbers, number)
	}
	return numbers, firsts
}
