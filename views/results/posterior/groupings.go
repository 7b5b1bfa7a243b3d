package posterior

import (
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/views"
)

const intercept = "(Intercept)"

// Coefficient names a term's coefficient.
func Coefficient(categories analysis.Categories, term string) string {
	if term == intercept {
		return "Intercept"
	}
	return "Effect of " + categories.Label(term)
}

// OfGrouping puts into words sd[GROUPING,TERM], cor[GROUPING,TERM,TERM] or b[GROUPING,GROUP,TERM], for
// one term of one grouping. Names may hold commas, so they are matched and not split.
func OfGrouping(categories analysis.Categories, name, grouping, term string) (label string, role Role, found bool) {
	symbol, inside, _ := strings.Cut(strings.TrimSuffix(name, "]"), "[")
	inside, ofGrouping := strings.CutPrefix(inside, grouping+",")
	middle, ofTerm := strings.CutSuffix(","+inside, ","+term)
	if !ofGrouping || !ofTerm {
		return "", Other, false
	}
	middle = strings.TrimPrefix(middle, ",")
	switch {
	case symbol == "sd" && middle == "":
		return Coefficient(categories, term) + ", SD between groups of " + views.Quoted(grouping), Other, true
	case symbol == "cor":
		pair := strings.ReplaceAll(categories.Label(middle)+" and "+categories.Label(term), intercept, "the intercept")
		return "Correlation of " + pair + " over " + views.Quoted(grouping), Other, true
	case symbol == "b":
		return Coefficient(categories, term) + " in " + views.Quoted(grouping) + " " + middle + ", less its average", OfAGroup, true
	}
	return "", Other, false
}
