package hbglm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/hbglm/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/design"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

type outcome struct {
	name      string
	family    sampler.Family
	y, trials []float64
	// classes is the labels of 0 and 1, for a binomial outcome without trials.
	classes []string
}

func (o outcome) positive() string {
	if o.classes == nil {
		return ""
	}
	return o.classes[1]
}

func (s *study) readOutcome(f *formula.Formula) error {
	column, err := design.Outcome(f, s.rows.Table)
	if err != nil {
		return err
	}
	s.outcome = outcome{name: column.Name, family: sampler.Family(s.spec.Family), y: column.Numbers, trials: s.rows.Numbers(s.spec.Trials, 1)}
	if s.family == "" {
		s.chooseFamily(column)
	}
	switch {
	case s.spec.Trials != "" && s.family != sampler.Binomial:
		return fault.Fieldf("trials", "Only a binomial outcome has trials. Leave them out, or set the family to binomial.")
	case s.family == sampler.Binomial && s.spec.Trials == "":
		return s.readEvents(column)
	case column.Type != table.Number:
		return fault.Fieldf("family", "A %s outcome must be numbers, and %q is not. Use the binomial family for two labels, or change the column's type.", s.family, s.name)
	case s.family != sampler.Gaussian:
		return s.checkCounts()
	case floats.Min(s.y) == floats.Max(s.y):
		return s.constantOutcome(column.Label(0))
	}
	return nil
}

func (s *study) chooseFamily(column *table.Column) {
	switch {
	case s.spec.Trials != "":
		s.family = sampler.Binomial
	case column.Labelled() || twoValued(column.Numbers):
		s.family = sampler.Binomial
		s.note(report.Notef("family", s.name, "%q has two values, so it is modelled as binomial.", s.name))
	default:
		s.family = sampler.Gaussian
		if slices.Contains(s.y, 0) && !slices.ContainsFunc(s.y, notCount) {
			s.note(report.Notef("family", s.name, "%q is modelled as a measurement, though it looks like a count.", s.name).
				WithRemedy("Model it as a count", "family", sampler.Poisson))
		}
	}
}

func twoValued(values []float64) bool {
	other := slices.IndexFunc(values, func(x float64) bool { return x != values[0] })
	return other > 0 && !slices.ContainsFunc(values, func(x float64) bool { return x != values[0] && x != values[other] })
}

func (s *study) constantOutcome(value string) error {
	return fault.Fieldf("formula", "%q is %s in every row used, so there is nothing to explain. Choose another outcome.", s.name, value)
}

func (s *study) readEvents(column *table.Column) error {
	column = design.WithoutEmptyLevels(column.AsCategory())
	if len(column.Levels) == 1 {
		return s.constantOutcome(column.Levels[0])
	}
	if len(column.Levels) > 2 {
		return fault.Fieldf("family", "A binomial outcome has two values, and %q has %s: %s. If it counts successes, name the column of trials; if it is a rating, use the kind dbr.",
			s.name, report.Integer(len(column.Levels)), report.List(column.Levels, 4))
	}
	counts := make([]int, 2)
	for _, code := range column.Codes {
		counts[code]++
	}
	event, err := s.spec.Positive.Event(s.name, column.Levels, counts)
	if err != nil {
		return err
	}
	s.classes, s.y = []string{column.Levels[1-event], column.Levels[event]}, make([]float64, column.Len())
	for row, code := range column.Codes {
		if int(code) == event {
			s.y[row] = 1
		}
	}
	return nil
}

func notCount(x float64) bool { return x < 0 || x != math.Floor(x) }

func (s *study) checkCounts() error {
	refuse := func(field, name string, values []float64) error {
		row := slices.IndexFunc(values, notCount)
		if row < 0 {
			return nil
		}
		return fault.Fieldf(field, "%q must hold counts, which are whole numbers from 0, and row %s has %s. Correct it, or use the gaussian family.",
			name, s.rows.Line(row), table.FormatNumber(values[row]))
	}
	if err := cmp.Or(refuse("family", s.name, s.y), refuse("trials", s.spec.Trials, s.trials)); err != nil {
		return err
	}
	for row, y := range s.y {
		if s.family == sampler.Binomial && y > s.trials[row] {
			return fault.Fieldf("trials", "Row %s has more successes than trials: %q is %s and %q is %s. Correct it, or swap the columns.",
				s.rows.Line(row), s.name, table.FormatNumber(y), s.spec.Trials, table.FormatNumber(s.trials[row]))
		}
	}
	if floats.Max(s.y) == 0 {
		return s.constantOutcome("0")
	}
	if s.family == sampler.Binomial && slices.Equal(s.y, s.trials) {
		return s.constantOutcome("all of its trials")
	}
	return s.checkOffset()
}

// checkOffset catches an exposure that was given without its logarithm.
func (s *study) checkOffset() error {
	const widest = 50 // e⁵⁰ is beyond any ratio of exposures
	least, most := floats.Min(s.offset), floats.Max(s.offset)
	if max(most, -least) > widest {
		return fault.Fieldf("offset", "The offset is added on the %s scale, where %q is far too large: it runs from %s to %s. If it is an exposure, give a column of its logarithm.",
			s.family.Link(), s.spec.Offset, report.Figure(least, 3), report.Figure(most, 3))
	}
	if least > 0 && most > least && !slices.ContainsFunc(s.offset, notCount) {
		s.note(report.Notef("offset", s.spec.Offset, "%q holds whole numbers, like an exposure, but an offset is added as it is on the %s scale. An exposure needs its logarithm taken first.",
			s.spec.Offset, s.family.Link()).Warn())
	}
	return nil
}

// regression is the outcome as a maximum-likelihood fit takes it.
func (s *study) regression(offset []float64) glm.Outcome {
	families := map[sampler.Family]glm.Family{sampler.Gaussian: glm.Gaussian, sampler.Binomial: glm.Binomial, sampler.Poisson: glm.Poisson}
	return glm.Outcome{
		Family: families[s.family], Offset: offset,
		Y: floats.DivTo(make([]float64, len(s.y)), s.y, s.trials), Weights: floats.MulTo(make([]float64, len(s.y)), s.weights, s.trials),
	}
}
