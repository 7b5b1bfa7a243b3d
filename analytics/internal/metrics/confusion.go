package metrics

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Counts is a confusion matrix: Counts[predicted][observed].
type Counts [][]int

// Predicted gives the likeliest class. Of two, a probability of exactly a half is the event's, as one
// that equals any other threshold is.
func (o Outcome) Predicted(probabilities []float64) int {
	if o.Classes == 2 && probabilities[0] == probabilities[1] {
		return o.Positive
	}
	return learn.Predictions{Width: len(probabilities), Values: probabilities}.Class(0)
}

// Count tabulates the likeliest class against the observed one.
func (o Outcome) Count(p learn.Predictions) Counts {
	counts := make(Counts, o.Classes)
	for i := range counts {
		counts[i] = make([]int, o.Classes)
	}
	for i, y := range o.Y {
		counts[o.Predicted(p.Row(i))][int(y)]++
	}
	return counts
}

// Confusion works out the statistics. prevalence, if set, is each class's share in the population
// that the predictive values should describe.
func (c Counts) Confusion(classes []string, positive int, prevalence []float64) *metric.Confusion {
	right, n, commonest := 0.0, 0.0, 0.0
	for class := range c {
		_, observed := c.margins(class)
		right, n, commonest = right+float64(c[class][class]), n+observed, max(commonest, observed)
	}
	lower, upper := ExactLimits(right, n)
	out := &metric.Confusion{
		Table: c, Accuracy: report.Num(right / n), AccuracyLower: lower, AccuracyUpper: upper,
		NoInformationRate: report.Num(commonest / n), AccuracyP: 1,
		Kappa: report.Num(c.kappa()), McNemarP: report.Num(c.mcNemar()),
	}
	if right > 0 { // P(X ≥ k) = I_p(k, n − k + 1), accurate far into the tail
		out.AccuracyP = report.Num(mathext.RegIncBeta(right, n-right+1, commonest/n))
	}
	share := func(class int) float64 {
		if prevalence == nil {
			return math.NaN()
		}
		return prevalence[class]
	}
	if len(c) == 2 {
		out.Rates = c.rates(positive, share(positive))
		return out
	}
	none := report.Undefined()
	out.Rates = metric.Rates{
		Sens: none, Spec: none, PPV: none, NPV: none, F1: none,
		Prevalence: none, DetectionRate: none, DetectionPrevalence: none, BalancedAccuracy: none,
	}
	for class, label := range classes {
		out.ByClass = append(out.ByClass, metric.ClassRates{Class: label, Rates: c.rates(class, share(class))})
	}
	return out
}

// ExactLimits is Clopper and Pearson's (1934) 95% interval for k of n.
func ExactLimits(k, n float64) (lower, upper report.Num) {
	if n == 0 {
		return report.Undefined(), report.Undefined()
	}
	lower, upper = 0, 1
	if k > 0 {
		lower = report.Num(mathext.InvRegIncBeta(k, n-k+1, 0.025))
	}
	if k < n {
		upper = report.Num(mathext.InvRegIncBeta(k+1, n-k, 0.975))
	}
	return lower, upper
}

func (c Counts) margins(class int) (predicted, observed float64) {
	for other := range c {
		predicted += float64(c[class][other])
		observed += float64(c[other][class])
	}
	return predicted, observed
}

func (c Counts) total() (n float64) {
	for _, row := range c {
		for _, count := range row {
			n += float64(count)
		}
	}
	return n
}

func (c Counts) accuracy() float64 {
	right := 0
	for class := range c {
		right += c[class][class]
	}
	return float64(right) / c.total()
}

// kappa is Cohen's (1960): (accuracy − chance)/(1 − chance).
func (c Counts) kappa() float64 {
	chance, n := 0.0, c.total()
	for class := range c {
		predicted, observed := c.margins(class)
		chance += predicted * observed
	}
	chance /= n * n
	return (c.accuracy() - chance) / (1 - chance)
}

// mcNemar tests whether mistakes go one way: Σ(b − c)²/(b + c) over the pairs of classes that are
// ever confused (Bowker 1948), with the continuity correction for two classes.
func (c Counts) mcNemar() float64 {
	statistic, pairs := 0.0, 0.0
	for i := range c {
		for j := range i {
			difference, sum := math.Abs(float64(c[i][j]-c[j][i])), float64(c[i][j]+c[j][i])
			if len(c) == 2 && difference > 0 {
				difference--
			}
			if sum > 0 {
				statistic += difference * difference / sum
				pairs++
			}
		}
	}
	if pairs == 0 {
		return math.NaN()
	}
	return distuv.ChiSquared{K: pairs}.Survival(statistic)
}

// rates takes the predictive values at the given prevalence, by Bayes' rule, unless it is NaN.
func (c Counts) rates(class int, prevalence float64) metric.Rates {
	n, hits := c.total(), float64(c[class][class])
	predicted, observed := c.margins(class)
	rejections := n - predicted - observed + hits
	sens, spec := hits/observed, rejections/(n-observed)
	ppv, npv := hits/predicted, rejections/(n-predicted)
	if math.IsNaN(prevalence) {
		prevalence = observed / n
	} else {
		ppv = sens * prevalence / (sens*prevalence + (1-spec)*(1-prevalence))
		npv = spec * (1 - prevalence) / (spec*(1-prevalence) + (1-sens)*prevalence)
	}
	return metric.Rates{
		Sens: report.Num(sens), Spec: report.Num(spec), PPV: report.Num(ppv), NPV: report.Num(npv),
		F1: report.Num(2 * hits / (predicted + observed)), Prevalence: report.Num(prevalence),
		DetectionRate: report.Num(hits / n), DetectionPrevalence: report.Num(predicted / n),
		BalancedAccuracy: report.Num((sens + spec) / 2),
	}
}
