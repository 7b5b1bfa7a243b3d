package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/report"
)

// RequireWeights drops the rows without a case weight, or without a survey's. Both may be unset.
func (r *Rows) RequireWeights(name string, survey *analysis.Survey) error {
	if len(survey.Columns()) == 0 {
		return r.RequireCounts("weights", name)
	}
	if name != "" {
		return fault.Fieldf("weights", "A survey has its own weights. Leave the case weights out.")
	}
	for _, column := range survey.Columns() {
		if _, err := r.Table.Column(column); err != nil {
			return fault.InField("survey", err)
		}
	}
	return fault.InField("survey", r.RequireCounts("weights", survey.Weights))
}

// Weights gives each row's weight, which a Bayesian model takes as a count of rows. A survey's are
// rescaled to a mean of 1. groups names the columns that the model groups the rows by.
//
// Case weights that are really a survey's would set the width of every interval by their total. So
// where that is far from the number of rows, a note says so. It is a warning unless they could be counts.
func (r *Rows) Weights(name string, survey *analysis.Survey, groups []string) []float64 {
	const slack = 1.25
	if len(survey.Columns()) > 0 {
		return r.surveyWeights(survey, groups)
	}
	weights := r.Numbers(name, 1)
	rows, total := float64(len(weights)), floats.Sum(weights)
	if total < slack*rows && total > rows/slack {
		return weights
	}
	width := "narrow"
	if total < rows {
		width = "wide"
	}
	note := report.Notef("weights_total", name,
		"The weights in %q add up to %s, so the %s count as that many. If they are survey weights and not counts, the intervals are too %s: give them as a survey's.",
		name, report.Figure(total, 3), report.Count(len(weights), "row"), width)
	note.Warning = slices.ContainsFunc(weights, func(w float64) bool { return w != math.Floor(w) })
	r.Notes = append(r.Notes, note.WithPatch("Take them as survey weights", struct {
		Weights *string         `json:"weights"`
		Survey  analysis.Survey `json:"survey"`
	}{Survey: analysis.Survey{Weights: name}}))
	return weights
}

// surveyWeights notes what a weighted likelihood leaves out of the design.
func (r *Rows) surveyWeights(survey *analysis.Survey, groups []string) []float64 {
	const noticeable = 1.1
	weights := stats.MeanOne(r.Numbers(survey.Weights, 1), len(r.Source))
	widening := math.Sqrt(floats.Dot(weights, weights) / float64(len(weights))) // the root of Kish's design effect
	note := report.Notef("survey_design", survey.Weights, "The intervals do not allow for the survey's design.")
	if widening > noticeable {
		note = report.Notef("survey_design", survey.Weights, "The intervals do not allow for the survey's unequal weights, which may make the true ones %s times as wide.", report.Figure(widening, 2)).Warn()
	}
	if survey.Weights != "" {
		note.Message += " The weights were rescaled to a mean of 1, so the estimates stand for the population."
	}
	if survey.Cluster != "" && !slices.Contains(groups, survey.Cluster) {
		note.Message += " Rows of one cluster are taken as independent, which makes intervals too narrow: group by \"" + survey.Cluster + "\"."
		note.Warning = true
	}
	if survey.Strata != "" {
		note.Message += " The strata are not used, which errs on the wide side."
	}
	r.Notes = append(r.Notes, note)
	return weights
}
