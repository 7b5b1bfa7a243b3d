package match

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/internal/vec"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/learn/catalogue"
	"github.com/foldwise/foldwise/analytics/resample"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
	"github.com/foldwise/foldwise/analytics/train"
)

// crossFitter predicts each row from models that did not see it, so that a flexible learner's
// overfitting does not bias the effect (Chernozhukov et al. 2018).
type crossFitter struct {
	*study
	columns [][]float64
	fold    []int
	folds   int
}

// foldCount is five, or two where half of the rows are plenty to learn from.
func foldCount(rows int) int {
	if rows > 100_000 {
		return 2
	}
	return 5
}

// newCrossFitter deals each group evenly into folds, by a fixed shuffle that no seed changes.
func (s *study) newCrossFitter(columns [][]float64, treated []float64) *crossFitter {
	f := &crossFitter{study: s, columns: columns, fold: make([]int, len(treated)), folds: foldCount(len(treated))}
	var dealt [2]int
	for _, row := range task.Rand(0).Perm(len(treated)) {
		f.fold[row] = dealt[int(treated[row])] % f.folds
		dealt[int(treated[row])]++
	}
	return f
}

// doublyRobust fits the treatment's model, and the outcome's in each group.
func (f *crossFitter) doublyRobust(ctx context.Context, treated, y []float64) (w *weighter, err error) {
	// A held-out row can lie far from the others. Its log odds are kept this near the average's.
	const widestLogOdds = 5
	w = &weighter{estimand: f.estimand, treated: treated, y: y, outcomes: new([2]nuisance)}
	w.propensity, err = f.fit(ctx, f.spec.TreatmentLearner, glm.Outcome{Family: glm.Binomial, Y: treated, Weights: slices.Repeat([]float64{1}, len(y))})
	if err != nil {
		return nil, fault.InField("treatment_learner", err)
	}
	share := stats.Mean(treated)
	centre := math.Log(share / (1 - share))
	low, high := stats.Logistic(centre-widestLogOdds), stats.Logistic(centre+widestLogOdds)
	for row, e := range w.propensity.mean {
		w.propensity.mean[row] = min(max(e, low), high)
	}
	for group := range w.outcomes {
		if group == 1 && f.estimand == onTreated { // that model cancels out of the estimate
			w.outcomes[group].mean = make([]float64, len(y))
			continue
		}
		o := glm.Outcome{Y: y, Weights: indicate(treated, func(t float64) bool { return int(t) == group })}
		if f.event != "" {
			o.Family = glm.Binomial
		}
		if w.outcomes[group], err = f.fit(ctx, f.spec.OutcomeLearner, o); err != nil {
			return nil, fault.InField("outcome_learner", err)
		}
	}
	return w, nil
}

// fit learns from the rows of weight 1. Without a method it is a linear or logistic regression.
func (f *crossFitter) fit(ctx context.Context, method string, o glm.Outcome) (m nuisance, err error) {
	m = nuisance{mean: make([]float64, len(o.Y)), logistic: o.Family == glm.Binomial}
	for fold := range f.folds {
		var training, heldOut []int
		for row, own := range f.fold {
			if own == fold {
				heldOut = append(heldOut, row)
			} else if o.Weights[row] > 0 {
				training = append(training, row)
			}
		}
		predicted, err := f.predict(ctx, method, o, training, heldOut)
		if err != nil {
			return m, err
		}
		for i, row := range heldOut {
			m.mean[row] = predicted[i]
		}
	}
	if method == "" {
		m.fit, err = newRegressionFit(ctx, f.columns, o)
	}
	return m, err
}

func (f *crossFitter) predict(ctx context.Context, method string, o glm.Outcome, training, heldOut []int) ([]float64, error) {
	y := stats.Gather(o.Y, training)
	if slices.Min(y) == slices.Max(y) {
		return slices.Repeat(y[:1], len(heldOut)), nil
	}
	if method != "" {
		return f.predictByLearner(ctx, method, o, training, heldOut)
	}
	weights := make([]float64, len(o.Y))
	for _, row := range training {
		weights[row] = 1
	}
	fit, err := glm.Regress(ctx, f.columns, true, glm.Outcome{Family: o.Family, Y: o.Y, Weights: weights})
	if err != nil {
		return nil, err
	}
	predicted := stats.Gather(fit.Eta, heldOut)
	if o.Family == glm.Binomial {
		vec.Logistic(predicted, predicted)
	}
	return predicted, nil
}

// predictByLearner runs train on the training rows, so the learner gets its usual preprocessing and
// is tuned inside the fold.
func (f *crossFitter) predictByLearner(ctx context.Context, method string, o glm.Outcome, training, heldOut []int) ([]float64, error) {
	const tuningFolds = 3
	all := &table.Table{Columns: []*table.Column{table.NewNumbers("y", o.Y)}}
	for j, column := range f.columns {
		all.Columns = append(all.Columns, table.NewNumbers("x"+strconv.Itoa(j+1), column))
	}
	spec := &train.Spec{
		Common: analysis.Common{Kind: "train", Formula: "y ~ .", Seed: f.spec.Seed},
		Models: []train.ModelSpec{{Method: method}}, Task: "regression", Explain: new(false),
		Resampling: &resample.Spec{Method: "cv", Number: new(tuningFolds)},
	}
	answer := "prediction"
	if o.Family == glm.Binomial {
		spec.Task, spec.Metric, answer = "classification", "log_loss", "prob_1"
	}
	in := &analysis.Input{Data: all.Take(training), Limits: f.in.Limits, Executor: task.Local{}, Progress: func(analysis.Progress) {}}
	out, err := spec.Run(ctx, in)
	if err != nil {
		return nil, err
	}
	predictions, err := out.Model.Predict(ctx, all.Take(heldOut), analysis.PredictOptions{Model: method, Level: 0.9})
	if err != nil {
		return nil, err
	}
	column, err := predictions.Column(answer)
	if err != nil {
		return nil, err
	}
	return column.Numbers, nil
}

// checkLearners refuses a method that cannot predict what it is asked to.
func (s *study) checkLearners() error {
	outcomeTask := learn.Regression
	if s.event != "" {
		outcomeTask = learn.Binary
	}
	for _, use := range []struct {
		field, method, column string
		task                  learn.Task
	}{
		{"treatment_learner", s.spec.TreatmentLearner, s.treatment.Name, learn.Binary},
		{"outcome_learner", s.spec.OutcomeLearner, s.spec.Outcome, outcomeTask},
	} {
		if use.method == "" {
			continue
		}
		learner, err := catalogue.Lookup(use.method)
		if err != nil {
			return fault.InField(use.field, err)
		}
		if !learner.Handles(use.task) {
			return fault.Fieldf(use.field, "%s (%s) cannot predict %q. Choose a method that can, such as rf, or leave it out for a regression.", learner.Label, use.method, use.column)
		}
	}
	return nil
}
