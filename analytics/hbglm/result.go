package hbglm

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// Result is the posterior of a hierarchical model. With one grouping its parameters are
// theta[UPPER_TERM,TERM], alpha[TERM], Sigma[TERM,TERM], tau or tau[GROUP], beta[GROUP,TERM] and
// sd[GROUPING,TERM], in that order. With several they are alpha[TERM], tau, sd[GROUPING,TERM],
// cor[GROUPING,TERM,TERM] and b[GROUPING,GROUP,TERM]. A negative binomial has dispersion for tau.
type Result struct {
	analysis.Summary
	mcmc.Posterior
	Family string `json:"family"`
	// Link is the scale of the coefficients: identity, logit or log.
	Link     string `json:"link"`
	Positive string `json:"positive,omitempty"`
	Prior    string `json:"prior"`
	// Pooling is none, mean or regression.
	Pooling string `json:"pooling"`
	// Group names the first grouping, and Groups counts its groups.
	Group  string `json:"group"`
	Groups int    `json:"groups"`
	// Varying has one entry for each term whose effect differs between groups.
	Varying []Varying `json:"varying"`

	Groupings []Grouping `json:"groupings,omitempty"`
	// Variation says where the variance on the link's scale lies. It is empty without pooling.
	Variation []Variation `json:"variation,omitempty"`
	// Effects is in the outcome's own units, and for a binomial outcome in shares.
	Effects     []Effect `json:"effects,omitempty"`
	Constraints []Bound  `json:"constraints,omitempty"`
}

// Grouping is one way of grouping the rows.
type Grouping struct {
	// Name is a column, or several as lme4 joins them: "class:school".
	Name   string `json:"name"`
	Groups int    `json:"groups"`
	// Within names the grouping that this one is nested in, if any.
	Within string `json:"within,omitempty"`
}

// Variation is one part of the variance.
type Variation struct {
	// Source is "predictors", "groups" or "rows". Grouping is set for groups.
	Source   string   `json:"source"`
	Grouping string   `json:"grouping,omitempty"`
	Share    Interval `json:"share"`
	SD       Interval `json:"sd"`
}

// Effect is the change in the expected outcome that goes with a change in one predictor, averaged
// over the rows. The change is a rise of Step, or from Reference to Level.
type Effect struct {
	Column    string     `json:"column"`
	Step      report.Num `json:"step,omitempty"`
	Level     string     `json:"level,omitempty"`
	Reference string     `json:"reference,omitempty"`
	Interval
}

// Bound is a constraint, and where it binds.
type Bound struct {
	Constraint
	// Binds counts the coefficients whose posterior presses on the bound, Of those that it applies to.
	Binds int `json:"binds"`
	Of    int `json:"of"`
	// Groups names the first ten groups in which it binds.
	Groups []string `json:"groups,omitempty"`
}

// Varying is how one term's effect differs between groups.
type Varying struct {
	Term     string `json:"term"`
	Grouping string `json:"grouping,omitempty"`
	// Average is the effect in an average group.
	Average Interval `json:"average"`
	// Spread is the standard deviation between groups, beyond what upper-level predictors
	// explain. Without pooling it is that of the groups' own effects.
	Spread Interval `json:"spread"`
	// Above and Below count the groups whose 95% interval of the difference from Average
	// lies on that side of zero.
	Above int `json:"above"`
	Below int `json:"below"`
	// Groups is in rising order of effect. With very many, it keeps the ends and an even
	// selection between.
	Groups []GroupEffect `json:"groups"`
}

// Interval is a posterior mean with its central 95%.
type Interval struct {
	Mean  report.Num `json:"mean"`
	Lower report.Num `json:"lower"`
	Upper report.Num `json:"upper"`
}

// GroupEffect is one group's coefficient.
type GroupEffect struct {
	Group string `json:"group"`
	Rank  int    `json:"rank"` // from 1, among all groups
	Rows  int    `json:"rows"`
	Interval
	// Alone is the estimate from the group's own rows, given the fixed effects: the way from it
	// to Mean is the shrinkage. It is null where those rows do not determine one.
	Alone report.Num `json:"alone"`
}
