// Package dbr fits discretised beta regression to ratings and survey scores: a latent
// u ~ Beta(μφ, (1 − μ)φ), with logit μ = x'β, is seen as the answer whose cell of [0, 1] holds it.
package dbr

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/mcmc"
)

// Spec asks what explains a rating.
type Spec struct {
	analysis.Common
	Scale               *Scale                    `json:"scale,omitempty" label:"Scale" doc:"The answers that could have been given. By default they are inferred from the data."`
	EstimateLeftBuffer  bool                      `json:"estimate_left_buffer,omitempty" label:"Estimate the lower buffer" doc:"Lets the lowest answer take more rows than its neighbours would suggest."`
	EstimateRightBuffer bool                      `json:"estimate_right_buffer,omitempty" label:"Estimate the upper buffer" doc:"Lets the highest answer take more rows than its neighbours would suggest."`
	BufferMax           float64                   `json:"buffer_max,omitempty" label:"Largest buffer" minimum:"0" default:"5" doc:"The most that an estimated buffer may be, in the scale's units."`
	Prior               string                    `json:"prior,omitempty" label:"Prior" enum:"weak,flat" default:"weak" doc:"The weak prior adapts to the data's units and keeps small samples stable. The flat one is that of R's DBR."`
	Context             map[string]analysis.Label `json:"context,omitempty" label:"Context row" doc:"Where the other predictors are held in effect curves. By default at their median or commonest value."`
	Sampler             mcmc.Options              `json:"sampler,omitzero" label:"Sampler" doc:"How long the chains run."`
}

// Scale is the possible answers: Min, Max and Steps, or Levels.
type Scale struct {
	Min    *float64         `json:"min,omitempty" label:"Lowest answer" doc:"The bottom of the scale."`
	Max    *float64         `json:"max,omitempty" label:"Highest answer" doc:"The top of the scale."`
	Steps  int              `json:"steps,omitempty" label:"Steps" minimum:"1" maximum:"1000" doc:"The number of equal steps from lowest to highest: 4 for a scale of 1 to 5."`
	Levels []analysis.Label `json:"levels,omitempty" label:"Answers in order" doc:"Every answer from lowest to highest, as numbers or words. Words are scored 1, 2, 3 and so on."`
}
