// Package hbglm fits hierarchical Bayesian generalised linear models. With one grouping, for row i of
// group j,
//
//	link(E y) = x'β_j + f'α + offset,   β_j ~ N(θ'z_j, Σ).
//
// With several, crossed or nested, each adds x'b_j to f'α + offset, where b_j ~ N(0, Σ).
package hbglm

import (
	"encoding/json"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/mcmc"
)

// Spec asks how effects differ between groups. Its formula is lme4's, as in
// "y ~ x + (1 + x | school/class)", or "y ~ varying | upper | group".
type Spec struct {
	analysis.Common
	Fixed       string           `json:"fixed,omitempty" formula:"true" label:"Effects shared by all groups" doc:"Predictors whose effect is the same in every group, such as ~ age + sex."`
	Family      string           `json:"family,omitempty" label:"Kind of outcome" enum:"gaussian,binomial,poisson,negbinomial" labels:"gaussian=A measurement|binomial=Yes or no|poisson=A count (Poisson)|negbinomial=A count that varies more (negative binomial)" doc:"Gaussian for measurements, binomial for yes or no, Poisson for counts, negative binomial for counts that vary more. By default binomial for two values or with trials, and otherwise Gaussian."`
	Offset      string           `json:"offset,omitempty" column:"number" label:"Offset" doc:"A column added to the linear predictor as it is. For counts, the logarithm of the exposure."`
	Trials      string           `json:"trials,omitempty" column:"number" label:"Trials" doc:"For a binomial outcome that counts successes, the column that says out of how many."`
	Prior       string           `json:"prior,omitempty" label:"Prior" enum:"weak,conjugate" default:"weak" doc:"The weak prior adapts to the data's units. The conjugate one is that of R's HBglm, and does not."`
	Variance    string           `json:"variance,omitempty" label:"Noise" enum:"group,common" default:"group" doc:"For a Gaussian outcome, whether each group has a noise variance of its own."`
	Constraints []Constraint     `json:"constraints,omitempty" label:"Constraints" doc:"Bounds that a coefficient must respect."`
	Initial     Initial          `json:"initial,omitempty" label:"Starting values" doc:"\"regression\", or values by parameter name. Those not given start from a regression."`
	Survey      *analysis.Survey `json:"survey,omitempty" label:"Survey design" doc:"Sampling weights make the estimates stand for the population. The intervals do not allow for the design."`
	Sampler     mcmc.Options     `json:"sampler,omitzero" label:"Sampler" doc:"How long the chains run."`
}

// Constraint bounds a varying or a fixed coefficient.
type Constraint struct {
	Term  string         `json:"term" label:"Term" doc:"The coefficient, as the result names it: Days, urbanY, (Intercept)."`
	Group analysis.Label `json:"group,omitempty" label:"Group" doc:"The one group that is bound. By default all are."`
	Lower *float64       `json:"lower,omitempty" label:"At least" doc:"The least value that the coefficient may take."`
	Upper *float64       `json:"upper,omitempty" label:"At most" doc:"The greatest value that the coefficient may take."`
}

// Initial is starting values by parameter name. In JSON it may also be "regression": none.
type Initial map[string]float64

// UnmarshalJSON implements [json.Unmarshaler].
func (i *Initial) UnmarshalJSON(data []byte) error {
	var word string
	if json.Unmarshal(data, &word) == nil && (word == "regression" || word == "") {
		*i = nil
		return nil
	}
	if json.Unmarshal(data, (*map[string]float64)(i)) != nil {
		return fault.Fieldf("initial", `The field initial must be "regression", or numbers by parameter name, such as {"alpha[age]": 0.5}.`)
	}
	return nil
}
