package leaderboard

import (
	"context"
	"maps"
	"slices"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/explain"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/study"
	"github.com/foldwise/foldwise/analytics/report"
)

// screenConstraints refuses directions that no model of the run would keep, and notes the models that ignore them.
func (ev *Evaluator) screenConstraints() ([]report.Note, error) {
	if len(ev.Study.Use.Monotone) == 0 {
		return nil, nil
	}
	var free []string
	constrained := false
	for _, e := range ev.Problem.Entries {
		if constrained = constrained || e.Learner.Monotone; !e.Learner.Monotone && !isBaseline(e) {
			free = append(free, phrase.InSentence(e.Label()))
		}
	}
	switch {
	case !constrained:
		return nil, fault.Fieldf("monotone", "Only boosted models can be held to a direction, and this run has none. Add one, such as gbm or xgbTree, or leave monotone out.")
	case free == nil:
		return nil, nil
	}
	return []report.Note{report.Notef("unconstrained", "", "Only the boosted models are held to the directions given, and not %s.", report.List(free, 6))}, nil
}

// brokenConstraints warns where the model that predicts moves against a direction on a sample of rows. It
// may be a model that takes no constraints, or one whose preprocessing mixes columns.
func (ev *Evaluator) brokenConstraints(ctx context.Context, f *FinalFit) (notes []report.Note, _ error) {
	directions := ev.Study.Use.Monotone
	for _, name := range slices.Sorted(maps.Keys(directions)) {
		kept, err := explain.Monotone(ctx, ev.Study, f.Member, name, study.Directions[directions[name]])
		if err != nil {
			return nil, err
		}
		if !kept {
			notes = append(notes, report.Notef("not_monotone", name,
				"%s makes the predictions, and they do not always go %s as %q rises. If they must, predict with one of the boosted models, and use no step that mixes columns.",
				f.Card.Label, directions[name], name).Warn())
		}
	}
	return notes, nil
}
