package ensemble

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/foldwise/foldwise/analytics/internal/blend"
)

// This file blends the automatic search's configurations, within bounds on the blend's size and speed.

const (
	// eachLearner is how many of a learner's configurations, the best first, a blend may choose from.
	eachLearner = 5
	// A blend may have so many trees, which one row passes in a few milliseconds, and take so many bytes when saved.
	mostTrees = 25_000
	mostBytes = 70 << 20
)

func byLoss(a, b *trial) int { return cmp.Compare(a.loss, b.loss) }

// averages reports whether a trial predicts with the average of its folds' models. For boosted trees and
// networks that beats a refit, since their randomness averages out. Boosted curves must stay one model to be drawn.
func (s *search) averages(t *trial) bool {
	learner := s.Problem.Entries[t.entry].Learner
	return s.auto != nil && learner.Iterative != nil && learner.Method != "ebm"
}

// leaders gives those of one learner's trials that may yet be used: the few with the least loss, and the one
// with the least error. They stay in order.
func (s *search) leaders(trials []*trial) []*trial {
	scored := s.scored(trials)
	if len(scored) <= eachLearner {
		return scored
	}
	best, first := leastError(scored), slices.SortedStableFunc(slices.Values(scored), byLoss)[:eachLearner]
	return slices.DeleteFunc(scored, func(t *trial) bool { return t != best && !slices.Contains(first, t) })
}

// dropLaggards frees the models that can no longer be chosen.
func (s *search) dropLaggards(entry int) {
	leaders := s.leaders(s.trials[entry])
	for _, t := range s.trials[entry] {
		if s.finished(t) && !slices.Contains(leaders, t) {
			t.fits = nil
		}
	}
}

// size describes a trial's final model. It comes from the parameters alone, so that a replay sees the same.
type size struct {
	trees, bytes float64
	// seconds is the time for each row of a large batch.
	seconds float64
}

func (s *search) sizeOf(t *trial) (z size) {
	entry := s.Problem.Entries[t.entry]
	params, shape := entry.Candidates[t.candidate], entry.Shape
	rows, features := float64(shape.Rows), float64(shape.Features)
	leafBytes, leafSeconds := 11.0, 1e-9
	if shape.Task().IsMulticlass() {
		leafBytes, leafSeconds = 5.4*float64(shape.Classes), 1.5e-9*float64(shape.Classes)
	}
	switch entry.Name {
	case "gbdt":
		leaves := min(params.Float("leaves"), rows/4)
		z.trees = params.Float("rounds")
		z.bytes, z.seconds = z.trees*leaves*(leafBytes+8), z.trees*(1.5e-9*math.Log2(leaves+1)+leafSeconds)
	case "rf", "extraTrees":
		z.trees = params.Float("ntree")
		z.bytes, z.seconds = z.trees*rows/params.Float("nodesize")*10, z.trees*4e-8
	case "tabMLP":
		units := params.Float("units")
		weights := units * (3*features + params.Float("layers")*units)
		z = size{trees: weights / 1000, bytes: 6 * weights, seconds: 3e-11*weights + 3e-8*features}
	case "svmRadial", "kknn":
		z = size{trees: rows * features / 200, bytes: 11 * rows * features, seconds: rows * (2e-9 + 1e-10*features)}
	default:
		z = size{trees: features, bytes: 100 * leafBytes * features, seconds: 1e-8 * features}
	}
	if folds := float64(s.Study.Splits.Count()); s.averages(t) {
		return size{folds * z.trees, folds * z.bytes, folds * z.seconds}
	}
	return z
}

// library lists the trials that a blend may choose from.
func (s *search) library(scored []*trial) (*blend.Library, []*trial) {
	library := &blend.Library{Outcome: s.Study.Data}
	var candidates []*trial
	for _, trials := range s.trials {
		candidates = append(candidates, s.leaders(trials)...)
	}
	best := leastError(scored)
	for _, t := range candidates {
		z := s.sizeOf(t)
		if t == best { // it is saved in any case
			z.bytes = 0
		}
		library.Passes = append(library.Passes, t.passes)
		library.Costs = append(library.Costs, max(z.trees/mostTrees, z.bytes/mostBytes))
	}
	return library, candidates
}

func newStack(candidates []*trial, weights []float64) *stack {
	b := &stack{}
	for i, weight := range weights {
		if weight > 0 {
			b.members, b.weights = append(b.members, candidates[i]), append(b.weights, weight)
		}
	}
	return b
}

// greedy chooses the automatic search's blend, and cross-validates that choice.
func (s *search) greedy(ctx context.Context, scored []*trial) (*stack, error) {
	library, candidates := s.library(scored)
	weights, _, err := library.Weights(ctx)
	if err != nil {
		return nil, err
	}
	b := newStack(candidates, weights)
	b.passes, err = library.HeldOut(ctx, s.Problem.Folds())
	return b, err
}

// steadier reports whether to recommend a blend that scored no better than the winner. A winner's own score and
// loss are flattered by its having been picked, while the blend's are not, so a blend that comes within the
// winner's interval and within a hundredth of its loss is the better bet.
func (s *search) steadier(r *Result, b *stack, best *trial) bool {
	return s.auto != nil && s.auto.favoursBlend && r.Stack.Error <= r.CorrectedUpper && s.properLoss(b.passes) < 1.01*best.loss
}

// finishingSeconds estimates the work that remains once the search ends with this blend: the fits that are still
// to be made, the scoring, and the explanation.
func (s *search) finishingSeconds(b *stack, scored []*trial, pace float64) float64 {
	d, folds := s.Study.Data, float64(s.Study.Splits.Count())
	cells := float64(len(d.Y) * d.Shape().Width())
	estimated := 0.1 + 6e-6*cells + min(1e-6*cells*float64(len(scored)), 1)
	measured := 0.0
	for _, t := range append(slices.Clone(b.members), leastError(scored)) {
		refits := 1.3
		switch {
		case s.averages(t) && t.resumed:
			refits = folds
		case s.averages(t):
			refits = 0
		case s.Explain && s.Problem.Entries[t.entry].Learner.Iterative == nil:
			refits += float64(s.Effort.Rounds)
		}
		z := s.sizeOf(t)
		estimated += z.seconds*s.rowsToPredict(t) + 2e-8*z.bytes
		measured += refits * t.seconds / folds
	}
	return measured + pace*estimated
}

// rowsToPredict is about how many rows' worth of predictions finishing takes from a trial's final model.
func (s *search) rowsToPredict(t *trial) float64 {
	const (
		effectRows = 14_000 // for the effect curves and the pairs of columns
		driverRows = 70_000 // at most, for sampled contributions; exact ones cost about the same
	)
	d, folds := s.Study.Data, 1.0
	if s.averages(t) {
		folds = float64(s.Study.Splits.Count())
	}
	features := float64(len(d.X.Features) + 1)
	rows, shuffled := min(float64(len(d.Y)), max(2000, 2e6/features/folds)), float64(s.Effort.Predictions)/folds
	if s.Study.Holdout != nil {
		rows += float64(len(s.Study.Holdout.Data.Y))
		shuffled *= folds
	}
	if s.Explain {
		rows += effectRows + shuffled + min(driverRows, 2000*features)/folds
	}
	return rows
}
