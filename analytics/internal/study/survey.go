package study

import (
	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/fault"
	"github.com/foldwise/foldwise/analytics/internal/stats"
	"github.com/foldwise/foldwise/analytics/learn"
	"github.com/foldwise/foldwise/analytics/report"
	"github.com/foldwise/foldwise/analytics/table"
)

// readSurvey gives a survey's columns their roles. Its clusters are kept together in folds, unless
// the spec names other groups.
func (s *Study) readSurvey(survey *analysis.Survey, r *roles, t *table.Table) (err error) {
	if len(survey.Columns()) == 0 {
		return nil
	}
	if r.weights != nil {
		return fault.Fieldf("weights", "A survey has its own weights. Leave the case weights out.")
	}
	r.surveyed = true
	for _, role := range []struct {
		field, name string
		column      **table.Column
	}{{"survey.weights", survey.Weights, &r.weights}, {"survey.cluster", survey.Cluster, &r.cluster}, {"survey.strata", survey.Strata, &r.strata}} {
		if role.name == r.outcome.Name {
			return fault.Fieldf(role.field, "%q is the outcome, so it cannot describe the survey too. Choose another column.", role.name)
		}
		if role.name != "" {
			if *role.column, err = t.Column(role.name); err != nil {
				return fault.InField(role.field, err)
			}
		}
	}
	if r.cluster != nil && r.strata != nil {
		r.cluster = withinStrata(r.cluster, r.strata)
	}
	if r.cluster != nil && r.group == nil && !s.resampling.CopiesTogether {
		r.group, s.resampling.Group = r.cluster, survey.Cluster
	}
	return nil
}

// withinStrata tells apart clusters whose labels are used again in each stratum.
func withinStrata(cluster, strata *table.Column) *table.Column {
	labels := make([]string, cluster.Len())
	for row := range labels {
		if !cluster.Missing(row) {
			labels[row] = strata.Label(row) + "\x00" + cluster.Label(row)
		}
	}
	return table.NewLabels(cluster.Name, labels)
}

// addSurvey marks the data as sampled, and rescales the weights so that penalties do not depend on
// the size of the population.
func (r *roles) addSurvey(d *learn.Data, rows []int) {
	if !r.surveyed {
		return
	}
	d.Survey = &learn.Survey{Clusters: codes(r.cluster, rows), Strata: codes(r.strata, rows)}
	if d.Weights != nil {
		d.Weights = stats.MeanOne(d.Weights, len(rows))
	}
}

func (s *Study) surveyNote() report.Note {
	weighted := "Every row counts once. "
	if s.Data.Weights != nil {
		weighted = "The scores are weighted to stand for the population, and so are the fits of methods that take weights; charts and tables of rows count each once. "
	}
	return report.Notef("survey", "", "%sThe intervals of scores allow for weights and clusters, and those of linear and logistic coefficients for strata too.", weighted)
}
