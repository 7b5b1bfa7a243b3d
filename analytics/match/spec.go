// Package match estimates a treatment's effect by matching, by propensity weights and by a doubly
// robust method. It also draws many samples that are balanced like the match: stochastic
// augmentation, after Sharabiani and Mahani's SAMUR.
package match

import (
	"cmp"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/bayes"
	"github.com/foldwise/foldwise/analytics/report"
)

// Kind describes this kind of analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "match",
		Question:  "Did a treatment make a difference?",
		Help:      "Compare treated rows with untreated ones that were otherwise alike.",
		NewSpec:   func() analysis.Spec { return &Spec{} },
		NewResult: func() analysis.Result { return &Result{} },
	}
}

// Spec says how to match. Its formula has the treatment on the left and the covariates on the
// right. Positive is the event of a yes/no outcome.
type Spec struct {
	analysis.Common
	Treated          analysis.Label `json:"treated,omitempty" label:"Treated group" doc:"The value that marks a treated row. By default the label that says so, or the other of one such as 0, No or Control."`
	Outcome          string         `json:"outcome,omitempty" column:"any" label:"Outcome" doc:"A number or a yes/no column that the treatment may have changed. Without one, the rows are only matched."`
	Estimand         string         `json:"estimand,omitempty" when:"outcome!=" enum:"ATT,ATE,ATO" labels:"ATT=Those who were treated|ATE=Everyone|ATO=Those who could have gone either way" default:"ATT" label:"The effect on whom" doc:"The match answers for the treated. For the others, all rows are weighted instead."`
	Subgroups        []string       `json:"subgroups,omitempty" when:"outcome!=" column:"any" label:"Estimate the effect within" doc:"Each column splits the rows into subgroups, whose effects are estimated and compared. A number is cut into thirds."`
	OutcomeLearner   string         `json:"outcome_learner,omitempty" when:"outcome!=" label:"Model of the outcome" doc:"The method that predicts the outcome for the doubly robust estimate. By default a linear or logistic regression."`
	TreatmentLearner string         `json:"treatment_learner,omitempty" when:"outcome!=" label:"Model of the treatment" doc:"The method that predicts who was treated for the doubly robust estimate. By default a logistic regression."`
	Matching         *Matching      `json:"matching,omitempty" label:"Matching" doc:"How the first match is made."`
	Samples          int            `json:"samples,omitempty" minimum:"1" default:"100" label:"Samples" doc:"How many more samples to draw, each balanced like the match."`
	Breaks           int            `json:"breaks,omitempty" minimum:"1" maximum:"1000" default:"10" label:"Breaks" doc:"Each number is cut this many times. Fewer breaks let the samples use more rows, but balance them less closely."`
	Quantile         *bool          `json:"quantile,omitempty" default:"true" label:"Cut at quantiles" doc:"Yes gives bins with equal numbers of rows; no gives bins of equal width."`
	Replace          *bool          `json:"replace,omitempty" label:"Samples may repeat rows" doc:"By default only if the match itself repeats rows."`
}

// Matching says how the base match is made.
type Matching struct {
	Method   string   `json:"method,omitempty" enum:"optimal,nearest,column" labels:"optimal=Optimal|nearest=Nearest neighbour|column=From a column" default:"nearest" label:"Method" doc:"Optimal matching has the least total distance, and no seed changes it. Nearest neighbour lets treated rows choose in random order. A column can hold a match made elsewhere."`
	Column   string   `json:"column,omitempty" when:"method=column" column:"any" label:"Match column" doc:"How many times the match uses each row: 0, 1, 2 and so on."`
	Distance string   `json:"distance,omitempty" when:"method!=column" enum:"propensity,mahalanobis" default:"propensity" label:"Distance" doc:"Nearest in the chance of treatment, or in all the covariates at once."`
	Caliper  *float64 `json:"caliper,omitempty" when:"method!=column" minimum:"0" default:"0.25" label:"Caliper" doc:"The furthest apart that matched rows may be, in standard deviations of the propensity score. 0 sets no limit."`
	Ratio    int      `json:"ratio,omitempty" when:"method!=column" minimum:"1" maximum:"100" default:"1" label:"Controls for each treated row" doc:"A treated row that cannot have this many is left unmatched."`
	Replace  bool     `json:"replace,omitempty" when:"method!=column" default:"false" label:"Reuse controls" doc:"Lets one control serve several treated rows, so that more of them find a close match."`
	Exact    []string `json:"exact,omitempty" column:"any" label:"Match exactly on" doc:"Matched rows must agree in these columns."`
}

const (
	byNearest     = "nearest"
	byOptimal     = "optimal"
	byColumn      = "column"
	byPropensity  = "propensity"
	byMahalanobis = "mahalanobis"

	mostBreaks = 1000
	mostRatio  = 100
)

// settings is a spec's options, checked and with their defaults.
type settings struct {
	matching        Matching
	caliper         float64 // 0 for none
	samples, breaks int
	quantile        bool
	estimand        estimand
}

func (s *Spec) settings(limits analysis.Limits) (settings, error) {
	o := settings{caliper: 0.25, samples: cmp.Or(s.Samples, 100), breaks: cmp.Or(s.Breaks, 10), quantile: s.Quantile == nil || *s.Quantile}
	if s.Matching != nil {
		o.matching = *s.Matching
	}
	o.estimand = cmp.Or(estimand(s.Estimand), onTreated)
	if err := bayes.Choice("estimand", s.Estimand, string(onTreated), string(onAll), string(onOverlap)); err != nil {
		return o, err
	}
	switch {
	case s.Outcome == "" && (o.estimand != onTreated || len(s.Subgroups) > 0 || s.OutcomeLearner+s.TreatmentLearner != ""):
		return o, fault.Fieldf("outcome", "An estimand, subgroups and learners are for estimating an effect, which needs an outcome. Choose one, or leave them out.")
	case s.Weights != "":
		return o, fault.Fieldf("weights", `Matching counts every row once, so it takes no case weights. Leave "weights" out.`)
	case o.samples < 1:
		return o, fault.Fieldf("samples", "The number of samples must be at least 1, not %d.", o.samples)
	case o.samples > limits.Draws:
		return o, fault.InField("samples", fault.New(fault.TooLarge, "%s samples are over the limit of %s. Ask for fewer, or raise --max-draws.",
			report.Integer(o.samples), report.Integer(limits.Draws)))
	case o.breaks < 1 || o.breaks > mostBreaks:
		return o, fault.Fieldf("breaks", "The number of breaks must be from 1 to %s, not %d.", report.Integer(mostBreaks), o.breaks)
	}
	m := &o.matching
	if m.Method == "" && m.Column != "" {
		m.Method = byColumn
	}
	if err := m.validate(); err != nil {
		return o, err
	}
	m.Method, m.Distance, m.Ratio = cmp.Or(m.Method, byNearest), cmp.Or(m.Distance, byPropensity), cmp.Or(m.Ratio, 1)
	if m.Caliper != nil {
		o.caliper = *m.Caliper
	}
	return o, nil
}

func (m *Matching) validate() error {
	switch {
	case m.Method == byColumn && m.Column == "":
		return fault.Fieldf("matching.column", "Choose the column that says how many times the match uses each row.")
	case m.Method == byColumn && (m.Distance != "" || m.Caliper != nil || m.Ratio != 0 || m.Replace):
		return fault.Fieldf("matching.method", "A match from a column is taken as it is. Leave out distance, caliper, ratio and replace, or use the method nearest.")
	case (m.Method == byNearest || m.Method == byOptimal) && m.Column != "":
		return fault.Fieldf("matching.column", "The method %s makes its own match. Leave the match column out, or use the method column.", m.Method)
	case m.Method != "" && m.Method != byNearest && m.Method != byOptimal && m.Method != byColumn:
		return fault.Fieldf("matching.method", "The matching method must be optimal, nearest or column, not %q.", m.Method)
	case m.Distance != "" && m.Distance != byPropensity && m.Distance != byMahalanobis:
		return fault.Fieldf("matching.distance", "The distance must be propensity or mahalanobis, not %q.", m.Distance)
	case m.Caliper != nil && !(*m.Caliper >= 0):
		return fault.Fieldf("matching.caliper", "The caliper cannot be negative. Give one such as 0.25, or 0 for no limit.")
	case m.Ratio < 0 || m.Ratio > mostRatio:
		return fault.Fieldf("matching.ratio", "The ratio must be from 1 to %d controls for each treated row, not %d.", mostRatio, m.Ratio)
	}
	return nil
}
