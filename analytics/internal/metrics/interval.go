package metrics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/metric"
	"github.com/foldwise/foldwise/analytics/report"
)

// Sample is held-out rows, pooled over the splits. Intervals and tests come from the spread of the
// rows' own losses (Bayle et al. 2020), and not from that of a few fold means.
type Sample struct {
	Outcome
	// Clusters numbers, from 0 and with none skipped, the sets of rows that are not independent of
	// each other. It is nil where every row stands alone.
	Clusters []int32
	// Folds numbers, from 0, the fit that predicted each row. It is nil to rank all rows together.
	Folds []int32
	// Predictors counts the model's columns if each row was predicted by a fit to other rows of this
	// same sample, as in cross-validation. It is 0 for a true holdout.
	Predictors int
}

func (s Sample) cluster(row int) int {
	if s.Clusters == nil {
		return row
	}
	return int(s.Clusters[row])
}

func (s Sample) clusterCount() int {
	if len(s.Clusters) == 0 {
		return len(s.Y)
	}
	return int(slices.Max(s.Clusters)) + 1
}

// spread describes the sampling distribution of a sum of influence values.
type spread struct {
	variance float64
	skewness float64
	// df is Satterthwaite's, for the variance. It is small where a few rows supply most of it.
	df float64
}

// spread sums the rows' influence by cluster, and takes the clusters to be independent.
func (s Sample) spread(influence []float64) spread {
	totals := influence
	if s.Clusters != nil {
		totals = make([]float64, s.clusterCount())
		for row, u := range influence {
			totals[s.Clusters[row]] += u
		}
	}
	n, size := float64(len(totals)), floats.Norm(totals, 2)
	if size == 0 || n < 2 {
		return spread{df: n - 1}
	}
	var cubes, fourths float64
	for _, u := range totals {
		z := u / size
		cubes += z * z * z
		fourths += z * z * z * z
	}
	return spread{variance: size * size * n / (n - 1), skewness: cubes, df: min(n-1, 2/max(0, fourths-1/n))}
}

// limit is the one-sided confidence limit that the truth lies below with the given probability. It
// inverts Hall's (1992) transformation t + γt²/3 + γ²t³/27 + γ/6, which removes the skewness γ of a
// studentised mean. Squared errors are so skewed that a symmetric interval is nearly always too low.
func (d spread) limit(estimate, probability float64) float64 {
	if !(d.df >= 1) {
		return math.NaN()
	}
	t := distuv.StudentsT{Sigma: 1, Nu: d.df}.Quantile(1 - probability)
	if gamma := d.skewness; math.Abs(gamma) > 1e-6 {
		t = 3 * (math.Cbrt(1+gamma*(t-gamma/6)) - 1) / gamma
	}
	return estimate - t*math.Sqrt(d.variance)
}

// Measure is one metric of some predictions on a sample, with its sampling error.
type Measure struct {
	Metric metric.Metric
	// Value is the pooled score. A caller may replace it with a corrected one, and limits and
	// tests then centre on that.
	Value float64

	sample      Sample
	predictions learn.Predictions
	pooled      float64
	influence   []float64
}

// Measure scores predictions for the sample's rows by the named metric.
func (s Sample) Measure(name string, p learn.Predictions) Measure {
	by, _ := metric.Named(name)
	m := Measure{Metric: by, sample: s, predictions: p}
	if name == "roc_auc" {
		m.pooled, m.influence = s.area(p)
	} else {
		m.pooled = s.ScoreBy(name, p)
		m.influence = s.influence(name, p, m.pooled)
	}
	m.Value = m.pooled
	return m
}

// DF is the degrees of freedom behind the measure's interval.
func (m Measure) DF() float64 { return m.sample.spread(m.influence).df }

// Limits gives a 95% interval for the score on new rows.
func (m Measure) Limits() (lower, upper report.Num) {
	d := m.sample.spread(m.influence)
	if math.IsNaN(m.Value) || math.IsNaN(d.variance) {
		return report.Undefined(), report.Undefined()
	}
	d.variance *= m.inflation()
	limit := func(probability float64) report.Num {
		switch m.Metric.Name {
		case "rmse": // on the scale of the mean squared error
			squared := d
			squared.variance *= square(2 * m.Value)
			return report.Num(math.Sqrt(max(0, squared.limit(square(m.Value), probability))))
		case "mae", "log_loss", "brier", "rsq_traditional":
			return m.Metric.Clamp(report.Num(d.limit(m.Value, probability)))
		case "kappa":
			rows := m.sample.effectiveRows((1+m.pooled)/2, d.variance/4)
			return report.Num(2*m.sample.wilson((1+m.Value)/2, rows, probability) - 1)
		}
		return report.Num(m.sample.wilson(m.Value, m.sample.effectiveRows(m.pooled, d.variance), probability))
	}
	return limit(0.025), limit(0.975)
}

// effectiveRows is the number of coin tosses that would give a share this variance. A perfect score
// has no variance to go by, and counts the rows of the smaller side.
func (s Sample) effectiveRows(share, variance float64) float64 {
	if share*(1-share) < 1e-12 {
		return float64(min(s.clusterCount(), s.smallerSide()))
	}
	return share * (1 - share) / variance
}

// smallerSide counts the rows outside the commonest class, or all the rows of a number.
func (o Outcome) smallerSide() int {
	if o.Task().IsRegression() {
		return len(o.Y)
	}
	counts := make([]int, o.Classes)
	for _, y := range o.Y {
		counts[int(y)]++
	}
	return len(o.Y) - slices.Max(counts)
}

// wilson is the one-sided limit of Wilson's (1927) score interval for a share of so many rows.
func (s Sample) wilson(share, rows, probability float64) float64 {
	df := float64(s.clusterCount() - 1)
	if df < 1 || rows == 0 {
		return math.NaN()
	}
	share = min(1, max(0, share))
	z := distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(probability)
	limit := (share + z*z/(2*rows) + z*math.Sqrt(share*(1-share)/rows+square(z/(2*rows)))) / (1 + z*z/rows)
	return min(1, max(0, limit))
}

// leastParameters stands in for the flexibility of a model that has few columns.
const leastParameters = 10

// inflation is the factor by which cross-validation's variance exceeds that of independent rows,
// because each row both tests one fit and teaches the others (Bates, Hastie and Tibshirani 2023).
//
// For a mean loss it is about 1 + p/n. A measure of ranking or of classes depends only on the
// association Σyᵢŷᵢ. For a linear fit with p parameters and a signal of squared length u, in units
// of the noise, that sum's variance is u + 2p, of which the rows' own spread shows u + p. Its z
// statistic is u/√(u + p), which gives u. The factor is then 2 on noise and falls to 1.
func (m Measure) inflation() float64 {
	s := m.sample
	if s.Predictors == 0 {
		return 1
	}
	if !m.Metric.Higher || m.Metric.Name == "rsq_traditional" {
		return 1 + min(0.5, float64(s.Predictors)/float64(len(s.Y)))
	}
	area, variance := m.association()
	if !(variance > 0) {
		return 1
	}
	p, z2 := float64(max(leastParameters, s.Predictors)), square(max(0, area-0.5))/variance
	u := (z2 + math.Sqrt(z2*z2+4*z2*p)) / 2
	return 1 + p/(u+p)
}

// association is how well the predictions follow the outcome, on a scale where a half is not at all:
// the area under the ROC curve, or for a number (1 + r)/2.
func (m Measure) association() (value, variance float64) {
	s := m.sample
	if s.Task().IsRegression() {
		r, u := correlationInfluence(s.Y, m.predictions.Values)
		return (1 + r) / 2, s.spread(u).variance / 4
	}
	if m.Metric.Name != "roc_auc" {
		m = s.Measure("roc_auc", m.predictions)
	}
	return m.pooled, s.spread(m.influence).variance
}

// Associated reports whether the predictions are shown to follow the outcome, by a one-sided test at
// the given level. Under cross-validation it doubles the variance, as noise does: see inflation.
func (m Measure) Associated(level float64) bool {
	value, variance := m.association()
	rows := m.sample.effectiveRows(value, variance)
	if m.sample.Predictors > 0 {
		rows /= 2
	}
	return m.sample.wilson(value, rows, level) > 0.5
}

// Beats reports whether m is shown to be better than another measure of the same sample and metric,
// by a one-sided test, paired by row, at the given level.
func (m Measure) Beats(other Measure, level float64) bool {
	excess := floats.SubTo(make([]float64, len(m.influence)), m.influence, other.influence)
	floats.Scale(m.Metric.Loss(1), excess)
	const rounding = 1e-12
	return m.sample.spread(excess).limit(m.Metric.Loss(m.Value-other.Value), 1-level) < -rounding*math.Abs(other.Value)
}
