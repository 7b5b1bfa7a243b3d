package hbglm

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/mcmc"
	"github.com/foldwise/foldwise/analytics/report"
)

// Result is the posterior of a two-level model. Its parameters are theta[UPPER_TERM,TERM],
// alpha[TERM], Sigma[TERM,TERM], tau or tau[GROUP], and beta[GROUP,TERM], in that order.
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
	// Group names the grouping column, and Groups counts its groups.
	Group  string `json:"group"`
	Groups int    `json:"groups"`
	// Varying has one entry for each term whose effect differs between groups.
	Varying []Varying `json:"varying"`
}

// Varying is how one term's effect differs between groups.
type Varying struct {
	Term string `json:"term"`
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
