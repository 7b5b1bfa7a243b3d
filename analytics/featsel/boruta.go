package featsel

import (
	"context"
	"math"

	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/learn"
)

// The bounds of the Boruta learner's rounds.
const (
	fewestRounds = 11
	mostRounds   = 1000
)

// borutaRequest asks for the learner whose choice of features is the search. Its final forest is not used.
func borutaRequest(rounds int) tune.Request {
	return tune.Request{Method: "Boruta", Params: learn.Params{"ntree": learn.Integer(100), "mtry": learn.Integer(1), "maxRuns": learn.Integer(rounds)}}
}

// boruta keeps each column behind a feature that was not shown to do worse than shuffled copies of the
// features (Kursa and Rudnicki 2010).
func (a *searcher) boruta(ctx context.Context, visit visitor) error {
	fitted, err := a.sieve.Fit(ctx, a.data, a.sieve.Candidates[0], a.seed)
	if err != nil {
		return err
	}
	var kept []int
	if sparse, ok := fitted.Model.(learn.Sparse); ok { // rows that allow only the baseline keep nothing
		for j, used := range sparse.Uses() {
			if used {
				kept = append(kept, a.columnsBehind(fitted.Features[j].Term)...)
			}
		}
	}
	return visit(0, subsetOf(len(a.columns), kept), math.NaN(), nil)
}
