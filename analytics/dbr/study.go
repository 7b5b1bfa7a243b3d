package dbr

import (
	"cmp"
	"context"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/mixed"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

const (
	defaultBufferMax = 5
	// The mode is found with second differences, whose number grows with the square of these.
	mostPrecisionTerms = 30
	mostFreeLevels     = 21
)

// study is a spec checked against its data.
type study struct {
	structure
	spec    *Spec
	options design.Options
	rows    *bayes.Rows
	outcome string
	guessed bool // the order of worded answers is only alphabetical
	plan    bayes.Plan

	// Without groups, rows with the same predictors and answer make one case.
	levels, cases             []int // of each row
	weights                   []float64
	x, w                      [][]float64 // by case, in the user's units
	scaling, precisionScaling bayes.Scaling
	problem                   *sampler.Problem
}

// formulas is a spec's, parsed.
type formulas struct {
	mean      *formula.Formula
	precision *formula.Formula // may be nil
	// grouped has no terms without groups. varying has a formula for each.
	grouped *formula.Grouped
	varying []*formula.Formula
}

func (s *Spec) prepare(ctx context.Context, in *analysis.Input) (*study, error) {
	if err := s.checkQuantiles(); err != nil {
		return nil, err
	}
	f, err := s.parse()
	if err != nil {
		return nil, err
	}
	st := &study{spec: s, options: design.Options{MaxFeatures: in.Limits.Features, MaxBytes: in.Limits.Memory}}
	st.options.Exclude = slices.Concat([]string{s.Weights}, s.Survey.Columns(), f.grouped.Columns())
	if st.rows, err = bayes.NewRows(in.Data, f.mean); err != nil {
		return nil, err
	}
	for _, step := range []func() error{
		func() error { return st.readScale(f.mean) },
		func() error { return st.selectRows(ctx, f) },
		func() error { return st.readAnswers(f.mean) },
		func() error { return st.readTerms(ctx, f) },
		func() error { return st.makeProblem(ctx, in.Limits) },
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if _, _, err := contextRow(st.fields(), s.contextText()); err != nil {
		return nil, err
	}
	st.noteRepeatedSubjects(f.grouped.Columns())
	st.plan, err = bayes.NewPlan(s.Sampler, len(st.sampledNames()), in.Limits)
	return st, err
}

func (s *study) note(notes ...report.Note) { s.rows.Notes = append(s.rows.Notes, notes...) }

func (s *Spec) parse() (f *formulas, err error) {
	if err := bayes.Choice("prior", s.Prior, "weak", "flat"); err != nil {
		return nil, err
	}
	if s.BufferMax < 0 {
		return nil, fault.Fieldf("buffer_max", "The largest buffer must be above 0, not %g.", s.BufferMax)
	}
	f = &formulas{grouped: &formula.Grouped{}}
	text := s.Formula
	if formula.HasGroups(text) {
		if f.grouped, err = formula.SplitGrouped(text, ""); err != nil {
			return nil, err
		}
		if err := s.checkGroups(f.grouped); err != nil {
			return nil, err
		}
		text = f.grouped.Outcome + " ~ " + f.grouped.Fixed
	}
	if f.mean, err = formula.Parse(text); err != nil || s.Precision == "" {
		return f, err
	}
	if f.precision, err = formula.Parse(s.Precision); err != nil {
		return nil, inPrecision(err)
	}
	f.precision.Left = f.mean.Left // so that "." leaves the outcome out
	return f, nil
}

// inPrecision points an error in a formula at the field "precision".
func inPrecision(err error) error {
	if e, ok := fault.As(err); ok {
		return &fault.Error{Code: e.Code, Field: "precision", Message: e.Message}
	}
	return err
}

func (s *Spec) checkGroups(g *formula.Grouped) error {
	switch {
	case g.Bars || g.Failures != "" || g.Offset != "":
		return fault.Fieldf("formula", "A rating takes groups only in brackets, as in y ~ x + (1 | person), and no cbind() or offset().")
	case !s.allowsGroups():
		return fault.Fieldf("formula", "With groups, the prior must be weak and the buffers cannot be estimated. Free cut points also let the ends take more rows.")
	}
	return nil
}

func (s *Spec) allowsGroups() bool {
	return s.Prior != "flat" && !s.EstimateLeftBuffer && !s.EstimateRightBuffer
}

func (s *Spec) contextText() map[string]string {
	text := make(map[string]string, len(s.Context))
	for name, value := range s.Context {
		text[name] = string(value)
	}
	return text
}

// selectRows keeps the rows that have all that the model needs, and writes out any "." in the formulas.
func (s *study) selectRows(ctx context.Context, f *formulas) (err error) {
	if err := s.rows.RequireWeights(s.spec.Weights, s.spec.Survey); err != nil {
		return err
	}
	before := len(s.rows.Notes)
	if f.precision != nil {
		if f.precision, err = s.rows.RequireTerms(ctx, f.precision, s.options); err != nil {
			return inPrecision(err)
		}
		s.rows.DropRemedies(before)
	}
	if f.mean, err = s.rows.RequireTerms(ctx, f.mean, s.options); err != nil || len(f.grouped.Terms) == 0 {
		return err
	}
	if f.varying, err = mixed.Require(ctx, s.rows, f.grouped, s.options); err != nil {
		return err
	}
	s.rows.DropRemedies(before)
	f.grouped.Fixed = f.mean.Right.String()
	shared, err := f.grouped.Shared(f.varying, s.options.MaxFeatures)
	if err == nil {
		f.mean, err = formula.Parse(f.grouped.Outcome + " ~ " + shared)
	}
	return err
}

func (s *study) readTerms(ctx context.Context, f *formulas) (err error) {
	if s.Terms, s.x, err = bayes.NewTerms(ctx, f.mean, s.rows.Table, s.options); err != nil {
		return err
	}
	if len(s.x) == 0 {
		return fault.Fieldf("formula", "The formula has no terms. Name a predictor, or write 1.")
	}
	if s.Groupings, err = mixed.Read(ctx, s.rows.Table, f.grouped.Terms, f.varying, s.options); err != nil {
		return err
	}
	s.note(mixed.Notes(s.Groupings, true)...)
	s.weights = s.rows.Weights(s.spec.Weights, s.spec.Survey, f.grouped.Columns())
	return inPrecision(s.readPrecision(ctx, f.precision))
}

func (s *study) readPrecision(ctx context.Context, f *formula.Formula) error {
	if f == nil {
		return nil
	}
	terms, w, err := bayes.NewTerms(ctx, f, s.rows.Table, s.options)
	switch {
	case err != nil:
		return err
	case !terms.Design.Intercept():
		return fault.Invalidf("The precision's formula needs its intercept. Remove the 0 or the - 1.")
	case len(w) > mostPrecisionTerms+1:
		return fault.Invalidf("The precision's formula makes %s, and may make at most %d. Use fewer predictors, or merge levels.", report.Count(len(w)-1, "term"), mostPrecisionTerms)
	case len(w) == 1:
		return nil
	}
	dependent, err := bayes.Dependent(ctx, w)
	if len(dependent) > 0 {
		return fault.Invalidf("The precision's predictors depend on each other, or are constant. Remove %s.", report.List(stats.Gather(terms.Names, dependent), 5))
	}
	s.Precision, s.w = terms, w[1:]
	return err
}

func (s *study) makeProblem(ctx context.Context, limits analysis.Limits) (err error) {
	if n := len(s.Scale.Values); s.spec.FreeCuts && (n < 4 || n > mostFreeLevels) {
		return fault.Fieldf("free_cuts", "Cut points can be free on a scale of 4 to %d answers, and this has %s. Leave them fixed.", mostFreeLevels, report.Integer(n))
	}
	p := &sampler.Problem{
		Levels: s.Scale.Values, Estimate: [2]bool{s.spec.EstimateLeftBuffer, s.spec.EstimateRightBuffer},
		BufferMax: cmp.Or(s.spec.BufferMax, defaultBufferMax), Flat: s.spec.Prior == "flat", FreeCuts: s.spec.FreeCuts,
	}
	s.problem, s.Cuts = p, p.Cuts()
	if err := bayes.CheckMemory(report.Count(len(s.x), "term"), s.workingBytes(ctx), limits); err != nil {
		return err
	}
	if err := s.gatherCases(ctx); err != nil {
		return err
	}
	if err := s.checkRank(ctx); err != nil {
		return err
	}
	if s.scaling, p.X, err = bayes.Standardise(ctx, s.x, p.Weights); err != nil {
		return err
	}
	ones := slices.Repeat([]float64{1}, len(p.Weights))
	s.precisionScaling, p.W, err = bayes.Standardise(ctx, append([][]float64{ones}, s.w...), p.Weights)
	p.W = p.W[1:]
	return err
}

// checkRank refuses a predictor that others determine, whose curve would be flat. An interaction
// that they determine, as where no row has some pair of levels, is only left out.
func (s *study) checkRank(ctx context.Context) error {
	dependent, err := bayes.Dependent(ctx, s.x)
	if err != nil || len(dependent) == 0 {
		return err
	}
	names := stats.Gather(s.Terms.Names, dependent)
	if plain := slices.DeleteFunc(slices.Clone(names), s.Terms.IsInteraction); len(plain) > 0 {
		return fault.Fieldf("formula", "The predictors depend on each other, or are constant: the terms before them determine %s. Remove those from the formula.", report.List(plain, 5))
	}
	s.note(report.Notef("dependent", "",
		"Left out, because the other terms already determine them: %s. A prediction for a pair of levels that no row has assumes that they do not interact.", report.List(names, 5)))
	s.x = s.Terms.Drop(dependent, s.x)
	return nil
}

func (s *study) noteRepeatedSubjects(groups []string) {
	modelled := append([]string{s.outcome}, groups...)
	for _, field := range s.fields() {
		modelled = append(modelled, field.Name)
	}
	people, found := design.RepeatedSubjects(s.rows.Table, modelled...)
	if !found || slices.ContainsFunc(s.Groupings, func(g *mixed.Grouping) bool { return len(g.Keys) == people.Count }) {
		return
	}
	n := people.Dependence("Give each a level of their own, or keep one row for each.")
	if s.spec.allowsGroups() {
		n = n.WithRemedy("Give each a level of their own", "formula", s.spec.Formula+" + (1 | "+formula.Quote(people.Column)+")")
	}
	s.note(n)
}

// workingBytes is all memory but that of the draws.
func (s *study) workingBytes(ctx context.Context) int64 {
	const ofARow, cellBytes = 8, 200 // a row has its answer, weight, case and the like
	rows, terms, chains := int64(len(s.levels)), len(s.x)+len(s.w), bayes.AtOnce(ctx, s.spec.Sampler)
	cells := int64(len(s.Scale.Values)) * cellBytes
	if s.spec.EstimateLeftBuffer || s.spec.EstimateRightBuffer || s.spec.FreeCuts {
		cells *= validationDraws + modelDraws
	}
	need := s.rows.Bytes() + rows*(8*int64(ofARow+3*terms)+bayes.ValidationBytes) + cells + s.problem.Bytes(len(s.levels), terms, chains)
	if s.Groupings != nil {
		need += mixed.Bytes(s.Groupings, len(s.levels), terms, chains)
	}
	return need
}

// seconds is a rough estimate. Cases that share a curve cost little each.
func (s *study) seconds() float64 {
	const direct, onACurve, validating = 3e-7, 2e-8, 6e-5
	pass := 0.0
	for _, cases := range s.problem.Strata {
		pass += min(direct*float64(len(cases)), direct*sampler.LeastShared/2+onACurve*float64(len(cases)))
	}
	passes := float64(1+s.problem.Size()-len(s.x))/2 + 5*float64(len(s.Groupings))
	return pass*(passes*float64(s.plan.Steps())+validationDraws) + validating*float64(len(s.problem.Answers))
}
