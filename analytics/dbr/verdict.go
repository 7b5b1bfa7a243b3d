package dbr

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/answers"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// finding is the change in the expected answer that goes with a change in one predictor, at the
// context row.
type finding struct {
	change string
	// among is the number of differences of which this is the largest.
	among              int
	mean, lower, upper report.Num
}

// clarity is the z score, less what chance gives the largest of so many.
func (f finding) clarity() float64 {
	return math.Abs(float64(f.mean/(f.upper-f.lower)))*2*1.96 - math.Sqrt(2*math.Log(float64(f.among)))
}

// caveat warns that the largest of many differences is partly luck.
func (f finding) caveat() string {
	const few = 5
	if f.among <= few {
		return ""
	}
	return fmt.Sprintf(", though as the largest of %d such differences it is partly luck", f.among)
}

func points(x report.Num) string { return report.Figure(float64(x), 2) }

// findings takes each predictor's contrast, the clearest first.
func (m *model) findings(ctx context.Context, curves Curves) ([]finding, error) {
	fields := m.fields()
	_, row, err := contextRow(fields, curves.Context)
	if err != nil {
		return nil, err
	}
	var out []finding
	for i, effect := range curves.Effects {
		if len(effect.Points) < 2 {
			continue
		}
		pair, change := contrast(fields[i], effect, row.Columns[i])
		x, usable, err := m.vary(ctx, row, i, pair)
		if err != nil {
			return nil, err
		}
		if len(usable) == 2 {
			_, from := m.many.predictRow(x, 0, nil)
			_, to := m.many.predictRow(x, 1, nil)
			f := finding{change: change, among: 1}
			if effect.Categorical {
				f.among = len(effect.Points) - 1
			}
			f.mean, f.lower, f.upper = bayes.Interval(floats.SubTo(to, to, from))
			out = append(out, f)
		}
	}
	slices.SortStableFunc(out, func(a, b finding) int { return cmp.Compare(b.clarity(), a.clarity()) })
	return out, nil
}

// contrast picks two values of a predictor: a category's first against the one that differs most
// from it, or a round step across the context row's value.
func contrast(field table.Field, effect Effect, held *table.Column) (pair *table.Column, change string) {
	pair = &table.Column{Name: field.Name, Type: field.Type, Levels: field.Levels}
	if effect.Categorical {
		first := effect.Points[0]
		other := slices.MaxFunc(effect.Points[1:], func(a, b EffectPoint) int {
			return cmp.Compare(math.Abs(float64(a.Mean-first.Mean)), math.Abs(float64(b.Mean-first.Mean)))
		})
		if pair.Labelled() {
			pair.Codes = []int32{int32(slices.Index(field.Levels, first.Label)), int32(slices.Index(field.Levels, other.Label))}
		} else {
			pair.Numbers = []float64{float64(first.Value), float64(other.Value)}
		}
		return pair, fmt.Sprintf("%s being %s rather than %s", phrase.Name(field.Name), phrase.Name(other.Label), phrase.Name(first.Label))
	}
	step := math.Pow(10, math.Floor(math.Log10((field.Max-field.Min)/2)))
	from := min(max(held.Numbers[0]-step/2, field.Min), field.Max-step)
	pair.Numbers = []float64{from, from + step}
	if change = "a rise of " + shortNumber(step); field.Type == table.Date {
		change += " days"
	}
	return pair, change + " in " + phrase.Name(field.Name)
}

func (f finding) sentence() string {
	limits := fmt.Sprintf("(95%% interval %s to %s)", points(f.lower), points(f.upper))
	switch {
	case f.lower > 0:
		return fmt.Sprintf("%s goes with an answer %s points higher %s", f.change, points(f.mean), limits)
	case f.upper < 0:
		return fmt.Sprintf("%s goes with an answer %s points lower (95%% interval %s to %s)", f.change, points(-f.mean), points(-f.upper), points(-f.lower))
	}
	return fmt.Sprintf("%s goes with no clear change in the answer %s", f.change, limits)
}

func (s *study) describe(ctx context.Context, m *model, r *Result) error {
	findings, err := m.findings(ctx, r.Curves)
	if err != nil {
		return err
	}
	var sentences []string
	if caution := r.Convergence.Caution(); caution != "" {
		sentences = append(sentences, caution)
	}
	if s.guessed {
		sentences = append(sentences, fmt.Sprintf("The answers of %s were taken in alphabetical order: check that first.", phrase.Name(s.outcome)))
	}
	for i, f := range findings[:min(len(findings), 2, 3-len(sentences))] {
		sentences = append(sentences, []string{s.setting(), "Next, "}[i]+f.sentence()+f.caveat()+".")
		r.Headline = append(r.Headline, analysis.Figure{
			Label: "Change with " + f.change, Value: f.mean, Text: points(f.mean), Detail: "95% interval " + points(f.lower) + " to " + points(f.upper),
		})
	}
	if len(findings) > 0 {
		f := findings[0]
		r.Estimate = &analysis.Estimate{Label: "Change with " + f.change, Value: f.mean, Lower: f.lower, Upper: f.upper}
	} else {
		sentences = append(sentences, fmt.Sprintf("The model has no predictors, so it describes only how %s is spread over its scale.", phrase.Name(s.outcome)))
	}
	var ours, linear float64
	for _, level := range r.Levels {
		ours += math.Abs(float64(level.Predicted-level.Observed)) / 2
		linear += math.Abs(float64(level.Linear-level.Observed)) / 2
	}
	overlap := fmt.Sprintf("The scale runs from %s, and the model's spread of answers overlaps the real one by %s, against %s for a straight line rounded to the scale.",
		s.Scale.extent(), report.Percent(1-ours), report.Percent(1-linear))
	sentences = append(sentences, cmp.Or(phrase.Caution(s.rows.Notes), overlap))

	designs := []*design.Design{s.Terms.Design}
	if s.Precision != nil {
		designs = append(designs, s.Precision.Design)
	}
	for _, g := range s.Groupings {
		r.Groupings = append(r.Groupings, Grouping{Name: g.Name, Groups: len(g.Keys), Terms: g.Terms.Names})
	}
	r.Rows, r.Outcome, r.Categories = len(s.levels), s.outcome, design.Categories(designs...)
	r.Verdict = bayes.JoinNotes(sentences...)
	r.Headline = append(r.Headline, analysis.Figure{
		Label: "Overlap with the answers given", Value: report.Num(1 - ours), Text: report.Percent(1 - ours), Detail: "a straight line has " + report.Percent(1-linear),
	}, bayes.AgreementFigure(r.Convergence))
	r.Notes = slices.Concat(bayes.Warnings(&r.Posterior), s.rows.Notes, s.limitNotes(r))
	r.Methods = s.methods() + " " + bayes.Procedure(&r.Posterior)
	return nil
}

// setting says for whom the findings hold, since an effect in points differs from row to row.
func (s *study) setting() string {
	if len(s.spec.Context) > 0 {
		return "For the context row that was given, "
	}
	if s.Groupings != nil {
		return "For a typical row of a typical " + phrase.Name(s.Groupings[0].Name) + ", "
	}
	return "For a typical row, "
}

func (l ratingScale) extent() string {
	last := len(l.Values) - 1
	if _, numbered := answers.Scores(l.Words); l.Words != nil && !numbered {
		return fmt.Sprintf("1 (%s) to %d (%s)", l.Words[0], last+1, l.Words[last])
	}
	return l.label(0) + " to " + l.label(last)
}

func (s *study) limitNotes(r *Result) (notes []report.Note) {
	limit := s.problem.BufferMax
	for side, p := range r.Parameters[len(s.x)+1:][:2] {
		if s.problem.Estimate[side] && float64(p.Upper) > 0.95*limit {
			notes = append(notes, report.Notef("buffer_limit", "", "The %s reaches its limit of %g, so the coefficients and the precision depend on that limit. Effects in the scale's own units depend on it much less.",
				strings.ReplaceAll(p.Name, "_", " "), limit))
		}
	}
	if all := len(s.fields()); all > len(r.Effects) {
		notes = append(notes, report.Notef("many_predictors", "", "Effect curves and the verdict cover the first %d of %s.", len(r.Effects), report.Count(all, "predictor")))
	}
	return notes
}

func (s *study) methods() string {
	text := fmt.Sprintf("We fitted a Bayesian discretised beta regression with the logit link to %s of %s, on a scale of %s from %s.",
		report.Count(len(s.levels), "row"), phrase.Name(s.outcome), report.Count(len(s.Scale.Values), "level"), s.Scale.extent())
	buffer := func(estimated bool) string {
		if estimated {
			return fmt.Sprintf("estimated with a uniform prior up to %g", s.problem.BufferMax)
		}
		return "half a step"
	}
	text += fmt.Sprintf(" The left buffer was %s, and the right was %s.", buffer(s.problem.Estimate[0]), buffer(s.problem.Estimate[1]))
	if s.Precision != nil {
		text += " The log precision was linear in " + phrase.Terms(design.Categories(s.Precision.Design), s.precisionTerms(), 10) + "."
	}
	if s.Cuts > 0 {
		text += " The cut points between the first and the last were estimated, with normal priors on the cells' log widths."
	}
	var groupings strings.Builder
	for _, g := range s.Groupings {
		fmt.Fprintf(&groupings, " The effects of %s varied normally over %s of %s, with exponential priors on their standard deviations.",
			phrase.Terms(design.Categories(g.Terms.Design), g.Terms.Names, 10), report.Count(len(g.Keys), "group"), g.Name)
	}
	text += groupings.String()
	if s.spec.Weights != "" {
		text += fmt.Sprintf(" Each row's likelihood was raised to its value of %s.", s.spec.Weights)
	}
	if s.problem.Flat {
		return text + " Priors were flat on the coefficients and the log precision."
	}
	return text + " Priors were weakly informative and normal, on the coefficients of standardised predictors and on the log precision."
}
