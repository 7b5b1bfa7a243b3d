// Package dbr fits discretised beta regression to ratings and survey scores: a latent
// u ~ Beta(μφ, (1 − μ)φ), with logit μ = x'β, is seen as the answer whose cell of [0, 1] holds it.
// Groups of rows may shift logit μ, log φ may have predictors, and the cells' edges may be estimated.
package dbr

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/mcmc"
)

// Spec asks what explains a rating. Its formula may have groups, as in y ~ x + (1 | person).
type Spec struct {
	analysis.Common
	Scale               *Scale                    `json:"scale,omitempty" label:"Scale" doc:"The answers that could have been given. By default they are inferred from the data."`
	LeaveOut            []analysis.Label          `json:"leave_out,omitempty" label:"Answers to leave out" doc:"Answers that are no ratings, such as 99. Those like \"Don't know\" are left out anyway, unless the scale lists them."`
	Precision           string                    `json:"precision,omitempty" formula:"true" label:"What the spread depends on" doc:"Predictors with which the answers are more or less divided, such as ~ region. By default the spread is the same for all."`
	FreeCuts            bool                      `json:"free_cuts,omitempty" label:"Free the cut points" doc:"Lets some answers be used more than their neighbours, as the middle one often is."`
	EstimateLeftBuffer  bool                      `json:"estimate_left_buffer,omitempty" label:"Estimate the lower buffer" doc:"Lets the lowest answer take more rows than its neighbours would suggest."`
	EstimateRightBuffer bool                      `json:"estimate_right_buffer,omitempty" label:"Estimate the upper buffer" doc:"Lets the highest answer take more rows than its neighbours would suggest."`
	BufferMax           float64                   `json:"buffer_max,omitempty" label:"Largest buffer" minimum:"0" default:"5" doc:"The most that an estimated buffer may be, in the scale's units."`
	Prior               string                    `json:"prior,omitempty" label:"Prior" enum:"weak,flat" default:"weak" doc:"The weak prior adapts to the data's units and keeps small samples stable. The flat one is that of R's DBR."`
	Context             map[string]analysis.Label `json:"context,omitempty" label:"Context row" doc:"Where the other predictors are held in effect curves. By default at their median or commonest value."`
	Survey              *analysis.Survey          `json:"survey,omitempty" label:"Survey design" doc:"Sampling weights make the estimates stand for the population. The intervals do not allow for the design."`
	Quantiles           []float64                 `json:"quantiles,omitempty" label:"Further quantiles" doc:"Probabilities, such as 0.1 and 0.9, at which to give every parameter besides the median and the 95% interval."`
	Sampler             mcmc.Options              `json:"sampler,omitzero" label:"Sampler" doc:"How long the chains run."`
}

// Scale is the possible answers: Min, Max and Steps, or Levels.
type Scale struct {
	Min    *float64         `json:"min,omitempty" label:"Lowest answer" doc:"The bottom of the scale."`
	Max    *float64         `json:"max,omitempty" label:"Highest answer" doc:"The top of the scale."`
	Steps  int              `json:"steps,omitempty" label:"Steps" minimum:"1" maximum:"1000" doc:"The number of equal steps from lowest to highest: 4 for a scale of 1 to 5."`
	Levels []analysis.Label `json:"levels,omitempty" label:"Answers in order" doc:"Every answer from lowest to highest, as numbers or words. Words are scored by the numbers in them, or else 1, 2, 3 and so on."`
}
