// Package hbglm shows an [hbglm.Result]: how effects differ between groups.
//
// It is the application's wiring, not an API: its names may change in any release.
package hbglm

import (
	"cmp"
	"strings"

	"github.com/foldwise/foldwise/analytics/hbglm"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/results/panel"
	"github.com/foldwise/foldwise/views/results/posterior"
)

const intercept = "(Intercept)"

// Tabs gives the tabs of a hierarchical model.
func Tabs(v panel.View) []panel.Tab {
	r, ok := v.Result.(*hbglm.Result)
	if !ok || len(r.Varying) == 0 {
		return nil
	}
	sheet := posterior.Sheet{View: v, Posterior: &r.Posterior, Parameters: labelled(r), Unit: unit(r)}
	own := []panel.Tab{{Path: "groups", Label: "Groups", Blocks: func() panel.Blocks { return groups(v, r) }}}
	if len(r.Effects) > 0 {
		own = append(own, panel.Tab{Path: "effects", Label: "Effects", Blocks: func() panel.Blocks { return effects(v, r) }})
	}
	return sheet.Tabs(own...)
}

// outcome names the outcome, with the event of a yes/no.
func outcome(r *hbglm.Result) string {
	if r.Positive != "" {
		return r.Outcome + " = " + r.Positive
	}
	return r.Outcome
}

// groupingOf names a term's grouping. Results of the first release name it only once.
func groupingOf(r *hbglm.Result, v hbglm.Varying) string { return cmp.Or(v.Grouping, r.Group) }

func unit(r *hbglm.Result) string {
	switch r.Link {
	case "logit":
		return "in log odds of " + outcome(r)
	case "log":
		return "on the log scale"
	}
	return "in units of " + r.Outcome
}

// subject names a varying term's coefficient.
func subject(r *hbglm.Result, term string) string { return posterior.Coefficient(r.Categories, term) }

// labelled puts the parameters into words. Terms and groups may hold commas, so the term is found
// from a parameter's place among those of its symbol, and not by splitting its name.
func labelled(r *hbglm.Result) []posterior.Parameter {
	out, seen := make([]posterior.Parameter, len(r.Parameters)), map[string]int{}
	for i, p := range r.Parameters {
		symbol, inside, _ := strings.Cut(strings.TrimSuffix(p.Name, "]"), "[")
		out[i].Parameter = p
		out[i].Label, out[i].Role = describe(r, symbol, inside, seen[symbol])
		for _, v := range r.Varying {
			if label, role, found := posterior.OfGrouping(r.Categories, p.Name, groupingOf(r, v), v.Term); found {
				out[i].Label, out[i].Role = label, role
				break
			}
		}
		seen[symbol]++
	}
	return out
}

func describe(r *hbglm.Result, symbol, inside string, place int) (string, posterior.Role) {
	row, column := place/len(r.Varying), place%len(r.Varying)
	term := r.Varying[column].Term
	first := strings.TrimSuffix(inside, ","+term)
	switch {
	case symbol == "theta" && first != intercept && term == intercept:
		return subject(r, first), posterior.Effect
	case symbol == "theta" && first != intercept:
		return subject(r, term) + ", change with " + r.Categories.Label(first), posterior.Effect
	case symbol == "theta" && r.Pooling == "regression":
		return subject(r, term) + ", at baseline", roleOf(term)
	case symbol == "theta":
		return subject(r, term) + ", on average", roleOf(term)
	case symbol == "alpha":
		return subject(r, inside), roleOf(inside)
	case symbol == "Sigma" && row == column:
		return subject(r, term) + ", variance between groups", posterior.Other
	case symbol == "Sigma" && row > column:
		return covariance(r, first, term), posterior.Other
	case symbol == "Sigma":
		return covariance(r, first, term), posterior.Repeat
	case symbol == "dispersion":
		return "Dispersion beyond Poisson", posterior.Other
	case symbol == "tau" && inside == "":
		return "Noise variance", posterior.Other
	case symbol == "tau":
		return "Noise variance in " + views.Quoted(r.Group) + " " + inside, posterior.OfAGroup
	}
	return subject(r, term) + " in " + views.Quoted(r.Group) + " " + first, posterior.OfAGroup
}

func covariance(r *hbglm.Result, a, b string) string {
	return strings.ReplaceAll("Covariance of "+r.Categories.Label(a)+" and "+r.Categories.Label(b), intercept, "the intercept")
}

func roleOf(term string) posterior.Role {
	if term == intercept {
		return posterior.Other
	}
	return posterior.Effect
}
