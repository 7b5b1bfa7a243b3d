package dbr

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/answers"
	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

const defaultBufferMax = 5

// study is a spec checked against its data.
type study struct {
	spec    *Spec
	rows    *bayes.Rows
	outcome string
	scale   ratingScale
	guessed bool // the order of worded answers is only alphabetical
	terms   *bayes.Terms
	plan    bayes.Plan

	// Rows with the same predictors and answer make one case.
	levels, cases []int // of each row
	weights       []float64
	x             [][]float64 // by case, in the user's units
	scaling       bayes.Scaling
	problem       *sampler.Problem
}

func (s *Spec) prepare(ctx context.Context, in *analysis.Input) (*study, error) {
	if err := bayes.Choice("prior", s.Prior, "weak", "flat"); err != nil {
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
	if err := st.readTerms(ctx, f, options, in.Limits); err != nil {
		return nil, err
	}
	if _, _, err := contextRow(st.terms.Design.Fields(), s.contextText()); err != nil {
		return nil, err
	}
	if people, found := design.RepeatedSubjects(st.rows.Table, append(st.terms.Design.Columns(), st.outcome)...); found {
		st.rows.Notes = append(st.rows.Notes, people.Dependence("Keep one row for each, such as their mean answer, or ask how effects differ between groups."))
	}
	st.plan, err = bayes.NewPlan(s.Sampler, st.problem.Size(), in.Limits)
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
	if s.rows, err = bayes.NewRows(t, f); err != nil {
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
	if err := cmp.Or(err, s.rows.RequireWeights(s.spec.Weights, nil)); err != nil {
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
	if s.scale, err = scale.ratingScale(); err != nil {
		return fault.InField("scale", err)
	}
	var between int
	if s.levels, between, err = s.scale.place(column, s.rows.Line); err != nil {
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

func (s *study) readTerms(ctx context.Context, f *formula.Formula, o design.Options, limits analysis.Limits) (err error) {
	if s.terms, s.x, err = bayes.NewTerms(ctx, f, s.rows.Table, o); err != nil {
		return err
	}
	if len(s.x) == 0 {
		return fault.Fieldf("formula", "The formula has no terms. Name a predictor, or write 1.")
	}
	s.weights = s.rows.Weights(s.spec.Weights, nil, nil)
	s.problem = &sampler.Problem{
		Levels: s.scale.Values, Estimate: [2]bool{s.spec.EstimateLeftBuffer, s.spec.EstimateRightBuffer},
		BufferMax: cmp.Or(s.spec.BufferMax, defaultBufferMax), Flat: s.spec.Prior == "flat",
	}
	if err := bayes.CheckMemory(report.Count(len(s.x), "term"), s.workingBytes(ctx), limits); err != nil {
		return err
	}
	if err := s.gatherCases(ctx); err != nil {
		return err
	}
	if err := s.checkRank(ctx); err != nil {
		return err
	}
	s.scaling, s.problem.X, err = bayes.Standardise(ctx, s.x, s.problem.Weights)
	return err
}

// checkRank refuses a predictor that others determine, whose curve would be flat. An interaction
// that they determine, as where no row has some pair of levels, is only left out.
func (s *study) checkRank(ctx context.Context) error {
	dependent, err := bayes.Dependent(ctx, s.x)
	if err != nil || len(dependent) == 0 {
		return err
	}
	names := stats.Gather(s.terms.Names, dependent)
	if plain := slices.DeleteFunc(slices.Clone(names), s.terms.IsInteraction); len(plain) > 0 {
		return fault.Fieldf("formula", "The predictors depend on each other, or are constant: the terms before them determine %s. Remove those from the formula.", report.List(plain, 5))
	}
	s.rows.Notes = append(s.rows.Notes, report.Notef("dependent", "",
		"Left out, because the other terms already determine them: %s. A prediction for a pair of levels that no row has assumes that they do not interact.", report.List(names, 5)))
	s.x = s.terms.Drop(dependent, s.x)
	return nil
}

// workingBytes is all memory but that of the draws.
func (s *study) workingBytes(ctx context.Context) int64 {
	const ofARow, cellBytes = 8, 200 // a row has its answer, weight, case and the like
	rows, terms := int64(len(s.levels)), len(s.x)
	cells := int64(len(s.scale.Values)) * cellBytes
	if s.spec.EstimateLeftBuffer || s.spec.EstimateRightBuffer {
		cells *= validationDraws + modelDraws
	}
	return s.rows.Bytes() + rows*(8*int64(ofARow+3*terms)+bayes.ValidationBytes) + cells + s.problem.Bytes(len(s.levels), terms, bayes.AtOnce(ctx, s.spec.Sampler))
}
