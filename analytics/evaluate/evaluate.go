// Package evaluate answers "Judge predictions made elsewhere".
package evaluate

import (
	"context"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/metrics"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/scorecard"
)

// Kind describes the analysis.
func Kind() analysis.Kind {
	return analysis.Kind{
		Name:      "evaluate",
		Question:  "Judge predictions made elsewhere",
		Help:      "Score columns of probabilities, labels or numbers against what really happened.",
		NewSpec:   func() analysis.Spec { return &Spec{} },
		NewResult: func() analysis.Result { return &Result{} },
	}
}

// Spec describes an evaluate run.
type Spec struct {
	analysis.Common
	Outcome    string   `json:"outcome,omitempty" column:"any" label:"What happened" doc:"The column of true values."`
	Scores     []string `json:"scores,omitempty" column:"any" label:"Predictions" doc:"Columns that each hold the event's probability, a predicted label or a predicted number."`
	Task       string   `json:"task,omitempty" label:"Task" enum:"regression,classification" doc:"By default, classification for a category or a number with two values."`
	Threshold  *float64 `json:"threshold,omitempty" label:"Threshold" minimum:"0" maximum:"1" doc:"A probability at or above this predicts the event. By default 0.5."`
	Prevalence float64  `json:"prevalence,omitempty" label:"Prevalence" minimum:"0" maximum:"1" doc:"The event's share where the predictions will be used, for the predictive values. By default its share here."`

	CalibrationBins int `json:"calibration_bins,omitempty" label:"Calibration bins" minimum:"2" maximum:"100" doc:"For classes: how many bins of equal width the calibration chart has. By default 10."`
}

// Result answers an evaluate run. Each score column is one of the board's models; there are no
// splits, so Differences is empty.
type Result struct {
	analysis.Summary
	scorecard.Board
}

// Check implements [analysis.Spec].
func (s *Spec) Check(_ context.Context, in *analysis.Input) (*analysis.Preflight, error) {
	e, err := s.read(in.Data)
	if err != nil {
		return nil, err
	}
	cells := len(e.outcome.Y) * len(e.scores)
	return &analysis.Preflight{Notes: e.notes, Seconds: 3e-7 * float64(cells), Bytes: int64(8 * cells * (e.outcome.Classes + 2))}, nil
}

// Run implements [analysis.Spec].
func (s *Spec) Run(ctx context.Context, in *analysis.Input) (*analysis.Output, error) {
	e, err := s.read(in.Data)
	if err != nil {
		return nil, err
	}
	r := &Result{Board: e.emptyBoard()}
	for i, score := range e.scores {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		in.Progress(analysis.Progress{Fraction: float64(i) / float64(len(e.scores)), Stage: "Scoring " + score.name})
		r.Models = append(r.Models, e.assess(score, s))
	}
	baseline := e.assess(e.baseline(), &Spec{CalibrationBins: s.CalibrationBins})
	r.Baseline = &baseline

	r.BestModel = r.Ranked()[0].Name
	estimate, err := e.estimate(ctx, &r.Board, *s.Seed)
	if err != nil {
		return nil, err
	}
	r.Summary = e.summarise(&r.Board, estimate)
	return &analysis.Output{Result: r}, nil
}

// assess scores one column. Labels have no probabilities, so they get no measure that needs them;
// nor does a score on another scale get more than its ranking can give.
func (e *evidence) assess(score column, s *Spec) scorecard.Model {
	o := e.outcome
	m := scorecard.Model{
		Name: score.name, Label: score.name, Params: learn.Params{}, JudgedOn: "holdout", Lower: report.Undefined(), Upper: report.Undefined(),
		Metrics: metrics.ByName(o.Score(score.predictions), o.Classes), Assessment: o.AssessInBins(score.predictions, e.classes, s.CalibrationBins),
		Resamples: map[string][]report.Num{}, Candidates: []scorecard.Candidate{},
	}
	if o.Task().IsRegression() {
		m.Lower, m.Upper = metrics.Sample{Outcome: o}.Measure(e.metric(), score.predictions).Limits()
		return m
	}
	decided := e.decide(score)
	var prevalence []float64
	if s.Prevalence > 0 {
		prevalence = []float64{1 - s.Prevalence, 1 - s.Prevalence}
		prevalence[o.Positive] = s.Prevalence
	}
	m.Confusion = o.Count(decided).Confusion(e.classes, o.Positive, prevalence)
	ofDecisions := metrics.ByName(o.Score(decided), o.Classes)
	for name := range m.Metrics {
		ranks, proper := name == "roc_auc" || name == "pr_auc", name == "log_loss" || name == "brier"
		switch {
		case (score.form == labels && (ranks || proper)) || (score.form == ranking && !ranks):
			m.Metrics[name] = report.Undefined()
		case !ranks && !proper:
			m.Metrics[name] = ofDecisions[name]
		}
	}
	switch score.form {
	case labels:
		m.Curves, m.ByClass = metric.Curves{}, nil
	case ranking:
		m.Confusion, m.Curves = nil, metric.Curves{ROC: m.ROC, Gain: m.Gain}
	}
	if e.metric() == "roc_auc" && m.ROC != nil {
		m.Lower, m.Upper = m.ROC.Lower, m.ROC.Upper
	} else if m.Confusion != nil {
		m.Lower, m.Upper = m.Confusion.AccuracyLower, m.Confusion.AccuracyUpper
	}
	return m
}

// decide turns the event's probabilities into classes at the threshold. Other scores stay as they are.
func (e *evidence) decide(score column) learn.Predictions {
	p := score.predictions
	if score.form == labels || !e.outcome.Task().IsBinary() {
		return p
	}
	decided, event := learn.NewPredictions(p.Rows(), 2), e.outcome.Positive
	for i := range p.Rows() {
		if p.Row(i)[event] >= score.threshold {
			decided.Row(i)[event] = 1
		} else {
			decided.Row(i)[1-event] = 1
		}
	}
	return decided
}

// baseline predicts the mean, or each class's share, for every row.
func (e *evidence) baseline() column {
	return column{name: "Baseline", threshold: usualThreshold, predictions: e.outcome.Blind(len(e.outcome.Y))}
}
