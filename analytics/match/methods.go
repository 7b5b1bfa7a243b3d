package match

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/foldwise/foldwise/analytics/match/internal/twosample"
	"github.com/foldwise/foldwise/analytics/report"
)

// methods says what was done, for a report.
func (r *run) methods() string {
	sentences := []string{fmt.Sprintf("Propensity scores came from the logistic regression %s, on %s.", r.design.Formula(), report.Count(r.size(), "row"))}
	if r.incomplete != nil {
		sentences = append(sentences, "A missing covariate was replaced by its mean and marked by an indicator.")
	}
	bins := "of equal width"
	if r.quantile {
		bins = "at its quantiles"
	}
	sentences = append(sentences, r.matchingMethod(),
		fmt.Sprintf("Each numeric covariate was cut into at most %d bins %s. The match was augmented with %s, drawn %s from all rows with the match's count in every cell of treatment and bins (seed %d).",
			r.breaks+1, bins, report.Count(r.samples, "sample"), replacement(r.repeats), *r.spec.Seed),
		fmt.Sprintf("Balance was judged by differences in means over the treated rows' standard deviation, variance ratios, Welch's t-test and a Kolmogorov-Smirnov test with %d bootstrap draws. Squares and products of covariates were tested too.", twosample.Replicates))
	if r.outcome != nil {
		measure, interval := "means", "Welch's"
		if r.event != "" {
			measure, interval = "proportions", "Newcombe's"
		}
		sentences = append(sentences, fmt.Sprintf("The effect on the matched treated rows is the difference in %s of %q, with %s unpaired 95%% interval at each group's effective size. The augmented estimate is the mean over samples; its interval adds the variance between samples to the mean variance within one, and is extended towards the matched estimate by the difference between the two, which may be bias from binning.",
			measure, r.spec.Outcome, interval), r.adjustmentMethods())
	}
	return strings.Join(sentences, " ")
}

func (r *run) matchingMethod() string {
	m := r.matching
	if r.given != nil {
		return fmt.Sprintf("The match was made elsewhere and read from the column %q.", m.Column)
	}
	distance, controls := "propensity score", report.Count(m.Ratio, "control")
	if m.Distance == byMahalanobis {
		distance = "Mahalanobis distance"
	}
	if len(r.contrasts) > 1 {
		controls += " from each other group"
	}
	text := fmt.Sprintf("In random order, each treated row took the nearest %s by %s, %s", controls, distance, replacement(m.Replace))
	if m.Method == byOptimal {
		text = fmt.Sprintf("Each treated row was given %s, %s, by optimal matching on the %s", controls, replacement(m.Replace), distance)
	}
	if r.caliper > 0 {
		text += fmt.Sprintf(", within a caliper of %g standard deviations of the propensity score", r.caliper)
	}
	if r.exact != nil {
		text += ", and equal in " + report.List(m.Exact, len(m.Exact))
	}
	return text + "."
}

func replacement(with bool) string {
	if with {
		return "with replacement"
	}
	return "without replacement"
}

func (r *run) adjustmentMethods() string {
	e := r.comparisons[r.firstPairwise()].Effect
	var sentences []string
	if e.Adjusted != nil {
		errors := "standard errors clustered by matched set"
		if r.sets == nil {
			errors = "robust standard errors"
		}
		sentences = append(sentences, "The adjusted estimate regresses the matched rows' outcome on the treatment and the covariates, with "+errors+".")
	}
	sentences = append(sentences, fmt.Sprintf("The weighted estimate of the %s uses normalised propensity weights, with a sandwich variance that allows for fitting the score.", r.estimand))
	if e.DoublyRobust != nil {
		sentences = append(sentences, fmt.Sprintf("The doubly robust estimate is augmented inverse-probability weighting, cross-fitted in %d folds, with %s for the treatment and %s for the outcome.",
			foldCount(r.size()), cmp.Or(r.spec.TreatmentLearner, "regression"), cmp.Or(r.spec.OutcomeLearner, "regression")))
	}
	return strings.Join(append(sentences, "The verdict gives the "+strings.ReplaceAll(e.Headline, "_", " ")+" estimate."), " ")
}
