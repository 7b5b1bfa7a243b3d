package metrics

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// formulas has the function of each metric that [metric.For] lists, by its name.
var formulas = map[string]func(*tally) float64{
	"rmse":            func(t *tally) float64 { return math.Sqrt(t.mean(squaredError)) },
	"mae":             func(t *tally) float64 { return t.mean(absoluteError) },
	"rsq":             (*tally).squaredCorrelation,
	"rsq_traditional": (*tally).varianceExplained,

	"accuracy":          func(t *tally) float64 { return t.counts().accuracy() },
	"kappa":             func(t *tally) float64 { return t.counts().kappa() },
	"sens":              meanRate(func(r metric.Rates) report.Num { return r.Sens }),
	"spec":              meanRate(func(r metric.Rates) report.Num { return r.Spec }),
	"f1":                meanRate(func(r metric.Rates) report.Num { return r.F1 }),
	"balanced_accuracy": meanRate(func(r metric.Rates) report.Num { return r.BalancedAccuracy }),
	"log_loss":          func(t *tally) float64 { return t.mean(logLoss) },
	"brier":             (*tally).brier,
	"roc_auc":           meanOverRankings(ranking.area),
	"pr_auc":            meanOverRankings(ranking.averagePrecision),
}

// tally is one set of predictions being scored. It keeps the work that several metrics share.
type tally struct {
	outcome     Outcome
	predictions learn.Predictions

	confusion Counts
	rankings  []ranking
}

func (t *tally) counts() Counts {
	if t.confusion == nil && t.outcome.Weights != nil {
		t.confusion = t.outcome.weightedCount(t.predictions)
	} else if t.confusion == nil {
		t.confusion = t.outcome.Count(t.predictions)
	}
	return t.confusion
}

// rowLoss is the loss of one row, given its observed value and its prediction.
type rowLoss func(y float64, prediction []float64) float64

func squaredError(y float64, prediction []float64) float64 { return square(y - prediction[0]) }

func absoluteError(y float64, prediction []float64) float64 { return math.Abs(y - prediction[0]) }

// logLoss is −log p(observed), with p kept above 1e-15.
func logLoss(y float64, probabilities []float64) float64 {
	return -math.Log(max(probabilities[int(y)], 1e-15))
}

// brierLoss is ½ Σ(p − [observed])², which for two classes is the usual Brier score.
func brierLoss(y float64, probabilities []float64) float64 {
	return addSquares(0, y, probabilities) / 2
}

func addSquares(sum, y float64, probabilities []float64) float64 {
	for class, p := range probabilities {
		if class == int(y) {
			p--
		}
		sum += p * p
	}
	return sum
}

// brier is the mean of brierLoss. It keeps one running sum, so that a stored run repeats to the digit.
func (t *tally) brier() (sum float64) {
	if t.outcome.Weights != nil {
		return t.mean(brierLoss)
	}
	for i, y := range t.outcome.Y {
		sum = addSquares(sum, y, t.predictions.Row(i))
	}
	return sum / (2 * float64(len(t.outcome.Y)))
}

func (t *tally) sum(loss rowLoss) (sum float64) {
	for i, y := range t.outcome.Y {
		sum += loss(y, t.predictions.Row(i))
	}
	return sum
}

func (t *tally) mean(loss rowLoss) float64 {
	if o := t.outcome; o.Weights != nil {
		return stat.Mean(o.losses(loss, t.predictions), o.Weights)
	}
	return t.sum(loss) / float64(len(t.outcome.Y))
}

func (t *tally) varianceExplained() float64 {
	n := float64(len(t.outcome.Y))
	switch _, sd := stats.MeanSD(t.outcome.Y); {
	case !(sd > 0):
		return math.NaN()
	case t.outcome.Weights != nil:
		return 1 - t.mean(squaredError)/stat.PopVariance(t.outcome.Y, t.outcome.Weights)
	default:
		return 1 - t.sum(squaredError)/((n-1)*sd*sd)
	}
}

func (t *tally) squaredCorrelation() float64 {
	y, predicted := t.outcome.Y, t.predictions.Values
	meanY, sdY := stats.MeanSD(y)
	meanP, sdP := stats.MeanSD(predicted)
	if !(sdY > 0 && sdP > 1e-14*math.Abs(meanP)) { // predictions that differ only by rounding are constant
		return math.NaN()
	}
	if t.outcome.Weights != nil {
		return min(1, square(stat.Correlation(y, predicted, t.outcome.Weights)))
	}
	products := 0.0
	for i, observed := range y {
		products += (observed - meanY) * (predicted[i] - meanP)
	}
	return min(1, square(products/(float64(len(y)-1)*sdY*sdP)))
}

// meanRate averages a rate over the events: the one of two classes, or else each class in turn.
func meanRate(rate func(metric.Rates) report.Num) func(*tally) float64 {
	return func(t *tally) float64 {
		var rates []float64
		for _, class := range t.outcome.events() {
			rates = append(rates, float64(rate(t.counts().rates(class, math.NaN()))))
		}
		return stats.Mean(rates)
	}
}

// meanOverRankings averages a measure of ranking over the events, as [meanRate] does.
func meanOverRankings(measure func(ranking) float64) func(*tally) float64 {
	return func(t *tally) float64 {
		if t.rankings == nil {
			rank := t.outcome.rank
			if t.outcome.Weights != nil {
				rank = t.outcome.weightedRank
			}
			for _, class := range t.outcome.events() {
				t.rankings = append(t.rankings, rank(t.predictions, class))
			}
		}
		values := make([]float64, len(t.rankings))
		for i, r := range t.rankings {
			values[i] = measure(r)
		}
		return stats.Mean(values)
	}
}
