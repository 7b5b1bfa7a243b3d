package study

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/glm"
	"github.com/foldwise/foldwise/analytics/internal/preprocess"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// chooseScale settles whether the models learn the logarithm of the outcome.
func (s *Study) chooseScale(ctx context.Context) error {
	const field = "outcome_transform"
	least := slices.Min(s.Data.Y)
	if s.Holdout != nil {
		least = min(least, slices.Min(s.Holdout.Data.Y))
	}
	switch asked := s.Use.OutcomeTransform; {
	case asked == "" || asked == "none":
	case asked == "auto":
		_, computed := s.Input.Column(s.Outcome) // a formula such as log(y) ~ . has chosen its own scale
		s.Log = s.Classes == nil && computed == nil && least > 0 && s.prefersLog(ctx)
	case asked != "log":
		return fault.Fieldf(field, "outcome_transform must be log, none or auto, not %q.", asked)
	case s.Classes != nil:
		return fault.Fieldf(field, "%q is predicted as classes, which have no logarithm. Leave outcome_transform out.", s.Outcome)
	case least <= 0:
		return fault.Fieldf(field, "%q goes down to %s, and only a positive number has a logarithm. Set outcome_transform to none or auto.", s.Outcome, table.FormatNumber(least))
	default:
		s.Log = true
	}
	if s.Log {
		s.Notes = append(s.Notes, report.Notef("log_outcome", s.Outcome,
			"The models learn the logarithm of %q. Predictions, scores and charts are in its own units, and coefficients are on the log scale.", s.Outcome))
	}
	return ctx.Err()
}

// prefersLog fits a linear model to a skewed outcome and to its logarithm, on a sample of rows. The
// logarithm wins if its Box and Cox (1964) likelihood is clearly higher, and its predictions of the
// outcome itself are about as good or better.
func (s *Study) prefersLog(ctx context.Context) bool {
	const sampleRows, leastRows, leastSkew, leastGain, mostErrorRatio = 2000, 30, 0.5, 3, 1.05
	d := s.Data.Take(stats.Stratified(len(s.Data.Y), sampleRows))
	if len(d.Y) < leastRows || !(stat.Skew(d.Y, nil) > leastSkew) {
		return false
	}
	logs := make([]float64, len(d.Y))
	for i, y := range d.Y {
		logs[i] = math.Log(y)
	}
	plan := preprocess.Plan{Automatic: true, Needs: learn.Needs{Numeric: true, Complete: true}, MaxFeatures: s.Limits.Features}
	_, x, err := preprocess.Fit(ctx, d, plan, s.Seed)
	if err != nil { // the models will report it, if it stops them too
		return false
	}
	columns := strongest(x, logs)
	plain, plainErr := glm.Regress(ctx, columns, true, glm.Outcome{Y: d.Y})
	logged, loggedErr := glm.Regress(ctx, columns, true, glm.Outcome{Y: logs})
	if plainErr != nil || loggedErr != nil {
		return false
	}
	plainError, logError := floats.Distance(d.Y, plain.Eta, 2), floats.Distance(logs, logged.Eta, 2)
	gain := float64(len(logs))*math.Log(plainError/logError) - floats.Sum(logs)

	back, smear := make([]float64, len(logs)), 0.0
	for i, f := range logged.Eta {
		back[i] = math.Exp(f)
		smear += d.Y[i] / back[i] / float64(len(logs))
	}
	floats.Scale(smear, back)
	return gain > leastGain && floats.Distance(d.Y, back, 1) <= mostErrorRatio*floats.Distance(d.Y, plain.Eta, 1)
}

// strongest gives the features most correlated with y: one for every ten rows, and at most 50.
func strongest(x *learn.Frame, y []float64) (columns [][]float64) {
	strength := make([]float64, len(x.Features))
	for j, f := range x.Features {
		strength[j] = math.Abs(stat.Correlation(f.Values, y, nil))
	}
	order := stats.Sequence(len(strength))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(strength[b], strength[a]) })
	for _, j := range order[:min(len(order), len(y)/10, 50)] {
		columns = append(columns, x.Features[j].Values)
	}
	return columns
}
