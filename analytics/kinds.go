// Package analytics answers a spec with a result. The forms, the API and the command line all
// come through here; it knows no HTTP, SQL or HTML.
package analytics

import (
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/cluster"
	"github.com/foldwise/foldwise/analytics/dbr"
	"github.com/foldwise/foldwise/analytics/ensemble"
	"github.com/foldwise/foldwise/analytics/evaluate"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/featsel"
	"github.com/foldwise/foldwise/analytics/forecast"
	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/analytics/match"
	"github.com/foldwise/foldwise/analytics/prepare"
	"github.com/foldwise/foldwise/analytics/survival"
	"github.com/foldwise/foldwise/analytics/tabulate"
	"github.com/foldwise/foldwise/analytics/train"
)

// Kinds lists the kinds of analysis, in the order of their cards.
func Kinds() []analysis.Kind {
	return []analysis.Kind{
		train.Kind(),
		ensemble.Kind(),
		featsel.Kind(),
		forecast.Kind(),
		survival.Kind(),
		cluster.Kind(),
		hbglm.Kind(),
		dbr.Kind(),
		tabulate.Kind(),
		match.Kind(),
		evaluate.Kind(),
		prepare.Kind(),
	}
}

// AbilitiesOf says what can be done with the runs of the named kind. An unknown kind has none.
func AbilitiesOf(name string) analysis.Abilities {
	kind, err := findKind(name)
	if err != nil {
		return analysis.Abilities{}
	}
	return kind.Abilities()
}

func findKind(name string) (analysis.Kind, error) {
	var names []string
	for _, kind := range Kinds() {
		if kind.Name == name {
			return kind, nil
		}
		names = append(names, kind.Name)
	}
	if name == "" {
		return analysis.Kind{}, fault.Fieldf("kind", `The spec has no "kind". Give one of %s.`, strings.Join(names, ", "))
	}
	return analysis.Kind{}, fault.Fieldf("kind", "There is no kind of analysis named %q.%s The kinds are %s.",
		name, fault.Suggest(name, names), strings.Join(names, ", "))
}
