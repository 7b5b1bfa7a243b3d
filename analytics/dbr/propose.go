package dbr

import (
	"cmp"
	"slices"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/dbr/internal/answers"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// fallbackSteps is the grid for answers that lie on none.
const fallbackSteps = 100

// ProposeScale infers the scale behind a column of answers: the regular grid of numbers, or the
// order of words. The note puts it to the user, and is a warning where it is only a guess.
func ProposeScale(column *table.Column) (Scale, report.Note, error) {
	if column.Labelled() {
		return proposeOrder(column)
	}
	if column.Type != table.Number {
		return Scale{}, report.Note{}, fault.Fieldf("formula", "%q holds dates, not ratings. Choose another outcome.", column.Name)
	}
	sorted := stats.Present(column.Numbers)
	stats.Sort(sorted)
	if len(sorted) == 0 || sorted[0] == sorted[len(sorted)-1] {
		return Scale{}, report.Note{}, oneLevel(column.Name)
	}
	low, high, steps := sorted[0], sorted[len(sorted)-1], answers.Steps(sorted)
	scale := Scale{Min: &low, Max: &high, Steps: cmp.Or(steps, fallbackSteps)}
	grid := "from " + table.FormatNumber(low) + " to " + table.FormatNumber(high) + " in " + report.Count(scale.Steps, "equal step")
	if steps == 0 {
		return scale, report.Notef("scale", column.Name, "The values of %q lie on no regular grid, so they are put on a scale %s. If they are measurements, another kind of analysis will suit them better.", column.Name, grid).Warn(), nil
	}
	if codes := answers.Codes(sorted); codes != nil {
		return scale, report.Notef("scale", column.Name, "The scale of %q is taken to run %s, but the other answers lie far from %s. If that stands for no answer, the result is wrong: leave it out.",
			column.Name, grid, report.List(codes, 3)).Warn().WithRemedy("Leave out "+report.List(codes, 3), "leave_out", codes), nil
	}
	return scale, report.Notef("scale", column.Name, "The scale of %q is taken to run %s. If answers could have been lower or higher, give the scale.", column.Name, grid), nil
}

func proposeOrder(column *table.Column) (Scale, report.Note, error) {
	levels := answers.Ratings(column.Levels)
	if len(levels) < 2 {
		return Scale{}, report.Note{}, oneLevel(column.Name)
	}
	if len(levels) > answers.MostSteps+1 {
		return Scale{}, report.Note{}, fault.Fieldf("formula", "%q has %s, too many for a rating. Choose another outcome.", column.Name, report.Count(len(levels), "different value"))
	}
	alphabetical := slices.Clone(levels)
	table.SortLevels(alphabetical)
	known := !slices.Equal(levels, alphabetical) // the user has put them in order
	for _, order := range []func([]string) ([]string, bool){answers.Numbered, answers.Order} {
		if ordered, recognised := order(levels); recognised && !known {
			levels, known = ordered, true
		}
	}
	scale := Scale{Levels: asLabels(levels)}
	if !known {
		return scale, report.Notef("scale", column.Name, "The answers of %q are in no order that we know, so they are taken alphabetically: %s. If that is wrong, so is the result: put them in order under Scale, and leave out any that are no ratings.",
			column.Name, report.List(levels, 12)).Warn(), nil
	}
	return scale, report.Notef("scale", column.Name, "From lowest to highest, the answers of %q are taken to be %s. If that is wrong, or others were offered, give the scale.",
		column.Name, report.List(levels, 12)), nil
}

func asLabels(levels []string) []analysis.Label {
	labels := make([]analysis.Label, len(levels))
	for i, level := range levels {
		labels[i] = analysis.Label(level)
	}
	return labels
}

func oneLevel(name string) error {
	return fault.Fieldf("formula", "%q has one level only in the rows used, so there is nothing to explain. Choose another outcome.", name)
}
