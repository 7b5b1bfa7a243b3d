package prepare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foldwise/foldwise/analytics/analysis"
	"github.com/foldwise/foldwise/analytics/internal/phrase"
	"github.com/foldwise/foldwise/analytics/prep"
	"github.com/foldwise/foldwise/analytics/report"
)

// prose collects sentences.
type prose []string

func (p *prose) addIf(holds bool, format string, args ...any) {
	if holds {
		*p = append(*p, fmt.Sprintf(format, args...))
	}
}

func (j *job) verdict(r *Result) string {
	p := prose{fmt.Sprintf("The new table has %s and %s.", report.Count(r.After.Rows, "row"), report.Count(r.After.Columns, "column"))}
	removed := slices.Concat(r.Removed.ZV, r.Removed.NZV, r.Removed.Corr, r.Removed.Lincomb)
	p.addIf(len(removed) > 0, "It leaves out %s that added little: %s.", report.Count(len(removed), "column"), phrase.Terms(r.Categories, removed, 5))
	p.addIf(r.Before.Gaps > 0 && r.After.Gaps == 0, "No missing values are left; there were %s.", report.Integer(r.Before.Gaps))
	p.addIf(r.After.Gaps > 0, "It still has %s.", report.Count(r.After.Gaps, "missing value"))
	if r.Components != nil {
		kept := ""
		if n := *r.Components; n <= len(r.Variance) && !j.hasStep("ica") {
			kept = ", with " + report.Percent(float64(r.Variance[n-1].Cumulative)) + " of their variance"
		}
		p = append(p, "The numeric columns are replaced by "+report.Count(*r.Components, "component")+kept+".")
	}
	if s := r.Split; s != nil {
		p.addIf(true, "The column %q marks %s for training and %s for testing.", s.Column, report.Count(s.Train, "row"), report.Integer(s.Test))
		p.addIf(len(j.Preprocess) > 0, "The steps learned from the training rows alone, so hold out the test rows to judge a model.")
	}
	p.addIf(r.FoldColumn != "", "The column %q gives each row's fold.", r.FoldColumn)
	p.addIf(j.Sampling != "", "The classes of %q are now equally common among the rows for training.", r.Outcome)
	p.addIf(r.LearnedFromAllRows, "The steps learned from every row, so an error estimated on this table can be too low.")
	return strings.Join(p, " ")
}

func (s *Spec) hasStep(name string) bool {
	return slices.ContainsFunc(s.Preprocess, func(step prep.Step) bool { return step.Name == name })
}

func (j *job) headline(r *Result) []analysis.Figure {
	figure := func(label string, after, before int) analysis.Figure {
		f := analysis.Figure{Label: label, Value: report.Num(after), Text: report.Integer(after), Detail: "as before"}
		switch {
		case len(j.Shape) > 0: // before is the table as the shaping steps left it
			f.Detail = "after " + report.Count(len(j.Shape), "shaping step")
		case after != before:
			f.Detail = "from " + report.Integer(before)
		}
		return f
	}
	return []analysis.Figure{
		figure("Columns", r.After.Columns, r.Before.Columns),
		figure("Rows", r.After.Rows, r.Before.Rows),
		figure("Missing values", r.After.Gaps, r.Before.Gaps),
	}
}

func (j *job) methods() string {
	var p prose
	stratified, source := "", "all rows"
	if j.outcome != nil {
		stratified = fmt.Sprintf(", stratified by %q", j.outcome.Name)
	}
	if j.Partition != nil {
		source = "the training rows"
		p.addIf(true, "A random %s of the rows were marked for training%s.", report.Percent(j.Partition.withDefaults().P), stratified)
	}
	var steps []string
	for _, known := range prep.Steps() {
		if i := slices.IndexFunc(j.Preprocess, func(step prep.Step) bool { return step.Name == known.Name }); i >= 0 {
			steps = append(steps, strings.TrimSuffix(known.Name+" ("+j.Preprocess[i].Options.String()+")", " ()"))
		}
	}
	p.addIf(steps != nil, "These steps were learned from %s and applied in order: %s.", source, strings.Join(steps, ", "))
	p.addIf(j.Sampling != "", "The classes were made equally common by random %s-sampling.", j.Sampling)
	if j.Dissimilar != nil {
		p.addIf(true, "Maximum-dissimilarity sampling on standardised columns picked %s.", report.Count(j.Dissimilar.Rows, "row"))
	}
	if j.Folds != nil {
		p.addIf(true, "The rows were dealt at random into %d folds%s.", j.Folds.withDefaults().Number, stratified)
	}
	p.addIf(true, "The seed was %d.", *j.Seed)
	return strings.Join(p, " ")
}
