package linear

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
)

func lmStepAIC() *learn.Learner {
	l := lm()
	l.Method, l.Label = "lmStepAIC", "Stepwise linear regression"
	l.Help = "Starts from every term and drops them one at a time while Akaike's criterion improves."
	l.Fit, l.Validate = stepwise(l.Method), refuseWide(l.Method)
	l.Cost = backwardCost
	return l
}

func glmStepAIC() *learn.Learner {
	l := generalisedLinear()
	l.Method, l.Label, l.BinaryLabel = "glmStepAIC", "Stepwise generalised linear model", "Stepwise logistic regression"
	l.Help = "Logistic or Poisson regression that drops terms one at a time while Akaike's criterion improves."
	l.Params[0].Choices = []string{"gaussian", "binomial", "poisson"} // the others have no likelihood of their own
	l.Params[0].Help = "poisson suits counts. The default is binomial for two classes and gaussian for a number."
	l.Fit, l.Validate = stepwise(l.Method), refuseWide(l.Method)
	l.Cost = func(s learn.Shape, _ learn.Params) learn.Cost { return gramCost(s, 7*float64(s.Features+1)) }
	return l
}

func backwardCost(s learn.Shape, _ learn.Params) learn.Cost {
	cost, p := gramCost(s, 2), float64(s.Features)
	cost.Seconds += 5e-10 * p * p * p
	return cost
}

// term is the features that enter and leave together, such as a category's dummies.
type term struct {
	parts    []string // the columns that it multiplies
	features []int
}

func stepwise(method string) func(context.Context, *learn.Data, learn.Params, uint64) (learn.Model, error) {
	return func(ctx context.Context, d *learn.Data, p learn.Params, _ uint64) (learn.Model, error) {
		r, err := newRegression(d, p)
		if err != nil {
			return nil, err
		}
		fit, err := r.fullFit(ctx, method)
		if err != nil {
			return nil, err
		}
		search := r.stepLikelihood
		if r.outcome.Family == glm.Gaussian {
			search = r.stepSquares
		}
		terms, err := search(ctx, fit, r.terms())
		if err != nil {
			return nil, err
		}
		return r.with(featuresOf(terms)).selected(ctx)
	}
}

// stepSquares drops terms while n·log(RSS) + 2·coefficients falls.
func (r *regression) stepSquares(ctx context.Context, fit *glm.Fit, terms []term) ([]term, error) {
	// Below this, a sum of squares is rounding error, and no guide to what an exact fit needs.
	noise := 1e-24 * glm.SumSquares(r.outcome.Y, r.outcome.Weights)
	squares := max(fit.Deviance, noise)
	e, err := newElimination(ctx, fit)
	if err != nil {
		return nil, err
	}
	for {
		best, least := -1, 0.0
		for _, at := range droppable(terms) {
			rise := e.cost(r.coefficients(terms[at])...)
			if change := float64(r.data.X.Rows)*math.Log1p(rise/squares) - terms[at].price(); change < least {
				best, least = at, change
			}
		}
		if err := ctx.Err(); err != nil || best < 0 {
			return terms, err
		}
		for _, j := range r.coefficients(terms[best]) {
			if squares += e.remove(j); ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		terms = slices.Delete(terms, best, best+1)
	}
}

// stepLikelihood drops terms while deviance + 2·coefficients falls. It refits without each term
// that might be the best to drop: one whose Wald statistic, even if it were three times the true
// rise in deviance, would leave it ahead.
func (r *regression) stepLikelihood(ctx context.Context, fit *glm.Fit, terms []term) ([]term, error) {
	for {
		e, err := newElimination(ctx, fit)
		if err != nil {
			return nil, err
		}
		current := r.with(featuresOf(terms))
		candidates, hopes := droppable(terms), make([]float64, len(terms))
		for _, at := range candidates {
			hopes[at] = e.cost(current.coefficients(terms[at])...)/3 - terms[at].price()
		}
		slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(hopes[a], hopes[b]) })
		bestTerms, bestFit, least := terms, fit, 0.0
		for _, at := range candidates {
			if hopes[at] >= least {
				break
			}
			rest := slices.Delete(slices.Clone(terms), at, at+1)
			trial, err := r.with(featuresOf(rest)).fit(ctx)
			if err != nil {
				return nil, err
			}
			if change := trial.Deviance - fit.Deviance - terms[at].price(); change < least {
				bestTerms, bestFit, least = rest, trial, change
			}
		}
		if bestFit == fit {
			return terms, nil
		}
		terms, fit = bestTerms, bestFit
	}
}

// price is the term's share of Akaike's criterion.
func (t term) price() float64 { return 2 * float64(len(t.features)) }

func (r *regression) terms() []term {
	var terms []term
	places := map[string]int{}
	for _, j := range r.features {
		f := &r.data.X.Features[j]
		name := cmp.Or(f.Term, f.Name)
		if _, seen := places[name]; !seen {
			places[name], terms = len(terms), append(terms, term{parts: partsOf(name)})
		}
		terms[places[name]].features = append(terms[places[name]].features, j)
	}
	return terms
}

// partsOf splits an interaction at each colon that is outside backticks.
func partsOf(name string) []string {
	var parts []string
	start, quoted := 0, false
	for i, c := range name {
		if quoted = quoted != (c == '`'); c == ':' && !quoted {
			parts, start = append(parts, strings.Trim(name[start:i], "`")), i+1
		}
	}
	return append(parts, strings.Trim(name[start:], "`"))
}

func (r *regression) coefficients(t term) []int {
	out := make([]int, len(t.features))
	for i, j := range t.features {
		at, _ := slices.BinarySearch(r.features, j)
		out[i] = r.coefficient(at)
	}
	return out
}

func featuresOf(terms []term) []int {
	var features []int
	for _, t := range terms {
		features = append(features, t.features...)
	}
	return features
}

// droppable lists the terms that are not part of a larger interaction.
func droppable(terms []term) []int {
	interactions := slices.DeleteFunc(slices.Clone(terms), func(t term) bool { return len(t.parts) == 1 })
	return slices.DeleteFunc(stats.Sequence(len(terms)), func(at int) bool {
		return slices.ContainsFunc(interactions, terms[at].within)
	})
}

func (t term) within(larger term) bool {
	outside := func(part string) bool { return !slices.Contains(larger.parts, part) }
	return len(t.parts) < len(larger.parts) && !slices.ContainsFunc(t.parts, outside)
}
