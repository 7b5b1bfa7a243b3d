// Package linear is the unpenalised and lightly penalised linear models, and searches for their
// terms.
package linear

import "github.com/foldwise/foldwise/analytics/learn"

// Learners lists the family.
func Learners() []*learn.Learner {
	return []*learn.Learner{
		lm(), generalisedLinear(), rlm(), bayesglm(), multinom(), polr(),
		lmStepAIC(), glmStepAIC(), leapForward(), leapBackward(), leapSeq(),
		plr(), xgbLinear(), glmboost(),
	}
}

// gramCost estimates a fit that takes and factorises a Gram matrix the given number of times.
func gramCost(s learn.Shape, times float64) learn.Cost {
	n, p := float64(s.Rows), float64(s.Features+1)
	return learn.Cost{
		Seconds: times * (n*(2e-8+1e-9*p+5e-11*p*p) + 5e-11*p*p*min(p, n)),
		Bytes:   8 * (6*n + 3*p*p),
		Instead: "glmnet",
	}
}
