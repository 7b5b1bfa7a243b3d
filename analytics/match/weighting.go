package match

import (
	"math"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// estimand is the population that an effect is averaged over. Each tilts the covariates'
// distribution by a function h of the propensity score e (Li, Morgan and Zaslavsky 2018).
type estimand string

const (
	onTreated estimand = "ATT" // h = e
	onAll     estimand = "ATE" // h = 1
	onOverlap estimand = "ATO" // h = e(1 − e)
)

// weight is h/e for a treated row and h/(1 − e) for a control, with the derivative of its
// logarithm in logit e.
func (a estimand) weight(treated bool, e float64) (w, logSlope float64) {
	switch {
	case a == onTreated && treated:
		return 1, 0
	case a == onTreated:
		return e / (1 - e), 1
	case a == onAll && treated:
		return 1 / e, e - 1
	case a == onAll:
		return 1 / (1 - e), e
	case treated:
		return 1 - e, -e
	}
	return e, 1 - e
}

// tilt is h + h'·(t − e), which estimates h without a first-order error from e, with its derivative
// in logit e.
func (a estimand) tilt(t, e float64) (g, slope float64) {
	switch a {
	case onTreated:
		return t, 0
	case onAll:
		return 1, 0
	}
	return (t - e) * (t - e), -2 * (t - e) * e * (1 - e)
}

// nuisance is a fitted model of the treatment, or of the outcome in one group.
type nuisance struct {
	mean []float64 // for every row
	// fit is set where the model is a regression, whose sampling error is then allowed for.
	fit      *regressionFit
	logistic bool
}

// weighter estimates an effect from the rows of one contrast.
type weighter struct {
	estimand   estimand
	treated, y []float64
	propensity nuisance
	// outcomes are the models for controls and for treated rows. Without them it only weights.
	outcomes *[2]nuisance
}

func (w *weighter) weight(row int) (weight, logSlope float64) {
	return w.estimand.weight(w.treated[row] == 1, w.propensity.mean[row])
}

func (w *weighter) residual(row int) float64 {
	if w.outcomes == nil {
		return w.y[row]
	}
	return w.y[row] - w.outcomes[int(w.treated[row])].mean[row]
}

// effect is the difference between the groups' weighted mean residuals, with the weights normalised
// in each (Hájek), plus the tilted mean of the outcome models' difference (Robins, Rotnitzky and
// Zhao 1994). It is taken over the given rows.
func (w *weighter) effect(rows []int) linearised {
	var totals, means [2]float64
	for _, row := range rows {
		weight, _ := w.weight(row)
		totals[int(w.treated[row])] += weight
		means[int(w.treated[row])] += weight * w.residual(row)
	}
	means[0] /= totals[0]
	means[1] /= totals[1]

	n := len(w.y)
	l := linearised{value: means[1] - means[0], influence: make([]float64, n)}
	byLogit := make([]float64, n)
	byMean := [2][]float64{make([]float64, n), make([]float64, n)}
	for _, row := range rows {
		group := int(w.treated[row])
		weight, logSlope := w.weight(row)
		share := weight / totals[group]
		signed := (2*w.treated[row] - 1) * share
		part := signed * (w.residual(row) - means[group])
		l.influence[row] = part / (1 - min(share, 0.5)) // a heavy row draws its group's mean towards itself
		byLogit[row] = part * logSlope
		byMean[group][row] = -signed
	}
	if w.outcomes != nil {
		w.addModelled(&l, rows, byLogit, byMean)
	}
	w.propensity.propagate(l.influence, byLogit, func(row int) float64 { return w.treated[row] - w.propensity.mean[row] })
	return l
}

// addModelled adds the outcome models' part of the estimate, and of its gradients.
func (w *weighter) addModelled(l *linearised, rows []int, byLogit []float64, byMean [2][]float64) {
	difference := func(row int) float64 { return w.outcomes[1].mean[row] - w.outcomes[0].mean[row] }
	var total, mean float64
	for _, row := range rows {
		g, _ := w.estimand.tilt(w.treated[row], w.propensity.mean[row])
		total += g
		mean += g * difference(row)
	}
	mean /= total
	l.value += mean
	for _, row := range rows {
		g, slope := w.estimand.tilt(w.treated[row], w.propensity.mean[row])
		l.influence[row] += g * (difference(row) - mean) / total
		byLogit[row] += slope * (difference(row) - mean) / total
		byMean[0][row] -= g / total
		byMean[1][row] += g / total
	}
	for group, model := range w.outcomes {
		for row, m := range model.mean {
			if model.logistic {
				byMean[group][row] *= m * (1 - m)
			}
		}
		model.propagate(l.influence, byMean[group], func(row int) float64 {
			if int(w.treated[row]) != group {
				return 0
			}
			return w.residual(row)
		})
	}
}

func (m nuisance) propagate(influence, gradient []float64, score func(row int) float64) {
	if m.fit == nil {
		return
	}
	scores := make([]float64, len(influence))
	for row := range scores {
		scores[row] = score(row)
	}
	m.fit.propagate(influence, gradient, scores)
}

// groupMeans gives a column's weighted mean among controls and among treated rows. It passes over
// missing values.
func (w *weighter) groupMeans(values []float64) (means [2]float64) {
	var totals [2]float64
	for row, x := range values {
		if !math.IsNaN(x) {
			weight, _ := w.weight(row)
			totals[int(w.treated[row])] += weight
			means[int(w.treated[row])] += weight * x
		}
	}
	return [2]float64{means[0] / totals[0], means[1] / totals[1]}
}

// effectiveSizes is (Σw)²/Σw² in each group (Kish 1965).
func (w *weighter) effectiveSizes() EffectiveSizes {
	var sums, squares [2]float64
	for row, t := range w.treated {
		weight, _ := w.weight(row)
		sums[int(t)] += weight
		squares[int(t)] += weight * weight
	}
	return EffectiveSizes{Treated: report.Num(sums[1] * sums[1] / squares[1]), Control: report.Num(sums[0] * sums[0] / squares[0])}
}

// weighting reports a weighter's estimate. rows maps its rows to the study's.
func (r *run) weighting(w *weighter, c contrast, rows []int) *Weighting {
	out := &Weighting{Interval: r.interval(w.effect(stats.Sequence(len(rows))).estimate()), Effective: w.effectiveSizes()}
	everyRow := r.everyRow()
	for _, t := range r.terms() {
		values := t.values()
		means := w.groupMeans(stats.Share(values, rows))
		out.Balance = append(out.Balance, WeightedBalance{Term: t.name, SMD: report.Num((means[1] - means[0]) / unitOf(c.Groups, values, everyRow))})
	}
	return out
}
