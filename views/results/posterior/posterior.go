// Package posterior shows what all Bayesian results share: the parameters, the chains that drew
// them, and the checks of the fit.
//
// It is the application's wiring, not an API: its names may change in any release.
package posterior

import (
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/views"
	"github.com/foldwise/foldwise/views/charts"
	"github.com/foldwise/foldwise/views/results/panel"
)

// Role is what a parameter does in its model.
type Role int

// The roles.
const (
	Effect   Role = iota // a predictor's coefficient
	Other                // an intercept, a variance and the like
	OfAGroup             // which may be a single row
	Repeat               // the mirror image of another in a covariance matrix
)

// Parameter is a parameter as people should see it.
type Parameter struct {
	mcmc.Parameter
	Label string
	Role  Role
}

// Sheet is a posterior made ready to draw.
type Sheet struct {
	View       panel.View
	Posterior  *mcmc.Posterior
	Parameters []Parameter
	// Unit is what the effects are measured in.
	Unit string
	// Fit is the kind's own checks, which come before the shared ones.
	Fit panel.Blocks
}

// Tabs puts a kind's own tabs first, unless the chains disagree: nothing else matters then.
func (s Sheet) Tabs(own ...panel.Tab) []panel.Tab {
	s.Parameters = slices.DeleteFunc(slices.Clone(s.Parameters), func(p Parameter) bool {
		return p.Role == OfAGroup && s.View.Guest
	})
	tabs := slices.Concat(own, []panel.Tab{
		{Path: "posterior", Label: "Posterior", Blocks: s.posterior},
		{Path: "fit", Label: "Fit and coverage", Blocks: s.fit},
		{Path: "parameters", Label: "Parameters", Blocks: s.parameters},
	})
	place := len(tabs) - 1
	if !s.Posterior.Convergence.Agree {
		place = 0
	}
	return slices.Insert(tabs, place, panel.Tab{Path: "chains", Label: "Chains", Blocks: s.chains})
}

func (s Sheet) named(name string) (Parameter, bool) {
	i := slices.IndexFunc(s.Parameters, func(p Parameter) bool { return p.Name == name })
	if i < 0 {
		return Parameter{}, false
	}
	return s.Parameters[i], true
}

func (s Sheet) withRole(roles ...Role) []Parameter {
	return slices.DeleteFunc(slices.Clone(s.Parameters), func(p Parameter) bool { return !slices.Contains(roles, p.Role) })
}

// references says, as a further sentence, which levels the effects of the others are measured from.
func (s Sheet) references() string {
	effects := s.withRole(Effect)
	var levels []string
	for _, c := range s.View.Result.Shared().Categories {
		hasTerm := func(level string) bool {
			return slices.ContainsFunc(effects, func(p Parameter) bool {
				return strings.Contains(p.Name, c.Name+level+"]") || strings.Contains(p.Name, c.Name+level+",")
			})
		}
		if slices.ContainsFunc(c.Levels, hasTerm) && !hasTerm(c.Levels[0]) {
			levels = append(levels, views.Quoted(s.View.Label(c.Name+c.Levels[0])))
		}
	}
	if levels == nil {
		return ""
	}
	return " Levels are measured against " + report.List(levels, 10) + "."
}

// plotted is a parameter whose draws the result can show.
type plotted struct {
	Parameter
	plot mcmc.Plot
}

func (s Sheet) plotted() (all []plotted) {
	for _, plot := range s.Posterior.Plots {
		if p, ok := s.named(plot.Name); ok {
			all = append(all, plotted{p, plot})
		}
	}
	return all
}

func (p Parameter) option() views.Option { return views.Option{Value: p.Name, Label: p.Label} }

// axis bears the name that the result and the draws use, since a title has the label.
func (p Parameter) axis() charts.Axis { return charts.Axis{Name: p.Name} }
