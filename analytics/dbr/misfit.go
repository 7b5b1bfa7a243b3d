package dbr

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/dbr/internal/sampler"
	"github.com/foldwise/foldwise/analytics/internal/formula"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
	"github.com/foldwise/foldwise/analytics/task"
)

// This file sets the answers beside what the model expects. Where their spread is wrong, the model
// makes up for it with its means, and finds effects that are not there.

// falseAlarms is the most that each warning is raised by chance.
const falseAlarms = 0.02

// spreadScore gives an answer's score in log φ and the variance of that, both without the part that
// the score in η explains.
func spreadScore(cells []sampler.Cell, eta, logPhi float64, answer int) (score, variance float64) {
	const step = 1e-3
	at := func(eta, logPhi float64) []float64 {
		p := make([]float64, len(cells))
		sampler.Probabilities(p, cells, sampler.NewPrecision(logPhi).At(eta))
		return p
	}
	here, byEta, byPhi := at(eta, logPhi), at(eta+step, logPhi), at(eta, logPhi+step)
	var etaEta, etaPhi, phiPhi float64
	for k, p := range here {
		if p < 1e-5 { // the differences are then mostly error
			byEta[k], byPhi[k] = 0, 0
			continue
		}
		byEta[k], byPhi[k] = (byEta[k]/p-1)/step, (byPhi[k]/p-1)/step
		etaEta += p * byEta[k] * byEta[k]
		etaPhi += p * byEta[k] * byPhi[k]
		phiPhi += p * byPhi[k] * byPhi[k]
	}
	if !(etaEta > 0) {
		return 0, 0
	}
	return byPhi[answer] - etaPhi/etaEta*byEta[answer], max(0, phiPhi-etaPhi*etaPhi/etaEta)
}

// spreadScores averages the weighted [spreadScore] of some cases over a few draws.
func (s *study) spreadScores(ctx context.Context, e *ensemble) (cases []int, scores, variances []float64, err error) {
	const draws, mostCells = 5, 100_000
	p, picks := s.predictors(e), stats.Evenly(e.size(), draws)
	cases = stats.Sample(len(s.problem.Answers), max(500, mostCells/len(e.levels)), task.Rand(0))
	scores, variances = make([]float64, len(cases)), make([]float64, len(cases))
	err = task.For(ctx, len(cases), func(_, i int) error {
		c := cases[i]
		for _, draw := range picks {
			score, variance := spreadScore(e.cells[draw], e.eta(p, c, draw), e.logPhi(p, c, draw), s.problem.Answers[c])
			scores[i] += s.problem.Weights[c] * score / float64(len(picks))
			variances[i] += s.problem.Weights[c] * variance / float64(len(picks))
		}
		return nil
	})
	return cases, scores, variances, err
}

// noteUnequalSpread is a score test of each predictor as a term of the precision.
func (s *study) noteUnequalSpread(ctx context.Context, e *ensemble) error {
	if len(e.levels) < 3 {
		return nil
	}
	cases, scores, variances, err := s.spreadScores(ctx, e)
	if err != nil {
		return err
	}
	worst, largest, tests := "", 0.0, 0
	for k, name := range s.Terms.Names {
		column := s.columnOf(name)
		if column == "" || s.Precision != nil && slices.Contains(s.Precision.Design.Columns(), column) {
			continue
		}
		x := stats.Gather(s.x[k], cases)
		floats.AddConst(-floats.Dot(x, variances)/floats.Sum(variances), x)
		score := floats.Dot(x, scores)
		floats.Mul(x, x)
		tests++
		if z := math.Abs(score) / math.Sqrt(floats.Dot(x, variances)); z > largest && !math.IsInf(z, 1) {
			worst, largest = column, z
		}
	}
	if 2*distuv.UnitNormal.Survival(largest)*float64(max(tests, 1)) >= falseAlarms {
		return nil
	}
	n := report.Notef("unequal_spread", worst, "The spread of the answers differs with %q, and the model takes it to be the same, so it may find a difference in their average that is not there. Let the spread differ.", worst).Warn()
	if s.fitsPrecision(worst) {
		n = n.WithRemedy("Let the spread differ", "precision", s.precisionWith(worst))
	}
	s.note(n)
	return nil
}

// columnOf names the column whose own term, or whose level, has this name. It is "" for any other.
func (s *study) columnOf(name string) string {
	for _, field := range s.Terms.Design.Fields() {
		level, prefixed := strings.CutPrefix(name, field.Name)
		if prefixed && (level == "" || slices.Contains(field.Levels, level)) || strings.Contains(name, "("+formula.Quote(field.Name)+")") && !s.Terms.IsInteraction(name) {
			return field.Name
		}
	}
	return ""
}

func (s *study) fitsPrecision(column string) bool {
	return !slices.ContainsFunc(s.fields(), func(f table.Field) bool {
		return f.Name == column && len(s.w)+max(1, len(f.Levels)-1) > mostPrecisionTerms
	})
}

func (s *study) precisionWith(column string) string {
	if s.Precision == nil {
		return "~ " + formula.Quote(column)
	}
	return s.spec.Precision + " + " + formula.Quote(column)
}

// noteUnevenAnswers is Pearson's test of the answers' shares. The mean and the precision take two
// degrees of freedom. It lets pass a misfit of a few rows in a hundred.
func (s *study) noteUnevenAnswers(levels []Level) {
	const leastMisplaced = 0.03
	df := len(levels) - 3
	if s.Cuts > 0 || df < 1 || len(levels) > mostFreeLevels {
		return
	}
	rows := floats.Sum(s.problem.Weights)
	var statistic, misplaced float64
	worst := levels[0]
	for _, l := range levels {
		excess := float64(l.Observed - l.Predicted)
		statistic += rows * excess * excess / max(float64(l.Predicted), 1/rows)
		misplaced += math.Abs(excess) / 2
		if math.Abs(excess) > math.Abs(float64(worst.Observed-worst.Predicted)) {
			worst = l
		}
	}
	if misplaced > leastMisplaced && (distuv.ChiSquared{K: float64(df)}).Survival(statistic) < falseAlarms {
		s.note(report.Notef("unequal_spread", s.outcome, "The answers are used more unevenly than the model allows, so its intervals may not hold: %s gave %q, where it expects %s. Free the cut points between answers.",
			report.Percent(float64(worst.Observed)), worst.Label, report.Percent(float64(worst.Predicted))).Warn().WithRemedy("Free the cut points", "free_cuts", true))
	}
}
