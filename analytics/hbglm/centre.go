package hbglm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// distantZero is how many standard deviations from its mean a column's zero must lie to mean nothing, as a year's does.
const distantZero = 20

// toCompare gives the draws by which groups are compared. An intercept is a group's level where its
// slopes' columns are zero, which for a date is 1970. There the ranking would only mirror the slopes,
// so it is taken at the columns' means instead.
func (f fitted) toCompare(g groupDraws) groupDraws {
	at := slices.Index(g.Terms.Names, bayes.Intercept)
	if at < 0 {
		return g
	}
	for k, name := range g.Terms.Names {
		mean, sd := stat.MeanStdDev(g.X[k], nil)
		isDate := slices.ContainsFunc(g.Terms.Design.Fields(), func(field table.Field) bool { return field.Name == name && field.Type == table.Date })
		if constant(g.X[k]) || !isDate && math.Abs(mean) < distantZero*sd {
			continue
		}
		where := report.Figure(mean, 4)
		if isDate {
			where = table.FormatDate(math.Round(mean))
		} else if mean > 1800 && mean < 2200 { // a year gets no thousands mark
			where = table.FormatNumber(math.Round(mean))
		}
		f.note(report.Notef("centred_levels", g.Name,
			"The groups of %q are compared in level with %q at its average, %s, and any other column whose effect varies at its own. Among the parameters, an intercept is still the level where those columns are zero.",
			g.Name, name, where))
		return g.centred(at)
	}
	return g
}

// centred restates the same model with its columns centred, which changes only the intercept, term number at.
func (g groupDraws) centred(at int) groupDraws {
	size, grouping := g.Size(), *g.Grouping
	grouping.X = slices.Clone(g.X)
	means := make([]float64, size)
	for k, column := range g.X {
		if means[k] = stats.Mean(column); k != at {
			grouping.X[k] = slices.Clone(column)
			floats.AddConst(-means[k], grouping.X[k])
		}
	}
	level := func(terms [][]float64) []float64 {
		sum := make([]float64, len(terms[0]))
		for k, draws := range terms {
			vec.Axpy(means[k], draws, sum)
		}
		return sum
	}
	out := g
	out.Grouping, out.covariance = &grouping, nil
	out.coefficients = slices.Clone(g.coefficients)
	for own := range slices.Chunk(out.coefficients, size) {
		own[at] = level(own)
	}
	out.average, out.sd = slices.Clone(g.average), slices.Clone(g.sd)
	out.average[at] = level(g.average)

	// With pooling the variance is m'Σm, for means m. Without, it is that of the groups at hand.
	variance := make([]float64, len(g.sd[at]))
	if g.covariance != nil {
		for pair := range size * size {
			a, b := pair/size, pair%size
			vec.Axpy(means[a]*means[b], g.covariance(a, b), variance)
		}
	} else {
		for j := range g.Keys {
			for s, x := range out.own(j, at) {
				variance[s] += (x - out.average[at][s]) * (x - out.average[at][s]) / float64(len(g.Keys)-1)
			}
		}
	}
	out.sd[at] = make([]float64, len(variance))
	for s, v := range variance {
		out.sd[at][s] = math.Sqrt(max(v, 0))
	}
	return out
}
