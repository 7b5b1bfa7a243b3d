package leaderboard

import (
	"github.com/foldwise/foldwise/analytics/learn"
)

const (
	// mostTermValues bounds the values of an additive model's terms that a result carries.
	mostTermValues = 100_000
	// mostReadTerms is the most coefficients or terms that a person would read.
	mostReadTerms = 100
	// nearlyAll is the share of the winner's gain over the baseline that counts as about as good.
	nearlyAll = 0.97
)

// termsOf gives the strongest terms of an additive model, and nil for any other.
func termsOf(model learn.Model) []learn.Term {
	additive, ok := model.(learn.Additive)
	if !ok {
		return nil
	}
	terms, values := additive.Terms(), 0
	for i, term := range terms {
		if values += len(term.Values) * len(term.Rows); values > mostTermValues {
			return terms[:i]
		}
	}
	return terms
}

// readable reports whether a model can be shown whole.
func (f *FinalFit) readable() bool {
	parts := len(f.Card.Coefficients) + len(f.Card.Terms)
	return parts > 0 && parts <= mostReadTerms
}

// readableRival gives the best readable model that does about as well as a winner that is not, or nil. It must not
// be shown to be worse, and must keep nearly all of the winner's gain: with few rows, anything passes the first test.
func (l *Leaderboard) readableRival(contenders []*FinalFit) *FinalFit {
	winner, by := contenders[0], l.evaluator.Goal.Metric
	gain := func(f *FinalFit) float64 {
		return by.Loss(float64(l.Baseline.Card.Score(by.Name))) - by.Loss(float64(f.Card.Score(by.Name)))
	}
	for _, rival := range contenders[1:] {
		if !winner.readable() && rival.readable() && gain(rival) >= nearlyAll*gain(winner) && !l.Beats(winner, rival) {
			return rival
		}
	}
	return nil
}
