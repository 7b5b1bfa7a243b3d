package study

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/table"
)

// Directions gives the sign of each word that "monotone" takes.
var Directions = map[string]int8{"up": 1, "down": -1}

// constrain marks the features of the columns that the spec holds to one direction.
func (s *Study) constrain() error {
	const field = "monotone"
	if len(s.Use.Monotone) > 0 && s.Data.Task().IsMulticlass() {
		return fault.Fieldf(field, "%q has more than two classes, so its prediction has no up or down. Leave monotone out.", s.Outcome)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Use.Monotone)) {
		direction := Directions[s.Use.Monotone[name]]
		column, err := s.Input.Column(name)
		switch {
		case err != nil:
			return fault.InField(field, err)
		case direction == 0:
			return fault.Fieldf(field, "The direction of %q must be up or down, not %q.", name, s.Use.Monotone[name])
		case !slices.Contains(s.Table.Names(), name):
			return fault.Fieldf(field, "%q is not a predictor, so it cannot be held to a direction. Add it to the formula, or take it out of monotone.", name)
		case column.Type != table.Number:
			return fault.Fieldf(field, "%q is not a number, so it has no up or down. Take it out of monotone, or make numbers of it.", name)
		}
		for j := range s.Data.X.Features {
			f := &s.Data.X.Features[j]
			switch {
			case !slices.Contains(s.Design.Sources(f.Term), name) || strings.HasPrefix(f.Term, "is.na("):
			case f.Categorical() || len(s.Design.Sources(f.Term)) > 1 || !risesWith(f.Values, s.Table, name):
				return fault.Fieldf(field, "%q also enters the formula as %s, which does not simply rise with it. Take that term out, or take the column out of monotone.", name, f.Term)
			default:
				f.Monotone = direction
			}
		}
	}
	return nil
}

// risesWith reports whether a term never falls as its column rises, as the column itself and its logarithm do.
func risesWith(term []float64, t *table.Table, name string) bool {
	column, err := t.Column(name)
	if err != nil || len(term) != len(column.Numbers) {
		return false
	}
	highest := math.Inf(-1)
	for _, row := range stats.Order(column.Numbers) {
		if math.IsNaN(column.Numbers[row]) || math.IsNaN(term[row]) {
			continue
		}
		if term[row] < highest {
			return false
		}
		highest = term[row]
	}
	return true
}
