// Package mcmc holds what the Bayesian analyses share: the sampler's options in a spec, and the
// summaries and diagnostics of the draws in a result.
package mcmc

// Options is a spec's "sampler".
type Options struct {
	Chains int  `json:"chains,omitempty" label:"Chains" minimum:"1" maximum:"64" default:"4" doc:"Independent runs of the sampler. They must agree for the answer to be trusted."`
	Warmup *int `json:"warmup,omitempty" label:"Warm-up steps" minimum:"0" default:"500" doc:"Steps that each chain takes to settle, and does not keep."`
	Draws  int  `json:"draws,omitempty" label:"Draws for each chain" minimum:"10" doc:"Leave empty to run until the diagnostics pass, up to 16,000."`
	Thin   int  `json:"thin,omitempty" label:"Thinning" minimum:"1" maximum:"1000" default:"1" doc:"Keep one step in this many."`
}
