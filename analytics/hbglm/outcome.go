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

func (d *data) readOutcome(f *formula.Formula) error {
	column, err := design.Outcome(f, d.rows.Table)
	if err != nil {
		return err
	}
	d.outcome = outcome{name: column.Name, family: sampler.Family(d.spec.Family), y: column.Numbers, trials: d.rows.Numbers(d.trialsName, 1)}
	if d.family == "" {
		d.chooseFamily(column)
	}
	switch {
	case d.trialsName != "" && d.family != sampler.Binomial:
		return fault.Fieldf("trials", "Only a binomial outcome has trials. Leave them out, or set the family to binomial.")
	case d.family == sampler.Binomial && d.trialsName == "":
		return d.readEvents(column)
	case column.Type != table.Number:
		return fault.Fieldf("family", "A %s outcome must be numbers, and %q is not. Use the binomial family for two labels, or change the column's type.", d.family, d.name)
	case d.family != sampler.Gaussian:
		return d.checkCounts()
	case floats.Min(d.y) == floats.Max(d.y):
		return d.constantOutcome(column.Label(0))
	}
	return nil
}

func (d *data) chooseFamily(column *table.Column) {
	switch {
	case d.trialsName != "":
		d.family = sampler.Binomial
	case column.Labelled() || twoValued(column.Numbers):
		d.family = sampler.Binomial
		d.note(report.Notef("family", d.name, "%q has two values, so it is modelled as binomial.", d.name))
	default:
		d.family = sampler.Gaussian
		if slices.Contains(d.y, 0) && !slices.ContainsFunc(d.y, notCount) {
			d.note(report.Notef("family", d.name, "%q is modelled as a measurement, though it looks like a count.", d.name).
				WithRemedy("Model it as a count", "family", sampler.Poisson))
		}
	}
}

func twoValued(values []float64) bool {
	other := slices.IndexFunc(values, func(x float64) bool { return x != values[0] })
	return other > 0 && !slices.ContainsFunc(values, func(x float64) bool { return x != values[0] && x != values[other] })
}

func (d *data) constantOutcome(value string) error {
	return fault.Fieldf("formula", "%q is %s in every row used, so there is nothing to explain. Choose another outcome.", d.name, value)
}

func (d *data) readEvents(column *table.Column) error {
	column = design.WithoutEmptyLevels(column.AsCategory())
	if len(column.Levels) == 1 {
		return d.constantOutcome(column.Levels[0])
	}
	if len(column.Levels) > 2 {
		return fault.Fieldf("family", "A binomial outcome has two values, and %q has %s: %s. If it counts successes, name the column of trials; if it is a rating, use the kind dbr.",
			d.name, report.Integer(len(column.Levels)), report.List(column.Levels, 4))
	}
	counts := make([]int, 2)
	for _, code := range column.Codes {
		counts[code]++
	}
	event, err := d.spec.Positive.Event(d.name, column.Levels, counts)
	if err != nil {
		return err
	}
	d.classes, d.y = []string{column.Levels[1-event], column.Levels[event]}, make([]float64, column.Len())
	for row, code := range column.Codes {
		if int(code) == event {
			d.y[row] = 1
		}
	}
	return nil
}

func notCount(x float64) bool { return x < 0 || x != math.Floor(x) }

func (d *data) checkCounts() error {
	refuse := func(field, name string, values []float64) error {
		row := slices.IndexFunc(values, notCount)
		if row < 0 {
			return nil
		}
		return fault.Fieldf(field, "%q must hold counts, which are whole numbers from 0, and row %s has %s. Correct it, or use the gaussian family.",
			name, d.rows.Line(row), table.FormatNumber(values[row]))
	}
	if err := cmp.Or(refuse("family", d.name, d.y), refuse("trials", d.trialsName, d.trials)); err != nil {
		return err
	}
	for row, y := range d.y {
		if d.family == sampler.Binomial && y > d.trials[row] {
			return fault.Fieldf("trials", "Row %s has more successes than trials: %q is %s and %q is %s. Correct it, or swap the columns.",
				d.rows.Line(row), d.name, table.FormatNumber(y), d.trialsName, table.FormatNumber(d.trials[row]))
		}
	}
	if floats.Max(d.y) == 0 {
		return d.constantOutcome("0")
	}
	if d.family == sampler.Binomial && slices.Equal(d.y, d.trials) {
		return d.constantOutcome("all of its trials")
	}
	return d.checkOffset()
}

// checkOffset catches an exposure that was given without its logarithm.
func (d *data) checkOffset() error {
	const widest = 50 // e⁵⁰ is beyond any ratio of exposures
	least, most := floats.Min(d.offset), floats.Max(d.offset)
	if max(most, -least) > widest {
		return fault.Fieldf("offset", "The offset is added on the %s scale, where %q is far too large: it runs from %s to %s. If it is an exposure, give its logarithm, as in offset(log(exposure)).",
			d.family.Link(), d.offsetName, report.Figure(least, 3), report.Figure(most, 3))
	}
	if least > 0 && most > least && !slices.ContainsFunc(d.offset, notCount) {
		d.note(report.Notef("offset", d.offsetName, "%q holds whole numbers, like an exposure, but an offset is added as it is on the %s scale. An exposure needs its logarithm taken first.",
			d.offsetName, d.family.Link()).Warn())
	}
	return nil
}

// regression is the outcome as a maximum-likelihood fit takes it.
func (d *data) regression(offset []float64) glm.Outcome {
	families := map[sampler.Family]glm.Family{sampler.Gaussian: glm.Gaussian, sampler.Binomial: glm.Binomial, sampler.Poisson: glm.Poisson, sampler.NegativeBinomial: glm.Poisson}
	return glm.Outcome{
		Family: families[d.family], Offset: offset,
		Y: floats.DivTo(make([]float64, len(d.y)), d.y, d.trials), Weights: floats.MulTo(make([]float64, len(d.y)), d.weights, d.trials),
	}
}

// hasOwnSpread reports whether a row's own effect would be lost in the outcome's noise.
func (d *data) hasOwnSpread() bool { return d.trialsName == "" && d.family != sampler.Poisson }
