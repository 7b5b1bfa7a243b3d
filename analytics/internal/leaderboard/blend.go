package leaderboard

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/internal/blend"
	"github.com/foldwise/foldwise/analytics/internal/explain"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/internal/stopping"
	"github.com/foldwise/foldwise/analytics/internal/tune"
	"github.com/foldwise/foldwise/analytics/internal/workflow"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// blendMethod is the method on a blend's card.
const blendMethod = "stack"

// Ingredient is one model of a blend.
type Ingredient struct {
	Label  string
	Weight float64
	// Fits share the weight equally: one on all the rows, or one for each split.
	Fits []*workflow.Fitted
	// OnSplit, if set, gives the model as fitted to one split. Without it the blend is not explained.
	OnSplit func(ctx context.Context, split int) (*workflow.Fitted, error)
}

// Blend evaluates a weighted average of models, whose own held-out predictions are in passes.
func (ev *Evaluator) Blend(ctx context.Context, name string, ingredients []Ingredient, passes []learn.Predictions) (*FinalFit, error) {
	entry := &tune.Entry{
		Name: name, Title: "Blend", Candidates: []learn.Params{{}}, Shape: ev.Study.Data.Shape(),
		Recipe: workflow.Recipe{Learner: &learn.Learner{Description: learn.Description{Method: blendMethod}}},
	}
	record := tune.NewProblem(ev.Study, entry).NewRecord(0)
	record.Replay(0, passes)
	f := &FinalFit{record: record, Card: ev.tuningCard(record), Member: &workflow.Member{Name: name}, ingredients: ingredients}
	for _, in := range ingredients {
		for _, fit := range in.Fits {
			f.Member.Parts = append(f.Member.Parts, fit)
			f.Member.Weights = append(f.Member.Weights, in.Weight/float64(len(in.Fits)))
		}
	}
	f.Card.ParamsInWords = sharesInWords(ingredients)
	rows, heldOut := record.HeldOut(0)
	if err := ev.assess(ctx, f, rows, heldOut); err != nil || ingredients[0].OnSplit == nil {
		return f, err
	}
	if err := ev.mergeImportance(ctx, f); err != nil {
		return nil, err
	}
	return f, ev.explain(ctx, []*FinalFit{f})
}

// sharesInWords adds up the weights of each label, the largest first.
func sharesInWords(ingredients []Ingredient) string {
	var labels []string
	shares := map[string]float64{}
	for _, in := range ingredients {
		if _, known := shares[in.Label]; !known {
			labels = append(labels, in.Label)
		}
		shares[in.Label] += in.Weight
	}
	slices.SortStableFunc(labels, func(a, b string) int { return cmp.Compare(shares[b], shares[a]) })
	for i, label := range labels {
		labels[i] = fmt.Sprintf("%s: %.0f%%", label, math.Round(100*shares[label]))
	}
	return strings.Join(labels, "; ")
}

// mergeImportance gives each column the weighted mean of its importance in the blend's models.
func (ev *Evaluator) mergeImportance(ctx context.Context, f *FinalFit) error {
	sums, used := map[string]float64{}, map[string]bool{}
	most := 0.0
	for _, in := range f.ingredients {
		list, _, err := explain.Importance(ctx, ev.Study, in.Fits[0])
		if err != nil {
			return err
		}
		for _, entry := range list {
			if !entry.Derived && entry.Model.Defined() {
				sums[entry.Term] += in.Weight * float64(entry.Model)
				most = max(most, sums[entry.Term])
			}
		}
		for _, fit := range in.Fits {
			for _, name := range explain.Uses(ev.Study, fit) {
				used[name] = true
			}
		}
	}
	card, none := &f.Card, report.Undefined()
	for _, name := range ev.Study.Table.Names() {
		card.Importance = append(card.Importance, scorecard.Importance{Term: name, Model: report.Num(100 * sums[name] / cmp.Or(most, 1)), Permutation: none, PermutationSD: none})
		if used[name] {
			card.Uses = append(card.Uses, name)
		}
	}
	card.ImportanceFrom = "model"
	explain.Rank(card.Importance)
	return nil
}

// onSplit gives a model or a blend as fitted to the training rows of one of the run's splits.
func (ev *Evaluator) onSplit(ctx context.Context, f *FinalFit, split int) (explain.Predictor, error) {
	if f.ingredients == nil {
		return f.record.OnSplit(ctx, split)
	}
	member := &workflow.Member{}
	for _, in := range f.ingredients {
		part, err := in.OnSplit(ctx, split)
		if err != nil {
			return nil, err
		}
		member.Parts, member.Weights = append(member.Parts, part), append(member.Weights, in.Weight)
	}
	return member, nil
}

// BlendOf blends some fitted models. It gives nil where the splits do not hold out every row exactly once,
// or where one model earns all the weight.
func (ev *Evaluator) BlendOf(ctx context.Context, fits []*FinalFit) (*FinalFit, error) {
	fits = slices.DeleteFunc(slices.Clone(fits), func(f *FinalFit) bool {
		return f.Member == nil || isBaseline(f.record.Entry) || !ev.KeepsDirections(f.record.Entry)
	})
	if len(fits) < 2 || ev.Study.Splits.Passes() != 1 {
		return nil, nil
	}
	library := blend.Library{Outcome: ev.Study.Data}
	for _, f := range fits {
		_, heldOut := f.record.HeldOut(f.record.Chosen)
		library.Passes = append(library.Passes, []learn.Predictions{heldOut})
	}
	weights, _, err := library.Weights(ctx)
	if err != nil {
		return nil, err
	}
	var ingredients []Ingredient
	for i, f := range fits {
		if weights[i] > 0 {
			ingredients = append(ingredients, Ingredient{f.Card.Label, weights[i], f.Member.Parts, f.record.OnSplit})
		}
	}
	if len(ingredients) < 2 {
		return nil, nil
	}
	passes, err := library.HeldOut(ctx, ev.Problem.Folds())
	if err != nil {
		return nil, err
	}
	return ev.Blend(ctx, "blend", ingredients, passes)
}

// KeepsDirections reports whether an entry heeds the study's monotone constraints, if it has any.
func (ev *Evaluator) KeepsDirections(e *tune.Entry) bool {
	return e.Learner.Monotone || !slices.ContainsFunc(ev.Study.Data.X.Features, func(f learn.Feature) bool { return f.Monotone != 0 })
}

// FavourBlend makes a blend the model that predicts, if its log loss is below the leader's and the leader is not
// shown to beat it. Accuracy and the area under the curve are too noisy to tell close models apart. The note
// says why, where that changes the order.
func (l *Leaderboard) FavourBlend(blended *FinalFit) []report.Note {
	leader, data := l.Ranked[0], l.evaluator.Study.Data
	if leader == blended || leader == l.Baseline || data.Task().IsRegression() || l.Beats(leader, blended) ||
		!(stopping.Loss(data, blended.resampled.predictions) < stopping.Loss(data, leader.resampled.predictions)) {
		return nil
	}
	l.Prefer(blended)
	return []report.Note{report.Notef("blend_preferred", "",
		"The blend makes the predictions, although %s scores a little higher. That lead is within chance, and the blend's probabilities have the lower log loss.",
		phrase.InSentence(leader.Card.Label))}
}

// standIn is the member with one fold's model in place of each average over folds. It has much the same drivers,
// which are costly to find.
func (f *FinalFit) standIn() *workflow.Member {
	groups := []int{len(f.Member.Parts)}
	if f.ingredients != nil {
		groups = nil
		for _, in := range f.ingredients {
			groups = append(groups, len(in.Fits))
		}
	}
	m, at := *f.Member, 0
	m.Parts, m.Weights = nil, nil
	for _, size := range groups {
		m.Parts = append(m.Parts, f.Member.Parts[at])
		m.Weights = append(m.Weights, float64(size)*f.Member.Weights[at])
		at += size
	}
	return &m
}
