package mcmc

import (
	"fmt"
)

// The thresholds that Vehtari et al. (2021) recommend.
const (
	RhatLimit = 1.01
	ESSFloor  = 400
)

// Agrees reports whether the parameter's R-hat is defined, and within the limit.
func (p Parameter) Agrees() bool { return p.Rhat <= RhatLimit }

// Enough reports whether both of its effective sizes are large enough.
func (p Parameter) Enough() bool { return p.ESSBulk >= ESSFloor && p.ESSTail >= ESSFloor }

// Caution is the sentence that a verdict must begin with, or "" if the diagnostics pass.
func (c Convergence) Caution() string {
	switch {
	case !c.Agree && !c.MaxRhat.Defined():
		return fmt.Sprintf("The chains disagree, so do not rely on these results: %s did not move.", c.Worst)
	case !c.Agree:
		return fmt.Sprintf("The chains disagree, so do not rely on these results yet: R-hat is %.3f for %s, and should be at most %g.",
			c.MaxRhat.RoundUp(3), c.Worst, RhatLimit)
	case !c.Enough:
		return fmt.Sprintf("The limits below are rough: the draws are worth as few as %d independent ones, where %d are wanted.", int(c.MinESS), ESSFloor)
	}
	return ""
}
